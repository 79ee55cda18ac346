package classic

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

const elanele = "el_anele_lepanelen"

func sourceOf(t testing.TB, texts ...[]byte) *source {
	t.Helper()
	s, err := newSource(t.Context(), texts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func build(t testing.TB, kind Kind, texts ...[]byte) *Index {
	t.Helper()
	ix, err := kind.Build(t.Context(), texts...)
	if err != nil {
		t.Fatal(err)
	}
	return ix
}

// printed returns an array as the thesis prints it, counting from 1.
func printed(a array, from, n int) (values []int) {
	for i := from; i < n; i++ {
		values = append(values, a.at(i)+1)
	}
	return values
}

func uniform(n int, letters string) []byte {
	r, text := oracle.Rand(1), make([]byte, n)
	for i := range text {
		text[i] = letters[r.IntN(len(letters))]
	}
	return text
}

// Figures 2.1 and 3.1, and examples 3.1, 3.3 and 4.4.
func TestMississippi(t *testing.T) {
	s := sourceOf(t, []byte("mississippi"))
	if got := printed(s.sa, 0, s.n); !slices.Equal(got, []int{12, 11, 8, 5, 2, 1, 10, 9, 7, 4, 6, 3}) {
		t.Errorf("SA = %v", got)
	}
	want := []int{6, 1, 8, 11, 12, 5, 2, 7, 3, 4, 9, 10}
	if got := printed(s.psi(), 0, s.n); !slices.Equal(got, want) {
		t.Errorf("Psi = %v", got)
	}
	if got := printed(newGapPsi(s), 1, s.n); !slices.Equal(got, want[1:]) {
		t.Errorf("compressed Psi = %v", got)
	}
	if !slices.Equal(s.c, []int{0, 1, 5, 6, 8, 12}) {
		t.Errorf("C = %v", s.c)
	}
	for _, kind := range Kinds() {
		ix := build(t, kind, []byte("mississippi")).core
		i := ix.find([]byte("i"))
		if is, si := ix.extend(bidi.Right, i, 's'), ix.extend(bidi.Left, i, 's'); is.Lo != 3 || is.Width != 2 || si.Lo != 8 || si.Width != 2 {
			t.Errorf("%s: is = %v, si = %v", kind, is, si)
		}
	}
}

// Example 4.3, figure 6.2 and section 6.3.
func TestWaveletExamples(t *testing.T) {
	s := sourceOf(t, []byte(elanele))
	tree := newWaveletTree(s)
	if _, occ, _ := tree.bounds(s.symbols['e'], 0, 16); occ != 5 {
		t.Errorf("Occ(e, 16) = %d", occ)
	}
	if i, j, smaller := tree.bounds(s.symbols['l'], 5, 11); i != 1 || j != 4 || smaller != 1 {
		t.Errorf("bounds = %d, %d, %d", i, j, smaller)
	}
	ix := build(t, Wavelet, []byte(elanele)).core
	l := ix.find([]byte("l"))
	el := ix.extend(bidi.Left, l, 'e')
	got := []bidi.Interval{l, el, ix.extend(bidi.Right, el, 'e')}
	if !slices.Equal(got, []bidi.Interval{interval(11, 15, 11), interval(6, 9, 12), interval(7, 9, 7)}) {
		t.Errorf("l, el, ele = %v", got)
	}
}

// Figure 5.3: anele is 5-[4..5], and elena is 5-[8..9] in the reversed half.
func TestAffixLink(t *testing.T) {
	a, err := NewAffixArray(t.Context(), []byte(elanele))
	if err != nil {
		t.Fatal(err)
	}
	anele, elena := interval(3, 5, 5), interval(7, 9, 5)
	if there, back := a.affix.forward.cross(anele), a.affix.backward.cross(elena); there != elena || back != anele {
		t.Errorf("the links lead to %v and %v", there, back)
	}
}

func TestRangeMinima(t *testing.T) {
	r := oracle.Rand(1)
	for _, n := range []int{1, 16, 17, 255, 256, 1000, 9000} {
		for _, largest := range []int{0, 3, 5000} {
			values := newPacked(n, largest)
			for i := range n {
				values.set(i, r.IntN(largest+1))
			}
			minima := newRangeMin(values)
			for range 20 {
				i := r.IntN(n)
				for j, want := i, i; j < n; j++ {
					if values.at(j) < values.at(want) {
						want = j
					}
					if got := minima.least(i, j); got != want {
						t.Fatalf("%d values: the least of [%d, %d] is at %d, want %d", n, i, j, got, want)
					}
				}
			}
		}
	}
}

func TestManberMyersMatchesEachLetterOnce(t *testing.T) {
	text := bytes.Repeat([]byte("a"), 5000)
	m, err := NewManberMyers(t.Context(), text)
	if err != nil {
		t.Fatal(err)
	}
	for after, want := range map[bool]int{false: 1000, true: 5001} {
		if row, matches := m.bound(text[:1000], after); row != want || matches != 1000 {
			t.Errorf("after %t: row %d, with %d matches", after, row, matches)
		}
	}
}

func TestPsiIsCompressed(t *testing.T) {
	const n = 1 << 16
	random := newGapPsi(sourceOf(t, uniform(n, "ACGT"))).size()
	repeats := newGapPsi(sourceOf(t, bytes.Repeat(uniform(n/256, "ACGT"), 256))).size()
	if 8*random > 6*n || 8*repeats > 3*n {
		t.Errorf("%d and %d bytes for %d rows", random, repeats, n)
	}
}

func TestExtraction(t *testing.T) {
	r := oracle.Rand(1)
	texts := [][]byte{uniform(299, "ACGT"), nil, []byte(oracle.AllBytes()), uniform(1000, "AC")}
	for _, kind := range Kinds() {
		ix := build(t, kind, texts...).core
		for range 400 {
			text := r.IntN(len(texts))
			from := r.IntN(len(texts[text]) + 1)
			want := texts[text][from:][:r.IntN(len(texts[text])-from+1)]
			if got := ix.read(nil, int(ix.starts[text])+from, len(want)); !bytes.Equal(got, want) {
				t.Fatalf("%s: text %d at %d is %q, want %q", kind, text, from, got, want)
			}
		}
	}
}

// The two figures that users plan by are checked against the allocator's counts.
func TestSizeAndBuildMemory(t *testing.T) {
	const n = 200_000
	heap := func() (live, total int64) {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc), int64(stats.TotalAlloc)
	}
	for _, letters := range []string{"ACGT", oracle.AllBytes()} {
		text := uniform(n, letters)
		for _, kind := range Kinds() {
			live, total := heap()
			ix := build(t, kind, text)
			liveAfter, totalAfter := heap()
			if kept := liveAfter - live; max(kept-ix.Size(), ix.Size()-kept) > ix.Size()/4+64<<10 {
				t.Errorf("%s, %d letters: Size is %d, but it keeps %d", kind, len(letters), ix.Size(), kept)
			}
			if used, estimate := totalAfter-total, kind.BuildMemory(n+1, len(letters)); used > estimate || used < (estimate-1<<20)/2 {
				t.Errorf("%s, %d letters: BuildMemory is %d, but it allocates %d", kind, len(letters), estimate, used)
			}
		}
		runtime.KeepAlive(text)
	}
}

func TestBadInput(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	huge := slices.Repeat([][]byte{make([]byte, 1<<20)}, 2048)
	for _, kind := range Kinds() {
		if _, err := kind.Build(t.Context()); !errors.Is(err, ErrNoTexts) {
			t.Errorf("%s without texts: %v", kind, err)
		}
		if _, err := kind.Build(t.Context(), huge...); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%s on 2 GiB: %v", kind, err)
		}
		if _, err := kind.Build(cancelled, []byte("a")); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", kind, err)
		}
	}
	if _, err := Kind(99).Build(t.Context(), nil); err == nil {
		t.Error("kind 99 is built")
	}
}

