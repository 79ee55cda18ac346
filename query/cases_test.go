package query_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
)

func spans(hits []query.Hit) string {
	var parts []string
	for _, h := range hits {
		parts = append(parts, fmt.Sprintf("[%d,%d)%d", h.Start, h.End, h.Distance))
	}
	return strings.Join(parts, " ")
}

func TestKnownAnswers(t *testing.T) {
	one := query.Match{Mismatches: 1}
	for _, c := range []struct {
		alphabet codec.Alphabet
		texts    string // divided by commas
		pattern  string
		match    query.Match
		want     string
	}{
		{codec.DNA, "GATTACA", "CAGA", query.Match{}, ""},
		{codec.Bytes, "abc,def", "cd", query.Match{}, ""},
		{codec.Bytes, "abc,def", "c.*d", query.Match{Regex: true}, ""},
		{codec.Bytes, "abc,def", "abcdef", query.Match{Edits: 1}, ""},
		{codec.DNA, "TTGCATCC", "TTGCGTCC", one, "[0,8)1"},
		{codec.DNA, "TTGCATCC", "TTGAGTCC", one, ""},
		{codec.DNA, "GGUUACU", "UUAC", query.Match{}, "[2,6)0"},
		{codec.DNA, "GGUUACU", "TTAC", query.Match{}, "[2,6)0"},
		{codec.DNA, "AACCAACC", "AGCC", one, "[0,4)1 [4,8)1"},
		{codec.DNA, "TTGACGTT", "GRCC", query.Match{Mismatches: 1, IUPAC: true}, "[2,6)1"},
		{codec.DNA, "TCAAGT", "CA{2,3}G", query.Match{Regex: true}, "[1,5)0"},
		{codec.DNA, "ANA", "N", query.Match{}, "[1,2)0"},
		{codec.DNA, "ANA", "A", query.Match{IUPAC: true}, "[0,1)0 [2,3)0"},
		{codec.DNA, "GAATTC", "GAATTC", query.Match{Strand: query.Both}, "[0,6)0 [0,6)0"},
		{codec.Bytes, "Привет ПРИВЕТ пЀивет", "привет", query.Match{IgnoreCase: true}, "[0,12)0 [13,25)0"},
		{codec.Bytes, "École éCOLE", "école", query.Match{IgnoreCase: true}, "[0,6)0 [7,13)0"},
	} {
		f := storeOf(t, builder.Options{Alphabet: c.alphabet}, strings.Split(c.texts, ",")...)
		for _, c.match.Via = range ways {
			if got := spans(collect(t, f.Locate(t.Context(), []byte(c.pattern), c.match))); got != c.want {
				t.Errorf("%q in %q, %+v: got %q, want %q", c.pattern, c.texts, c.match, got, c.want)
			}
		}
	}
}

func TestZeroBytesAtEverySampleRate(t *testing.T) {
	for rate := 1; rate <= 8; rate++ {
		f := storeOf(t, builder.Options{SampleRate: rate}, "ab\x00ab\x00")
		for pattern, want := range map[string]string{"ab": "[0,2)0 [3,5)0", "\x00": "[2,3)0 [5,6)0", "\x00\x00": ""} {
			if got := spans(collect(t, f.Locate(t.Context(), []byte(pattern), query.Match{Via: query.ViaIndex}))); got != want {
				t.Errorf("rate %d, %q: got %q, want %q", rate, pattern, got, want)
			}
		}
	}
}

func TestWobbleIsOnOneStrand(t *testing.T) {
	f := storeOf(t, builder.Options{Alphabet: codec.DNA}, "GGGCAAAAGCUC")
	for noWobble, want := range map[bool]string{false: "[0,12)0", true: ""} {
		hairpin, err := motif.Parse("(stem:=N{4}) (loop:=N{4}) ^stem", motif.Options{NoWobble: noWobble})
		check(t, err)
		for _, via := range ways {
			hits := collect(t, f.Motifs(t.Context(), []*motif.Motif{hairpin}, query.Match{Strand: query.Both, Via: via}))
			if spans(hits) != want || len(hits) > 0 && (hits[0].Reverse || hits[0].Structure != "((((....))))") {
				t.Errorf("NoWobble %v, %v: got %+v", noWobble, via, hits)
			}
		}
	}
}

