package fm

import (
	"math"
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
)

// No test can afford a segment with 2^32 rows, so this one looks at the entries alone.
func TestAnEntryHoldsEachIntervalOfItsSegment(t *testing.T) {
	for _, rows := range []uint64{math.MaxUint32, math.MaxUint32 + 1, 4_500_000_000, maxTableRows} {
		want := []bidi.Interval{{Lo: rows}, {Width: rows}, {Aux: rows}, {}, {Lo: rows - 1, Width: rows / 2, Aux: rows / 3}}
		table := newPrefixTable(1, uint64(len(want)), rows)
		for word, interval := range want {
			table.set(uint64(word), interval)
		}
		for word, interval := range want {
			if got := table.at(uint64(word)); got != interval {
				t.Errorf("among %d rows, %+v comes back as %+v", rows, interval, got)
			}
		}
	}
}
