package rankselect

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

// randomSymbols returns a sequence that is uniform, steeply skewed, one symbol,
// or four bases with few or many rare symbols.
func randomSymbols(r *rand.Rand, n, sigma int) []uint16 {
	symbols, shape, order := make([]uint16, n), r.IntN(5), r.Perm(sigma)
	for i := range symbols {
		s := r.IntN(sigma)
		switch {
		case shape == 0:
			s = order[min(int(r.ExpFloat64()*float64(1+i%3*i%7)), sigma-1)]
		case shape == 1:
			s = order[0]
		case shape == 2 && r.IntN(700) > 0, shape == 3 && r.IntN(20) > 0:
			s = max(sigma-1-r.IntN(4), 0)
		}
		symbols[i] = uint16(s)
	}
	return symbols
}

func mustPage(t testing.TB, symbols []uint16, before []uint64) *Page {
	t.Helper()
	f, shaped, err := Shape(symbols, before)
	if err != nil {
		t.Fatal(err)
	}
	p, loaded, err := NewPage(f)
	if err != nil || !slices.Equal(shaped, loaded) {
		t.Fatalf("counts %v and %v, error %v", shaped, loaded, err)
	}
	return p
}

func checkPage(t *testing.T, r *rand.Rand, p *Page, symbols []uint16, before []uint64) {
	t.Helper()
	if got := p.AppendSymbols(nil); !slices.Equal(got, symbols) {
		t.Fatal("AppendSymbols differs from the input")
	}
	occ := slices.Clone(before)
	for row, s := range symbols {
		other := uint16(r.IntN(len(occ)))
		if got, n := p.Access(row); got != s || n != occ[s] || p.Occ(s, row) != n || p.Occ(other, row) != occ[other] {
			t.Fatalf("row %d: Access gives %d, %d; want %d, %d", row, got, n, s, occ[s])
		}
		occ[s]++
	}
	all := make([]uint64, len(occ))
	if p.OccAll(len(symbols), all); !slices.Equal(all, occ) {
		t.Fatalf("OccAll at the end is %v, want %v", all, occ)
	}
	for range 20 {
		from := r.IntN(len(symbols) + 1)
		to := min(from+r.IntN(1<<r.IntN(17)), len(symbols))
		pivot := uint16(r.IntN(len(occ)))
		want, smaller, greater := make([]uint64, len(occ)), 0, 0
		for _, s := range symbols[from:to] {
			if want[s]++; s < pivot {
				smaller++
			} else if s > pivot {
				greater++
			}
		}
		got := make([]uint64, len(occ))
		for _, c := range p.Characters(from, to, nil) {
			if got[c.Symbol] += c.To - c.From; c.From != p.Occ(c.Symbol, from) || c.From == c.To {
				t.Fatalf("Characters(%d, %d) has %v", from, to, c)
			}
		}
		if s, g := p.Bounds(pivot, from, to); !slices.Equal(got, want) || s != smaller || g != greater {
			t.Fatalf("rows [%d, %d): characters %v, want %v; bounds %d, %d, want %d, %d", from, to, got, want, s, g, smaller, greater)
		}
	}
}

func TestPageAgainstCounting(t *testing.T) {
	sizes := []int{0, 1, 63, 64, 191, 192, 193, 384, 5000, MaxRows - 1, MaxRows}
	for seed := range uint64(220) {
		r := rand.New(rand.NewPCG(seed, 1))
		before := make([]uint64, []int{1, 2, 4, 5, 7, 30, MaxSymbols}[r.IntN(7)])
		for s := range before {
			before[s] = r.Uint64N(1 << 40)
		}
		symbols := randomSymbols(r, sizes[seed%11], len(before))
		checkPage(t, r, mustPage(t, symbols, before), symbols, before)
	}
}

// Examples 4.3 and 6.2 of the thesis, counted from 0.
func TestThesisWaveletTree(t *testing.T) {
	var symbols []uint16
	for _, b := range "nle_pl$nnlleee_eaae" {
		symbols = append(symbols, uint16(b))
	}
	p := mustPage(t, symbols, make([]uint64, 128))
	if got := p.Occ('e', 16); got != 5 {
		t.Errorf("Occ(e, 16) = %d, want 5", got)
	}
	if smaller, greater := p.Bounds('l', 5, 11); smaller != 1 || greater != 2 {
		t.Errorf("Bounds = %d, %d, want 1, 2", smaller, greater)
	}
}

