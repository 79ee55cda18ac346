package near

import (
	"flag"
	"slices"
	"testing"
)

var exhaustive = flag.Bool("exhaustive", false, "try each of the ten million placements of 12 and 13 mismatches too")

// placements calls use with every way to put up to k errors into the parts.
func placements(parts []int, from, k int, use func()) {
	if from == len(parts) {
		use()
		return
	}
	for parts[from] = 0; parts[from] <= k; parts[from]++ {
		placements(parts, from+1, k-parts[from], use)
	}
}

func (s search) allows(parts []int) bool {
	sum := 0
	for i, part := range s.order {
		if sum += parts[part]; sum < s.lower[i] || sum > s.upper[i] {
			return false
		}
	}
	return true
}

func TestSchemesCoverEveryPlacement(t *testing.T) {
	for k := 1; k <= MaxErrors; k++ {
		if testing.Short() && k > 6 || k > 11 && !*exhaustive {
			break
		}
		searches, parts := scheme(k), make([]int, k+1)
		for _, s := range searches {
			for i := range s.order {
				if seen := s.order[:i+1]; slices.Max(seen)-slices.Min(seen) != i || slices.Contains(seen[:i], seen[i]) {
					t.Fatalf("%d errors: the parts %v do not join up", k, seen)
				}
			}
			if s.upper[0] != 0 || !slices.IsSorted(s.upper) || s.upper[k] > k {
				t.Fatalf("%d errors: the upper bounds are %v", k, s.upper)
			}
		}
		placements(parts, 0, k, func() {
			if !slices.ContainsFunc(searches, func(s search) bool { return s.allows(parts) }) {
				t.Fatalf("%d errors: no search allows %v", k, parts)
			}
		})
	}
}
