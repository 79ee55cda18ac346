package query_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/store"
)

func firstError[T query.Hit | query.MaximalMatch](results func(func(T, error) bool)) error {
	for _, err := range results {
		if err != nil {
			return err
		}
	}
	return nil
}

func TestRefusals(t *testing.T) {
	f := storeOf(t, builder.Options{}, "abc")
	for _, c := range []struct {
		pattern string
		match   query.Match
		want    error
	}{
		{"", query.Match{}, query.ErrPattern},
		{"ab", query.Match{Edits: 2}, query.ErrPattern},
		{"a(", query.Match{Regex: true}, query.ErrPattern},
		{strings.Repeat("a", query.MaxPatternLen+1), query.Match{}, query.ErrLimit},
		{strings.Repeat("a", query.MaxInexactLen+1), query.Match{Mismatches: 1}, query.ErrLimit},
		{"abc", query.Match{Mismatches: query.MaxErrors + 1}, query.ErrOptions},
		{"abc", query.Match{Mismatches: -1}, query.ErrOptions},
		{"abc", query.Match{Mismatches: 1, Edits: 1}, query.ErrOptions},
		{"abc", query.Match{Mismatches: 1, Regex: true}, query.ErrOptions},
		{"abc", query.Match{Strand: query.Both}, query.ErrOptions},
		{"abc", query.Match{Strand: 9}, query.ErrOptions},
		{"abc", query.Match{IUPAC: true}, query.ErrOptions},
	} {
		_, counting := f.Count(t.Context(), []byte(c.pattern), c.match)
		_, scanning := query.NewScanner(codec.Bytes, [][]byte{[]byte(c.pattern)}, c.match)
		for _, err := range []error{counting, scanning, firstError(f.Locate(t.Context(), []byte(c.pattern), c.match))} {
			if !errors.Is(err, c.want) {
				t.Errorf("%.9q %+v: got %v, want %v", c.pattern, c.match, err, c.want)
			}
		}
	}
	_, err := f.CountAll(t.Context(), [][]byte{[]byte("a"), nil}, query.Match{})
	if bad, ok := errors.AsType[*query.PatternError](err); !ok || bad.Pattern != 1 {
		t.Errorf("an empty second pattern gives %v", err)
	}
	if _, err := f.Extract(t.Context(), "1", 0, 1); !errors.Is(err, query.ErrNotFound) {
		t.Errorf("an unknown name gives %v", err)
	}
	if _, err := f.Extract(t.Context(), "0", 1, 4); !errors.Is(err, query.ErrRange) {
		t.Errorf("a range past the end gives %v", err)
	}
	if _, err := (query.Cursor{}).Extend(query.Left, 'a'); !errors.Is(err, query.ErrOptions) {
		t.Errorf("the zero cursor gives %v", err)
	}
}

func TestEmptyStore(t *testing.T) {
	f := storeOf(t, builder.Options{})
	hairpin, err := motif.Parse("hairpin1", motif.Options{})
	check(t, err)
	pattern := []byte("ACGT")
	for _, m := range []query.Match{{}, {Strand: query.Both, Edits: 1}, {Regex: true}, {Via: query.ViaScan}} {
		n, err := f.Count(t.Context(), pattern, m)
		check(t, err)
		if hits := collect(t, f.Locate(t.Context(), pattern, m)); n != 0 || len(hits) != 0 {
			t.Errorf("%+v: count %d, hits %v", m, n, hits)
		}
	}
	c, err := f.Cursor()
	check(t, err)
	c, err = c.Extend(query.Right, pattern...)
	check(t, err)
	if n := int(c.Count()) + len(collect(t, f.Documents(t.Context()))) +
		len(collect(t, f.Motifs(t.Context(), []*motif.Motif{hairpin}, query.Match{}))) +
		len(collect(t, f.MaximalMatches(t.Context(), [][]byte{pattern}, query.MaximalOptions{MaxHits: 1}))); n != 0 {
		t.Errorf("an empty store gives %d results", n)
	}
}

