package budget_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/budget"
)

func TestConcurrentSearchesKeepTheBudget(t *testing.T) {
	const total = 64 << 20
	searches, r := budget.NewSearches(total), rand.New(rand.NewPCG(1, 2))
	var running []int64
	held := int64(0)
	for range 10_000 {
		if len(running) == 64 {
			i := r.IntN(len(running))
			searches.End(running[i])
			held -= running[i]
			running = slices.Delete(running, i, i+1)
		}
		running = append(running, searches.Begin())
		held += running[len(running)-1]
		if held+budget.Cache(total) > total {
			t.Fatalf("%d searches hold %d bytes", len(running), held)
		}
	}
	if least, most := slices.Min(running), slices.Max(running); most > 2*least {
		t.Errorf("their shares range from %d to %d", least, most)
	}
	for _, bytes := range running {
		searches.End(bytes)
	}
	if alone := searches.Begin(); alone != total/8 {
		t.Errorf("a lone search gets %d", alone)
	}
}
