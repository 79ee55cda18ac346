package masked

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEachFunctionEqualsALoopOverTheBits(t *testing.T) {
	defer func(had bool) { haveKernels = had }(haveKernels)
	for _, haveKernels = range []bool{haveKernels, false} {
		r := rand.New(rand.NewPCG(1, 2))
		for length := range 400 {
			checkAll(t, r, length)
		}
	}
}

func checkAll(t *testing.T, r *rand.Rand, length int) {
	t.Helper()
	var set Set
	var members [512]bool
	for range []int{0, 20, 400, 10_000}[r.IntN(4)] {
		symbol := uint16(r.IntN(len(members)))
		set.Add(symbol)
		members[symbol] = true
	}
	const blank, filler, guard = 1000, 2000, 40
	// What lies past the end of a slice must stay as it is.
	blanks := func(n int) []uint16 { return slices.Repeat([]uint16{blank}, n+guard) }
	symbols := make([]uint16, length)
	wantMask := make([]uint64, Words(length))
	wantFilled, wantExpanded := blanks(length), blanks(length)
	var selected []uint16
	for i := range symbols {
		symbols[i] = uint16(r.Uint32())
		if members[symbols[i]%512] {
			wantMask[i/64] |= 1 << (i % 64)
			wantFilled[i] = filler
			wantExpanded[i] = symbols[i]
			selected = append(selected, symbols[i])
		}
	}

	mask := slices.Repeat([]uint64{r.Uint64()}, Words(length))
	wanted := uint16(1)<<r.IntN(16) | 1<<r.IntN(16)
	HasBits(mask, symbols, wanted)
	for i := range 64 * len(mask) {
		if want := i < length && symbols[i]&wanted != 0; (mask[i/64]>>(i%64)&1 != 0) != want {
			t.Fatalf("kernels %v: HasBits of %d symbols is wrong at %d", haveKernels, length, i)
		}
	}
	Test(mask, symbols, &set)
	if !slices.Equal(mask, wantMask) {
		t.Fatalf("kernels %v: Test of %d symbols gives %x, want %x", haveKernels, length, mask, wantMask)
	}
	if length%64 != 0 {
		mask[length/64] |= r.Uint64() << (length % 64)
	}
	filled, expanded, compressed := blanks(length), blanks(length), blanks(len(selected))
	Fill(filled[:length], mask, filler)
	Expand(expanded[:length], mask, selected)
	Compress(compressed[:len(selected)], mask, symbols)
	inPlace := slices.Concat(blanks(length)[:length-len(selected)], selected)
	Expand(inPlace, mask, inPlace[length-len(selected):])
	Compress(inPlace, mask, slices.Clone(inPlace))
	for name, pair := range map[string][2][]uint16{
		"Fill":            {filled, wantFilled},
		"Expand":          {expanded, wantExpanded},
		"Expand in place": {inPlace[:len(selected)], selected},
		"Compress":        {compressed, slices.Concat(selected, blanks(0))},
	} {
		if !slices.Equal(pair[0], pair[1]) {
			t.Fatalf("kernels %v: %s of %d symbols gives %v, want %v", haveKernels, name, length, pair[0], pair[1])
		}
	}
}
