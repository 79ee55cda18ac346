package near

import (
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// covers reports whether a search allows the errors of some parts, of one letter each.
func (s *filterSearch) covers(parts []int) bool {
	errors := 0
	for letter := 1; letter <= s.end; letter++ {
		errors += parts[s.end-letter]
		if errors > s.most || errors > 0 && letter < int(s.firstError[errors]) {
			return false
		}
	}
	return true
}

// Errors are placed from the left, up to the part at which a search first allows them.
func TestFiltersCoverEveryPlacement(t *testing.T) {
	for k := 0; k <= MaxErrors; k++ {
		for spare := 1; spare <= mostSpare; spare++ {
			if testing.Short() && k > 8 {
				return
			}
			parts := make([]int, k+spare)
			searches := appendSearches(nil, appendEvenEnds(nil, len(parts), len(parts)), k)
			// Two starts with the same errors, and the same best run of parts that ends them, fare
			// alike from there on. Trying one of each keeps 13 errors quick.
			seen := map[[3]int]bool{}
			var place func(done, errors, lowest int)
			place = func(done, errors, lowest int) {
				if done >= spare && searches[done-spare].covers(parts) {
					return
				}
				if done == len(parts) {
					t.Fatalf("%d errors, %d spare parts: no search allows %v", k, spare, parts)
				}
				lowest = min(lowest, errors-done)
				state := [3]int{done, errors, lowest}
				if k > 8 && seen[state] {
					return
				}
				seen[state] = true
				for parts[done] = 0; errors+parts[done] <= k; parts[done]++ {
					place(done+1, errors+parts[done], lowest)
				}
			}
			place(0, 0, 0)
		}
	}
}

func TestPartsAreNeverEmpty(t *testing.T) {
	for seed := range uint64(500) {
		r := oracle.Rand(seed)
		letters := append(oracle.Text(r, "AAAAAC", maxIndexed-1), 'A')
		parts := 1 + r.IntN(min(len(letters), MaxErrors+mostSpare))
		ends := appendEnds(nil, letters, parts)
		if len(slices.Compact(slices.Clone(ends))) != parts || !slices.IsSorted(ends) || ends[0] == 0 || ends[parts-1] > len(letters) {
			t.Fatalf("%d letters in %d parts end at %v", len(letters), parts, ends)
		}
	}
}
