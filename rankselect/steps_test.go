package rankselect

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

const stepsSigma = 6

// randomBWT returns pages whose Occ is an LF mapping. Some are absent, and some have
// rare symbols, are general or hold runs.
func randomBWT(t *testing.T, r *rand.Rand) (ps Pages, rows uint64) {
	ps = Pages{Slots: make([]atomic.Pointer[Page], 12), Bits: []uint{6, 10, 13}[r.IntN(3)]}
	symbols := make([]uint16, len(ps.Slots)<<ps.Bits-1-r.IntN(60))
	for i := range symbols {
		symbols[i] = uint16(2 + r.IntN(4))
	}
	// Stretches of long runs make run-length pages, and runs that span pages.
	for range r.IntN(4) {
		from := r.IntN(len(symbols))
		copy(symbols[from:], randomRuns(r, r.IntN(len(symbols)), 2, stepsSigma))
	}
	for range r.IntN(3) * r.IntN(20) {
		symbols[r.IntN(len(symbols))] = uint16(r.IntN(2))
	}
	before := make([]uint64, stepsSigma)
	for _, s := range symbols {
		for greater := s + 1; greater < stepsSigma; greater++ {
			before[greater]++
		}
	}
	absent := r.IntN(3 * len(ps.Slots))
	for i, page := range slices.Collect(slices.Chunk(symbols, 1<<ps.Bits)) {
		if i != absent {
			ps.Slots[i].Store(smallestPage(t, page, before))
		}
		for _, s := range page {
			before[s]++
		}
	}
	return ps, uint64(len(symbols))
}

// plain reports whether a kernel has no reason to stop at a row.
func (ps Pages) plain(row uint64) bool {
	p, _ := ps.find(row)
	return p != nil && p.baseRows+p.runBaseRows > 0 && len(p.rare) == 0
}

func TestSearchKernelsAgainstPages(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 3))
		ps, rows := randomBWT(t, r)
		given := make([]Search, 1+r.IntN(stepLanes))
		for i := range given {
			lo := r.Uint64N(rows)
			given[i] = Search{lo, lo + r.Uint64N(rows+9-lo)>>r.IntN(12), r.Uint64(), r.Int32N(33), int32(i)}
			// Most searches follow the text, or they would end at once.
			for step, row := 0, lo; step < 32 && i%4 > 0 && ps.plain(row) && row < rows; step++ {
				p, at := ps.find(row)
				symbol, next := p.Access(int(at))
				given[i].Bases, row = given[i].Bases&^(3<<(2*step))|uint64(symbol-2)<<(2*step), next
			}
		}
		got, twin := slices.Clone(given), slices.Clone(given)
		ps.Search(got)
		if ps.plainSearchKernel(twin); !slices.Equal(got, twin) {
			t.Fatalf("seed %d: the kernels differ", seed)
		}
		for i, want := range given {
			for ; want.Steps > got[i].Steps; want.Steps-- {
				lo, loAt := ps.find(want.Lo)
				hi, hiAt := ps.find(want.Hi)
				symbol := uint16(2 + want.Bases&3)
				want.Lo, want.Hi, want.Bases = lo.Occ(symbol, int(loAt)), hi.Occ(symbol, int(hiAt)), want.Bases>>2
			}
			if got[i] != want || want.Steps > 0 && want.Lo < want.Hi && ps.plain(want.Lo) && ps.plain(want.Hi) {
				t.Fatalf("seed %d: %+v stops at %+v, and those steps lead to %+v", seed, given[i], got[i], want)
			}
		}
	}
}

func TestWalkKernelsAgainstPages(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 4))
		ps, rows := randomBWT(t, r)
		marks, absent, most := make([]atomic.Pointer[[]uint64], len(ps.Slots)), r.Uint64N(40), r.IntN(40)
		for i := range marks {
			words := make([]uint64, 1<<ps.Bits/64)
			for w := range words {
				words[w] = r.Uint64() & r.Uint64() & r.Uint64() & r.Uint64()
			}
			if uint64(i) != absent {
				marks[i].Store(&words)
			}
		}
		marked := func(row uint64) bool {
			return (*marks[row>>ps.Bits].Load())[row&(1<<ps.Bits-1)/64]>>(row%64)&1 != 0
		}
		given := make([]Walk, 1+r.IntN(stepLanes))
		for i := range given {
			given[i] = Walk{Row: r.Uint64N(rows + 99), Steps: r.Int32N(3)}
		}
		got, twin := slices.Clone(given), slices.Clone(given)
		ps.Walk(got, marks, most)
		if ps.plainWalkKernel(twin, marks, most); !slices.Equal(got, twin) {
			t.Fatalf("seed %d: the kernels differ", seed)
		}
		for i, want := range given {
			for ; want.Steps < got[i].Steps && int(want.Steps) < most && !marked(want.Row); want.Steps++ {
				p, at := ps.find(want.Row)
				_, want.Row = p.Access(int(at))
			}
			want.Marked = got[i].Marked && marked(want.Row)
			free := want.Row < rows && ps.plain(want.Row) && want.Row>>ps.Bits != absent
			if got[i] != want || free && !want.Marked && (int(want.Steps) < most || marked(want.Row)) {
				t.Fatalf("seed %d: %+v stops at %+v, and those steps lead to %+v", seed, given[i], got[i], want)
			}
		}
	}
}

func TestFillKernelAgainstItsTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(0, 5))
	for n := range 40 {
		digits := make([]byte, 48*n)
		for i := range digits {
			digits[i] = byte(r.Uint32()) | -byte(n&1)
		}
		got, want, before := make([]line, n), make([]line, n), r.Uint64()&0x7fff7fff7fff7fff
		if fillLines(got, digits, before) != plainFillLines(want, digits, before) || !slices.Equal(got, want) {
			t.Fatalf("%d lines differ", n)
		}
	}
}