func FuzzParseKind(f *testing.F) {
	for _, kind := range Kinds() {
		f.Add(kind.String())
	}
	f.Add("")
	f.Fuzz(func(t *testing.T, name string) {
		known := slices.ContainsFunc(Kinds(), func(k Kind) bool { return k.String() == name })
		if kind, err := ParseKind(name); (err == nil) != known || known && kind.String() != name {
			t.Errorf("%q reads as %s, %v", name, kind, err)
		}
	})
}

func FuzzCompressedPsi(f *testing.F) {
	f.Add([]byte("mississippi,,miss"))
	f.Add(uniform(500, "ACGT,"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s := sourceOf(t, bytes.Split(data, []byte(","))...)
		plain, gaps := s.psi(), newGapPsi(s)
		for row := range s.n {
			if s.sa.at(plain.at(row)) != (s.sa.at(row)+1)%s.n {
				t.Fatalf("Psi(%d) = %d is not the next suffix", row, plain.at(row))
			}
			if row >= s.c[1] && gaps.at(row) != plain.at(row) {
				t.Fatalf("Psi(%d) decodes as %d, want %d", row, gaps.at(row), plain.at(row))
			}
		}
	})
}

func BenchmarkSteps(b *testing.B) {
	text := uniform(1<<20, "ACGT")
	for _, kind := range Kinds() {
		b.Run(kind.String(), func(b *testing.B) {
			ix, middle := build(b, kind, text).core, 0
			for b.Loop() {
				middle = 16 + (middle+7919)%(len(text)-32)
				word := ix.Root()
				for i := range 16 {
					word = ix.extend(bidi.Left, ix.extend(bidi.Right, word, text[middle+i]), text[middle-1-i])
				}
				if word.Width == 0 {
					b.Fatal("a word of the text is not found")
				}
			}
		})
	}
}
