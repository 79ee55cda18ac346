package query_test

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
)

// The work that a search has done shows in the pages that it has read.
func TestLimitEndsASearchEarly(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	text := longText(2 << 20)
	path := storeOf(t, builder.Options{Alphabet: codec.DNA}, text).store.Path()
	for _, c := range []struct {
		patterns []string
		match    query.Match
	}{
		{[]string{"ACG", "TTA"}, query.Match{Via: query.ViaScan}},
		{[]string{"ACGTACGTAC"}, query.Match{Edits: 2}},
		{[]string{"ACGTA.{3}T"}, query.Match{Regex: true}},
	} {
		_, s := openSearcher(t, path, 0, 1)
		var patterns [][]byte
		for _, p := range c.patterns {
			patterns = append(patterns, []byte(p))
		}
		c.match.Limit = 3
		got := collect(t, s.LocateAll(t.Context(), patterns, c.match))
		stats := s.Stats()
		if read := stats.PagesRead - stats.BWTPagesRead; read > 16 {
			t.Errorf("%v: it read %d pages of text and samples", c.patterns, read)
		}
		var want []query.Hit
		for i, p := range patterns {
			for _, h := range collect(t, s.Locate(t.Context(), p, query.Match{Edits: c.match.Edits, Regex: c.match.Regex}))[:3] {
				h.Pattern = i
				want = append(want, h)
			}
		}
		sameHits(t, c.patterns[0], got, want)
	}

	// Without its limit, this search would outlast the test's time-out.
	loose, err := motif.Parse("(s:=N{1,400}) N{1,200} ^s", motif.Options{})
	check(t, err)
	_, s := openSearcher(t, path, 0, 0)
	if hits := collect(t, s.Motifs(t.Context(), []*motif.Motif{loose}, query.Match{Limit: 5})); len(hits) != 5 {
		t.Errorf("%d hits of the motif", len(hits))
	}
}

func TestScannerStopsReadingAtItsLimit(t *testing.T) {
	s, err := query.NewScanner(codec.Bytes, [][]byte{[]byte("a"), []byte("b")}, query.Match{Limit: 2})
	check(t, err)
	broken := iotest.ErrReader(io.ErrUnexpectedEOF)
	text := io.MultiReader(strings.NewReader(strings.Repeat("aaab", 1<<18)), broken)
	if got := spans(collect(t, s.Locate(t.Context(), "", text))); got != "[0,1)0 [1,2)0 [3,4)0 [7,8)0" {
		t.Errorf("got %s", got)
	}
	if more := collect(t, s.Locate(t.Context(), "", broken)); len(more) > 0 {
		t.Errorf("the next text gives %v", more)
	}
}
