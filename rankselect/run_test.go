package rankselect

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

// randomRuns returns n symbols of [least, sigma) in runs. Their mean length is from 60 to more than a page.
func randomRuns(r *rand.Rand, n, least, sigma int) []uint16 {
	var symbols []uint16
	for longest := 120 << r.IntN(12); len(symbols) < n; {
		length := 1 + r.IntN(2)*r.IntN(2*longest)
		symbols = append(symbols, slices.Repeat([]uint16{uint16(least + r.IntN(sigma-least))}, length)...)
	}
	return symbols[:n]
}

// runPageSymbols returns runs of any symbols, or runs of bases with a few rare symbols among them.
func runPageSymbols(r *rand.Rand, n, sigma int) []uint16 {
	symbols := randomRuns(r, n, max(sigma-4, 0)*r.IntN(2), sigma)
	for range r.IntN(3) {
		symbols[[]int{0, n - 1, r.IntN(n)}[r.IntN(3)]] = uint16(r.IntN(sigma))
	}
	return symbols
}

// smallestPage is mustPage, but returns a run-length page where a writer would choose one.
func smallestPage(t testing.TB, symbols []uint16, before []uint64) *Page {
	t.Helper()
	f, shaped, ok := ShapeRuns(symbols, before)
	if !ok {
		return mustPage(t, symbols, before)
	}
	p, loaded, err := NewPage(f)
	if err != nil || !slices.Equal(shaped, loaded) {
		t.Fatalf("counts %v and %v, error %v", shaped, loaded, err)
	}
	return p
}

func TestRunPagesAgainstCounting(t *testing.T) {
	runPages := 0
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 5))
		before := make([]uint64, []int{1, 2, 4, 5, 7, 30, MaxSymbols}[r.IntN(7)])
		for s := range before {
			before[s] = r.Uint64N(1 << 40)
		}
		symbols := runPageSymbols(r, []int{64, 193, 5000, MaxRows - 1, MaxRows}[seed%5], len(before))
		p := smallestPage(t, symbols, before)
		checkPage(t, r, p, symbols, before)
		for symbol := range before {
			want := before[symbol] + uint64(len(slices.DeleteFunc(slices.Clone(symbols), func(s uint16) bool { return int(s) != symbol })))
			if got := p.Occ(uint16(symbol), len(symbols)); got != want {
				t.Fatalf("seed %d: Occ of %d at the end is %d, want %d", seed, symbol, got, want)
			}
			if symbol > 8 {
				break
			}
		}
		if p.isRuns {
			runPages++
			checkRunKernel(t, r, p)
		}
	}
	if runPages < 100 {
		t.Errorf("only %d of the pages hold runs", runPages)
	}
}

func checkRunKernel(t *testing.T, r *rand.Rand, p *Page) {
	queries := make([]runQuery, 200)
	for i := range queries {
		queries[i] = runQuery{node: &p.lines[0], row: uint32(min(r.IntN(p.rows+p.rows/8), p.rows-1))}
	}
	twin := slices.Clone(queries)
	rankRuns(queries)
	if plainRankRuns(twin); !slices.Equal(queries, twin) {
		t.Fatal("the kernel differs from its twin")
	}
}

func TestAPageOfOneRunIsTiny(t *testing.T) {
	if size := smallestPage(t, slices.Repeat([]uint16{3}, MaxRows), make([]uint64, 5)).Size(); size > 512 {
		t.Errorf("it takes %d bytes", size)
	}
}

// A batch may miss a query in a run-length page only for a rare or absent symbol.
func TestBatchesAcrossBothKindsOfPage(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 6))
		sigma := []int{5, 7, 40, MaxSymbols}[r.IntN(4)]
		ps := Pages{Slots: make([]atomic.Pointer[Page], 6), Bits: []uint{6, 12, 16}[r.IntN(3)]}
		for i := range ps.Slots[:5] {
			symbols := []func(*rand.Rand, int, int) []uint16{randomSymbols, runPageSymbols, runPageSymbols}[i%3](r, 1<<ps.Bits-i/4*9, sigma)
			ps.Slots[i].Store(smallestPage(t, symbols, slices.Repeat([]uint64{1<<33 + uint64(i)}, sigma)))
		}
		rows, symbols := make([]uint64, 600), make([]uint16, 600)
		for i := range rows {
			rows[i], symbols[i] = r.Uint64N(6<<ps.Bits)|uint64(i%9/8)*(1<<ps.Bits-1), uint16(sigma-1-r.IntN(1+r.IntN(sigma)))
		}
		occ, next, found, bases := slices.Clone(rows), slices.Clone(rows), make([]uint16, len(rows)), make([][4]uint64, len(rows))
		missed := [3][]int32{ps.Occ(occ, symbols, nil), ps.Access(next, found, nil), ps.OccBases(rows, bases, nil)}
		for i, row := range rows {
			served := func(kind int) bool { return !slices.Contains(missed[kind], int32(i)) }
			p, at := ps.find(row)
			if p == nil || int(at) == p.rows {
				continue
			}
			symbol, rank := p.Access(int(at))
			right := [3]bool{occ[i] == p.Occ(symbols[i], int(at)), found[i] == symbol && next[i] == rank, bases[i][2] == p.Occ(uint16(sigma-2), int(at))}
			due := [3]bool{p.entries[symbols[i]].path != noPath, p.entries[symbol].path != noPath, p.runBaseRows > 0}
			for kind := range right {
				if served(kind) && !right[kind] || !served(kind) && p.isRuns && due[kind] {
					t.Fatalf("seed %d, call %d, row %d: served is %v, and right is %v", seed, kind, row, served(kind), right[kind])
				}
			}
		}
	}
}

func TestNewPageRefusesBadRuns(t *testing.T) {
	dna := []uint8{0, 1, 1, 1, 1}
	for name, f := range map[string]Form{
		"too few rows":       {Depths: dna, Runs: []Run{{1, 98}}},
		"too many rows":      {Depths: dna, Runs: []Run{{1, 99}, {2, 0}}},
		"no such symbol":     {Depths: dna, Runs: []Run{{5, 99}}},
		"too many rare rows": {Depths: dna, Runs: []Run{{0, 49}, {1, 49}}},
		"no code":            {Depths: []uint8{1, 0, 1, 1, 1}, Runs: []Run{{1, 0}, {2, 98}}},
		"digits too":         {Depths: dna, Runs: []Run{{1, 99}}, Digits: make([]byte, 32)},
	} {
		f.Rows, f.Before = 100, make([]uint64, 5)
		if _, _, err := NewPage(f); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