func yeast(t *testing.T) *fixture {
	dir := os.Getenv("IXSTORE_TESTDATA")
	if dir == "" || testing.Short() {
		t.Skip("needs IXSTORE_TESTDATA, and is not short")
	}
	f := storeOf(t, builder.Options{Alphabet: codec.DNA})
	input, err := corpus.Open([]string{filepath.Join(dir, "sacCer2.fa.gz")}, corpus.Options{})
	check(t, err)
	defer input.Close()
	w, err := builder.NewWriter(t.Context(), f.store, builder.Options{Alphabet: codec.DNA})
	check(t, err)
	defer w.Close()
	for doc, err := range input.Documents(t.Context()) {
		check(t, err)
		check(t, w.Add(t.Context(), builder.Document(doc)))
	}
	check(t, w.Commit(t.Context()))
	check(t, f.Refresh())
	return f
}

func TestYeast(t *testing.T) {
	f := yeast(t)
	const read = "TGTTGGAATAGAAATCAACT"

	t.Run("cold count", func(t *testing.T) {
		if n := f.Stats().PagesRead; n != 0 {
			t.Errorf("opening read %d pages", n)
		}
		_, err := f.Count(t.Context(), []byte(read), query.Match{})
		check(t, err)
		if n, most := f.Stats().BWTPagesRead, int64(2*len(read)*f.Info().Segments); n == 0 || n > most {
			t.Errorf("a count read %d BWT pages, want 1 to %d", n, most)
		}
	})
	t.Run("size", func(t *testing.T) {
		size, err := f.store.DiskBytes()
		check(t, err)
		if bases := f.Info().Symbols; bases != 12_162_995 || size > bases {
			t.Errorf("%d bases take %d bytes", bases, size)
		}
	})
	for _, via := range ways {
		t.Run(via.String(), func(t *testing.T) {
			for _, c := range []struct {
				pattern string
				match   query.Match
				want    int
			}{
				{"GAATTC", query.Match{}, 4380},
				{"TATAAA", query.Match{}, 8641},
				{"TATAAA", query.Match{Strand: query.Both}, 17099},
				{"GGGGGGGGGG", query.Match{}, 12},
				{"GGGGGGGGGG", query.Match{Strand: query.Both}, 41},
				{read, query.Match{}, 10},
				{read, query.Match{Mismatches: 1}, 52},
				{read, query.Match{Mismatches: 2}, 95},
				{read, query.Match{Mismatches: 3}, 101},
			} {
				c.match.Via = via
				n, err := f.Count(t.Context(), []byte(c.pattern), c.match)
				check(t, err)
				if hits := collect(t, f.Locate(t.Context(), []byte(c.pattern), c.match)); n != int64(c.want) || len(hits) != c.want {
					t.Errorf("%s %+v: count %d and %d hits, want %d", c.pattern, c.match, n, len(hits), c.want)
				}
			}
			for expr, want := range map[string][2]int{
				"hairpin1": {4, 24}, "hairpin2": {2, 5}, "hairpin4": {10, 19}, "hloop(5)": {35, 90},
				"acloop(5)": {1, 2}, "acloop(10)": {0, 0}, "acloop(15)": {0, 0},
				"(stem:=N{9,15}) (loop:=GGAC[1]) ^stem": {24, 43},
				"(stem:=N{14,20}) (loop:=N{5}) ^stem":   {62, 152},
			} {
				for all, want := range want {
					m, err := motif.Parse(expr, motif.Options{All: all == 1})
					check(t, err)
					if hits := collect(t, f.Motifs(t.Context(), []*motif.Motif{m}, query.Match{Via: via})); len(hits) != want {
						t.Errorf("%s, All %v: %d hits, want %d", expr, all == 1, len(hits), want)
					}
				}
			}
		})
	}
}