func TestRefreshLeavesCursorsAndReadersOnTheirCommit(t *testing.T) {
	f := storeOf(t, builder.Options{}, "old text")
	cursor, err := f.Cursor()
	check(t, err)
	reader, err := f.Reader(t.Context(), "0", 0, 8)
	check(t, err)
	w, err := builder.NewWriter(t.Context(), f.store, builder.Options{})
	check(t, err)
	defer w.Close()
	check(t, w.Delete(t.Context(), "0"))
	f.add(t, w, "1", []byte("new text, new text"))
	check(t, w.Compact(t.Context()))
	for _, want := range []int64{1, 2} {
		if n, err := f.Count(t.Context(), []byte("text"), query.Match{}); err != nil || n != want {
			t.Fatalf("count %d, %v; want %d", n, err, want)
		}
		check(t, f.Refresh())
	}
	cursor, err = cursor.Extend(query.Right, []byte("old")...)
	check(t, err)
	text, err := io.ReadAll(reader)
	check(t, err)
	if got := spans(collect(t, cursor.Locate(t.Context()))); got != "[0,3)0" || string(text) != "old text" {
		t.Errorf("the old commit gives %q and %q", got, text)
	}
	check(t, f.Close())
	if _, err := f.Count(t.Context(), []byte("text"), query.Match{}); !errors.Is(err, store.ErrClosed) || !errors.Is(f.Refresh(), store.ErrClosed) {
		t.Errorf("a closed searcher gives %v", err)
	}
}

// longText is long enough for several windows and tasks of a scan.
func longText(n int) string {
	r, text := oracle.Rand(1), make([]byte, n)
	for i := range text {
		text[i] = "ACGT"[r.IntN(4)]
	}
	return string(text)
}

func TestLongDocument(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	text := longText(700_000)
	f := storeOf(t, builder.Options{Alphabet: codec.DNA}, text)
	r := oracle.Rand(2)
	// These lie across the ends of a window and of a task.
	across := [][]byte{[]byte(text[1<<17-3:][:9]), []byte(text[1<<19-3:][:9])}
	f.agree(t, r, append(across, []byte("ACG"), []byte(text[1000:200_000])), query.Match{Strand: query.Both})
	f.agree(t, r, across, query.Match{Edits: 1})
	f.agree(t, r, [][]byte{[]byte("GATTAC+A")}, query.Match{Regex: true, Strand: query.Both})

	for _, via := range ways {
		ctx, cancel := context.WithCancel(t.Context())
		var last error
		n := 0
		for _, last = range f.LocateAll(ctx, bytes.Fields([]byte(strings.Repeat("A C G T ", 8))), query.Match{Via: via}) {
			cancel()
			n++
		}
		cancel()
		if !errors.Is(last, context.Canceled) || n > 4*len(text) {
			t.Errorf("%v: a cancelled search ended with %v after %d hits", via, last, n)
		}
		for _, err := range f.Locate(t.Context(), []byte("A"), query.Match{Via: via}) {
			check(t, err)
			break // Leaving early must not hang.
		}
	}
}

func TestScannerSpoolsLongTextForRegex(t *testing.T) {
	const gap = 9 << 20
	s, err := query.NewScanner(codec.Bytes, [][]byte{[]byte("ab+"), []byte("b$")}, query.Match{Regex: true})
	check(t, err)
	text := strings.NewReader("ab" + strings.Repeat("-", gap) + "abb")
	if got := spans(collect(t, s.Locate(t.Context(), "", text))); got != "[0,2)0 [9437186,9437189)0 [9437188,9437189)0" {
		t.Errorf("got %s", got)
	}
}

func TestWarmCountAllocatesNothing(t *testing.T) {
	text := longText(100_000)
	f := storeOf(t, builder.Options{Alphabet: codec.DNA}, text)
	pattern := []byte(text[500:600])
	if n := testing.AllocsPerRun(100, func() {
		if n, err := f.Count(t.Context(), pattern, query.Match{}); n != 1 || err != nil {
			t.Fatalf("count %d, %v", n, err)
		}
	}); n != 0 {
		t.Errorf("a count allocates %v times", n)
	}
}

func TestReverseComplement(t *testing.T) {
	if got := string(query.ReverseComplement([]byte("AcGuN-RykmBdHvSW"))); got != "WSbDhVkmrY-NaCgT" {
		t.Errorf("got %s", got)
	}
}
