package keysort

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// distinctKeys returns keys whose high halves take the given number of values.
func distinctKeys(r *rand.Rand, n int, values uint64) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = r.Uint64N(values)*0x9e3779b9<<32 | uint64(i)
	}
	return keys
}

// The guards behind both slices show a kernel that writes past an end.
func TestSortAgreesWithTheStandardLibrary(t *testing.T) {
	r := oracle.Rand(1)
	guard := slices.Repeat([]uint64{7}, 32)
	for n := range 700 {
		for _, values := range []uint64{1, 3, 1 << 32} {
			keys := slices.Concat(distinctKeys(r, n, values), guard)
			spare := slices.Concat(make([]uint64, n), guard)
			want := append(slices.Sorted(slices.Values(keys[:n])), guard...)
			Sort(keys[:n], spare[:n])
			if !slices.Equal(keys, want) || !slices.Equal(spare[n:], guard) {
				t.Fatalf("%d keys of %d values: got %x, want %x", n, values, keys, want)
			}
		}
	}
}

func TestQuicksortGivesUpOnDeepRecursion(t *testing.T) {
	keys := distinctKeys(oracle.Rand(2), 5000, 1<<32)
	want := slices.Sorted(slices.Values(keys))
	if quicksort(keys, make([]uint64, len(keys)), 2); !slices.Equal(keys, want) {
		t.Error("the keys are not sorted")
	}
}

func BenchmarkSort(b *testing.B) {
	for _, n := range []int{4, 30, 1000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			all := distinctKeys(oracle.Rand(3), 600_000, 1<<32)
			keys, spare := make([]uint64, n), make([]uint64, n)
			for b.Loop() {
				for part := range slices.Chunk(all, n) {
					Sort(keys[:copy(keys, part)], spare)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(all)), "ns/key")
		})
	}
}
