package regex

import (
	"bytes"
	"iter"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func pick(rng *rand.Rand, from []string) string { return from[rng.IntN(len(from))] }

var (
	atoms = []string{
		"a", "a", "b", "ab", "abc", "c", "k", "é", "€", "😀", " ", `\n`, ".", "(?s:.)", "[ab]", "[^a]", `[^\n ]`, `\w`, `\W`,
		`\x{fffd}`, `[é\x{fffd}]`, "^", "$", "(?m:^)", "(?m:$)", `\b`, `\B`, "(?:)", "(?i:k)", "(?i:éa)", `[^\s\S]`,
	}
	counts  = []string{"*", "+", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{0,4}?", "{2,}", "{0,40}"}
	letters = []string{
		"a", "b", "ab", "abc", "c", "k", "K", "\u212a", "é", "É", "€", "😀", " ", "\n", "\x00",
		"\ufffd", "\xff", "\x82", "\xe2\x82", "\xf0\x9f\x98", "\xc3",
	}
)

func randomExpr(rng *rand.Rand, atoms []string, depth int) string {
	if depth == 0 {
		return pick(rng, atoms)
	}
	sub := func() string { return randomExpr(rng, atoms, rng.IntN(depth)) }
	switch rng.IntN(5) {
	case 0:
		return "(" + sub() + "|" + sub() + ")"
	case 1, 2:
		return "(?:" + sub() + ")" + pick(rng, counts)
	default:
		return sub() + sub() + sub()
	}
}

// randomText draws on a few letters, so that long stretches have no barrier.
func randomText(rng *rand.Rand, letters []string) []byte {
	few := make([]string, 1+rng.IntN(6))
	for i := range few {
		few[i] = pick(rng, letters)
	}
	var text []byte
	for range rng.IntN(1 << rng.IntN(12)) {
		if rng.IntN(150) == 0 {
			text = append(text, pick(rng, letters)...)
		}
		text = append(text, pick(rng, few)...)
	}
	return text
}

func naive(re *regexp.Regexp, text []byte) []Range {
	var spans []Range
	for _, m := range re.FindAllIndex(text, -1) {
		if m[0] < m[1] {
			spans = append(spans, Range{int64(m[0]), int64(m[1])})
		}
	}
	return spans
}

func into(spans *[]Range) func(start, end int64) bool {
	return func(start, end int64) bool {
		*spans = append(*spans, Range{start, end})
		return true
	}
}

// occurrences gives the starts of set, widened to multiples of grain.
func occurrences(text []byte, set [][]byte, grain int) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		for at := 0; at < len(text); at++ {
			if slices.ContainsFunc(set, func(s []byte) bool { return bytes.HasPrefix(text[at:], s) }) {
				from := at / grain * grain
				if at = from + grain - 1; !yield(Range{int64(from), int64(from + grain)}) {
					return
				}
			}
		}
	}
}

// check compares every way to search with want.
func check(t *testing.T, f *Finder, text []byte, want []Range, grain int) {
	t.Helper()
	agree := func(way string, got, want []Range, err error) {
		t.Helper()
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s of %q, memory %d, in %q:\ngot  %v, %v\nwant %v", way, f.re.plain, f.memory, text, got, err, want)
		}
		if int64(cap(f.buf)) > f.memory {
			t.Fatalf("%s holds %d bytes of %d allowed", way, cap(f.buf), f.memory)
		}
	}
	var got []Range
	err := f.Find(t.Context(), bytes.NewReader(text), int64(len(text)), nil, into(&got))
	agree("Find", got, want, err)

	sets := f.re.Factors()
	for _, set := range sets {
		if len(sets) > 8 || len(set) > 512 || slices.ContainsFunc(set, func(s []byte) bool { return len(s) < 1 || len(s) > 32 }) {
			t.Fatalf("the factors of %q are past the limits: %q", f.re.plain, sets)
		}
		for _, m := range want {
			if !slices.ContainsFunc(set, func(s []byte) bool { return bytes.Contains(text[m.From:m.To], s) }) {
				t.Fatalf("the match %q of %q has none of %q", text[m.From:m.To], f.re.plain, set)
			}
		}
		got = nil
		err = f.Find(t.Context(), bytes.NewReader(text), int64(len(text)), occurrences(text, set, grain), into(&got))
		agree("Find near "+string(bytes.Join(set, []byte(","))), got, want, err)
	}
}

func rounds(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestAgreesWithRegexp(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range rounds(2500) {
		expr, opts, flags := randomExpr(rng, atoms, 1+rng.IntN(4)), Options{}, ""
		if rng.IntN(5) == 0 {
			opts.IgnoreCase, flags = true, "(?i)"
		}
		oracle, err := regexp.Compile(flags + expr)
		if err != nil || strings.Count(expr, "{0,40}") > 1 {
			continue
		}
		f := mustCompile(t, expr, opts).NewFinder([]int{0, 0, 1500, 64 << 10}[rng.IntN(4)])
		for range 4 {
			text := randomText(rng, letters)
			check(t, f, text, naive(oracle, text), 1<<(3*rng.IntN(3)))
		}
	}
}

func mustCompile(t *testing.T, expr string, opts Options) *Regex {
	t.Helper()
	re, err := Compile(expr, opts)
	if err != nil {
		t.Fatalf("Compile(%q): %v", expr, err)
	}
	return re
}