func TestKernelsAgainstPages(t *testing.T) {
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 2))
		sigma := []int{2, 5, 7, 40, MaxSymbols}[r.IntN(5)]
		ps := Pages{Slots: make([]atomic.Pointer[Page], 5), Bits: []uint{6, 9, 13, 16}[r.IntN(4)]}
		for i, rows := range []int{1 << ps.Bits, 1 << ps.Bits, 1 << ps.Bits, 1<<ps.Bits - 9} {
			ps.Slots[i].Store(mustPage(t, randomSymbols(r, rows, sigma), slices.Repeat([]uint64{1<<33 + uint64(i)}, sigma)))
		}
		for _, access := range []bool{false, true} {
			rows, symbols := make([]uint64, 1+r.IntN(lanes)), make([]uint16, lanes)
			for i := range rows {
				rows[i], symbols[i] = r.Uint64N(6<<ps.Bits), uint16(sigma-r.IntN(1+r.IntN(sigma+1)))
			}
			wantRows, wantSymbols := slices.Clone(rows), slices.Clone(symbols)
			gotRows, gotSymbols := slices.Clone(rows), slices.Clone(symbols)
			var plainLeft, left [lanes]uint8
			impossible := plainLeft[:ps.plainKernel(access, wantRows, wantSymbols, &plainLeft)]
			missed := left[:ps.kernel(access, gotRows, gotSymbols, &left)]
			for i := range rows {
				p, _ := ps.find(rows[i])
				if !slices.Contains(missed, uint8(i)) {
					if slices.Contains(impossible, uint8(i)) || gotRows[i] != wantRows[i] || gotSymbols[i] != wantSymbols[i] {
						t.Fatalf("seed %d, access %v: lane %d gives %d, want %d", seed, access, i, gotRows[i], wantRows[i])
					}
				} else if gotRows[i] != rows[i] {
					t.Fatalf("seed %d: missed lane %d was changed", seed, i)
				} else if !slices.Contains(impossible, uint8(i)) && len(p.rare) == 0 && (access || p.entries[symbols[i]].path != noPath) {
					t.Fatalf("seed %d: lane %d was missed for no reason", seed, i)
				}
			}
		}
		checkBasesKernels(t, r, ps, sigma)
	}
}

func checkBasesKernels(t *testing.T, r *rand.Rand, ps Pages, sigma int) {
	rows := make([]uint64, 1+r.IntN(1<<r.IntN(9)))
	for i := range rows {
		rows[i] = r.Uint64N(6 << ps.Bits)
	}
	for _, kernel := range []func([]uint64, [][4]uint64, *[baseLanes]uint8) int{ps.plainBasesKernel, ps.basesKernel} {
		var left [baseLanes]uint8
		occ := make([][4]uint64, len(rows))
		missed := left[:kernel(rows, occ, &left)]
		for i, row := range rows {
			p, at := ps.find(row)
			served, possible := !slices.Contains(missed, uint8(i)), p != nil && p.baseRows > 0
			if served && !possible || !served && possible && len(p.rare) == 0 {
				t.Fatalf("row %d: served is %v", row, served)
			}
			for base := 0; base < 4 && served; base++ {
				if want := p.Occ(uint16(sigma-4+base), int(at)); occ[i][base] != want {
					t.Fatalf("row %d: Occ of the bases is %v, want %d for base %d", row, occ[i], want, base)
				}
			}
		}
	}
}

func TestBitsAgainstCounting(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 3))
		words := make([]uint64, r.IntN(40))
		for i := range words {
			words[i] = []uint64{0, ^uint64(0), r.Uint64(), 1 << r.IntN(64)}[(int(seed)+r.IntN(2))%4]
		}
		n := max(64*len(words)-r.IntN(2)*r.IntN(64), 0)
		b, ones := NewBits(slices.Clone(words), n), 0
		for i := range n {
			set := words[i/64]>>(i%64)&1 != 0
			if b.Get(i) != set || b.Rank1(i) != ones || set && b.Select1(ones) != i || !set && b.Select0(i-ones) != i {
				t.Fatalf("seed %d: wrong answer at bit %d", seed, i)
			}
			if set {
				ones++
			}
		}
		if b.Len() != n || b.Rank1(n) != ones || b.Select1(ones) != -1 || b.Select0(n-ones) != -1 || b.Select1(-1) != -1 {
			t.Fatalf("seed %d: wrong answer at the end", seed)
		}
	}
}
