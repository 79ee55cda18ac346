package suffixsort

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// sortSymbols packs and sorts a text, in a sorter whose memory is not clean.
func sortSymbols(ctx context.Context, symbols []uint16, sigma int, opts Options) (Result, error) {
	memory := slices.Repeat([]byte{0xa5}, PackedLen(len(symbols), sigma))
	text, err := Pack(ctx, opts.Threads, memory, len(symbols), sigma, func(into []uint16, position int) { copy(into, symbols[position:]) })
	if err != nil {
		return Result{}, err
	}
	counts := make([]int, sigma)
	for _, symbol := range symbols {
		counts[symbol]++
	}
	return usedSorter.Sort(ctx, text, counts, opts)
}

// usedSorter keeps what earlier sorts have left in its memory.
var usedSorter Sorter

// verify checks a suffix array in linear time: it is a permutation, and each suffix is less than
// the next by its first symbol or by the rank of its rest.
func verify(t *testing.T, text []uint16, sigma, threads int) []int32 {
	t.Helper()
	result, err := sortSymbols(t.Context(), text, sigma, Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	sa, start := result.SuffixArray(), text[:min(len(text), 99)]
	rank := make([]int, len(text))
	for row, p := range sa {
		rank[p] = row + 1
	}
	if slices.Contains(rank, 0) {
		t.Fatalf("%v: the rows are no permutation", start)
	}
	for row := 1; row < len(sa); row++ {
		a, b := sa[row-1], sa[row]
		if text[a] > text[b] || text[a] == text[b] && (text[a] == 0 && a > b || text[a] != 0 && rank[a+1] > rank[b+1]) {
			t.Fatalf("%v: rows %d and %d are out of order", start, row-1, row)
		}
	}
	return sa
}

// withReach lets short texts reach step 3.
func withReach(t *testing.T, reach int32) {
	old := firstReach
	firstReach = reach
	t.Cleanup(func() { firstReach = old })
}

func symbolsOf(text []byte) (symbols []uint16) {
	for _, b := range text {
		symbols = append(symbols, uint16(b))
	}
	return symbols
}

func randomSymbols(r *rand.Rand, n, letters int) []uint16 {
	symbols := make([]uint16, n)
	for i := range symbols {
		symbols[i] = uint16(1 + r.IntN(letters))
	}
	return symbols
}

// Figure 2.1 of the thesis, counted from 0.
func TestMississippi(t *testing.T) {
	var s Sorter
	counts := make([]int, 256)
	text := slices.Grow([]byte("mississippi\x00"), Padding)
	for _, b := range text {
		counts[b]++
	}
	result, err := s.Sort(t.Context(), Wrap(text), counts, Options{})
	if got, want := result.SuffixArray(), []int32{11, 10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v and %v, want %v", got, err, want)
	}
}

func TestEveryTinyText(t *testing.T) {
	for n := range 8 {
		for code := range 1 << (2 * n) {
			text := make([]uint16, n+1)
			for i := range n {
				text[i] = uint16(code >> (2 * i) & 3)
			}
			verify(t, text, 4, 1)
		}
	}
}

func TestRandomTexts(t *testing.T) {
	for seed := range uint64(300) {
		r := oracle.Rand(seed)
		withReach(t, []int32{1, 5, 48}[r.IntN(3)])
		letters := []string{"\x00", "\x00\x01", "\x00\x01\x02\x03", oracle.AllBytes()}[r.IntN(4)]
		var text []uint16
		for range 1 + r.IntN(8) {
			for _, b := range oracle.Text(r, letters, 3000) {
				text = append(text, uint16(b)+1)
			}
			text = append(text, 0)
		}
		sigma := len(letters) + 1
		verify(t, text, sigma+r.IntN(258-sigma)>>r.IntN(8), 1) // Any width of symbol that holds them.
	}
}

// hardTexts are long enough for several threads, and have groups that are too large for one
// thread's memory in both step 2 and step 3.
func hardTexts(n int) map[string][]uint16 {
	r := oracle.Rand(1)
	shorter, fibonacci := []uint16{1}, []uint16{1, 2}
	for len(fibonacci) < n {
		shorter, fibonacci = fibonacci, slices.Concat(fibonacci, shorter)
	}
	var copies, tiny, runs, zigzag []uint16
	for genome := randomSymbols(r, n/100, 4); len(copies) < n; {
		genome[r.IntN(len(genome))] = uint16(1 + r.IntN(4))
		copies = append(append(copies, genome...), 0)
	}
	for len(tiny) < n {
		tiny = append(append(tiny, 3, 1, 2, 2)[:len(tiny)+r.IntN(5)], 0)
	}
	for len(runs) < n/2 {
		runs = append(runs, slices.Repeat(randomSymbols(r, 1, 4), 1<<r.IntN(14))...)
	}
	for len(zigzag) < n/2 {
		zigzag = append(zigzag, uint16(3+r.IntN(2)), uint16(1+r.IntN(2)))
	}
	noise := randomSymbols(r, n/3, 4)
	return map[string][]uint16{
		"random":                  randomSymbols(r, n, 4),
		"one letter":              slices.Repeat([]uint16{2}, n),
		"one letter, then higher": append(slices.Repeat([]uint16{2}, n), 3),
		"period 2":                slices.Repeat([]uint16{2, 1}, n/2),
		"period 7":                slices.Repeat([]uint16{2, 1, 1, 4, 3, 3, 4}, n/7),
		"Fibonacci":               fibonacci[:n],
		"near-copies":             copies,
		"tiny documents":          tiny,
		"only separators":         make([]uint16, n),
		"long runs, twice":        slices.Repeat(runs, 2),
		"half are LMS, twice":     slices.Repeat(zigzag, 2),
		"a period amid noise":     slices.Concat(noise, slices.Repeat([]uint16{2, 1, 3}, n/9), noise),
		"noise amid a period":     slices.Concat(slices.Repeat([]uint16{2, 1}, n/3), zigzag[:n/2-n/20], slices.Repeat([]uint16{2, 1}, n/9)),
	}
}

func TestHardTexts(t *testing.T) {
	for name, text := range hardTexts(400_000) {
		t.Run(name, func(t *testing.T) {
			text = append(text, 0)
			verify(t, text, 5, 64)
			if !testing.Short() {
				verify(t, text, 257, 1)
			}
		})
	}
}

func TestResultHasTheBWTAndTheChosenPositions(t *testing.T) {
	r := oracle.Rand(2)
	text := slices.Concat(randomSymbols(r, 300_000, 4), []uint16{0, 0}, randomSymbols(r, 5000, 9), []uint16{0})
	sa := slices.Clone(verify(t, text, 10, 2))
	opts := Options{Threads: 2, SampleRate: 7, KeepFrom: len(text) - 100}
	result, err := sortSymbols(t.Context(), text, 10, opts)
	if err != nil {
		t.Fatal(err)
	}
	const first = 3
	var wantBWT []uint16
	var wantKept, wantPositions []int32
	for i, p := range sa[first:] {
		before := text[(int(p)+len(text)-1)%len(text)]
		wantBWT = append(wantBWT, before)
		if p%7 == 0 || int(p) >= opts.KeepFrom || before == 0 {
			wantKept, wantPositions = append(wantKept, int32(i)), append(wantPositions, p)
		}
	}
	bwt := make([]uint16, len(wantBWT))
	kept, positions := result.Read(first, bwt, nil, nil)
	if !slices.Equal(bwt, wantBWT) || !slices.Equal(kept, wantKept) || !slices.Equal(positions, wantPositions) {
		t.Error("the result differs from what the whole suffix array gives")
	}
}

func TestRefusesATextWithoutAFinalSeparator(t *testing.T) {
	if _, err := sortSymbols(t.Context(), symbolsOf([]byte("ab")), 256, Options{}); err == nil {
		t.Error("no error")
	}
}

// Each step trusts the one before it, so none may run on what a cancelled step has left.
func TestCancellingAtAnyPoint(t *testing.T) {
	for name, text := range hardTexts(30_000) {
		text = append(text, 0)
		for calls := 0; ; calls += 1 + calls/8 {
			ctx := &oracle.Countdown{Context: t.Context(), Left: calls}
			_, err := sortSymbols(ctx, text, 5, Options{Threads: 1})
			if ctx.Left >= 0 {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("%s, cancelled after %d calls: got %v", name, calls, err)
			}
		}
	}
}
