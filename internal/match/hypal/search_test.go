package hypal_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/naive"
	"github.com/ixstore/ixstore/internal/planes"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

func compile(t testing.TB, expr string, opts hypal.Options, reverse bool) *hypal.Program {
	t.Helper()
	p, err := hypal.Compile(expr, opts)
	if err != nil {
		t.Fatalf("%s: %v", expr, err)
	}
	if reverse {
		return p.Reverse()
	}
	return p
}

func slicer(text []byte) func(from, to int) []byte {
	return func(from, to int) []byte { return text[from:to] }
}

// One scanner serves all tests, so that stale scratch memory would show.
var scanner hypal.Scanner

// scan searches text in windows that have no more than the promised margin.
func scan(t testing.TB, p *hypal.Program, text []byte, window int) (hits []hypal.Match) {
	t.Helper()
	var bits planes.Text
	for at := 0; at < len(text); at += window {
		from := max(at-p.Margin(), 0)
		part := text[from:min(at+window+p.Margin(), len(text))]
		bits.Set(part)
		err := scanner.Scan(t.Context(), p, &bits, slicer(part), at-from, at-from+window, func(m hypal.Match) bool {
			m.Start, m.End = m.Start+from, m.End+from
			hits = append(hits, m)
			return true
		})
		if err != nil {
			t.Fatalf("%s: %v", p, err)
		}
	}
	return hits
}

// agree checks index and scan against the oracle, and returns the hits.
func agree(t *testing.T, expr string, opts hypal.Options, reverse bool, window int, docs ...[]byte) []hypal.Match {
	t.Helper()
	var want []hypal.Match
	var joined []byte
	for _, doc := range docs {
		hits, err := naive.Find(expr, opts, doc, reverse)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range hits {
			m.Start, m.End = m.Start+len(joined), m.End+len(joined)
			want = append(want, m)
		}
		joined = append(append(joined, doc...), 0)
	}
	p := compile(t, expr, opts, reverse)
	indexed, err := p.Find(t.Context(), oracle.NewIndex(docs...), slicer(joined), len(joined))
	if err != nil {
		t.Fatal(err)
	}
	for via, got := range map[string][]hypal.Match{
		"index": indexed, "scan": scan(t, p, joined, len(joined)), "windows": scan(t, p, joined, window),
	} {
		if !slices.Equal(got, want) {
			t.Fatalf("%s %+v reverse=%v in %.200q by %s:\n got %.999s\nwant %.999s", expr, opts, reverse, docs, via, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	return want
}

func randomText(r *rand.Rand, letters string, n int) []byte {
	text := make([]byte, n)
	for i := range text {
		text[i] = letters[r.IntN(len(letters))]
	}
	return text
}

func TestIndexScanAndOracleAgree(t *testing.T) {
	const rounds = 2000
	withHits := 0
	for seed := range uint64(rounds) {
		r := oracle.Rand(seed)
		expr, opts := naive.RandomMotif(r)
		letters := []string{"ACGT", "AT", "ACGGTT", "ACGTACGTACGTN", "AACCGGTTAACCGGTTNRYKS-"}[r.IntN(5)]
		docs := [][]byte{randomText(r, letters, r.IntN(90)), oracle.Text(r, letters, 24)}
		if len(agree(t, expr, opts, r.IntN(2) == 0, 1+r.IntN(30), docs...)) > 0 {
			withHits++
		}
	}
	if withHits < rounds/3 {
		t.Errorf("only %d of %d motifs had hits", withHits, rounds)
	}
}

// These texts are long enough for the assembly kernels and for full batches.
func TestLongTexts(t *testing.T) {
	r := oracle.Rand(1)
	text := randomText(r, strings.Repeat("ACGT", 20)+"NYK", 5000)
	for _, expr := range []string{
		"(s:=N{5,7}) N{4,5} ^s", "(s:=N{2,4}S) GNRA[1] ^s", "GAYK", "(s:=N{4}) N{70} ^s", "TTC N{0,70} (s:=NNN) Y ^s",
		"NNNNNNNRNNNNNN (((.((...)))))", "N{0,14} GNRAT N{0,14} CC",
	} {
		for _, reverse := range []bool{false, true} {
			if len(agree(t, expr, hypal.Options{Mispairs: r.IntN(2)}, reverse, 3500, text)) == 0 {
				t.Errorf("%s has no hits", expr)
			}
		}
	}
}

func TestWhatAHitIs(t *testing.T) {
	type o = hypal.Options
	for _, c := range []struct {
		expr    string
		opts    o
		reverse bool
		text    string
		want    string
	}{
		{"(s:=N{4}) N{4} ^s", o{}, false, "GGGCAAAAGCTC", "[{0 12 0 ((((....))))}]"},
		{"(s:=N{4}) N{4} ^s", o{NoWobble: true}, false, "GGGCAAAAGCTC", "[]"},
		{"(s:=N{4}) N{4} ^s", o{}, true, "GGGCAAAAGCTC", "[]"},
		{"(s:=GGG) AAA ^s A", o{}, true, "TGAGTTTCCC", "[{0 10 0 (((...))).}]"},
		{"(s:=N{2,9}) AAA ^s", o{}, false, "GGGAAACCC", "[{0 9 0 (((...)))}]"},
		{"(s:=N{2,9}) AAA ^s", o{All: true}, false, "GGGAAACCC", "[{0 9 0 (((...)))} {1 8 0 ((...))}]"},
		{"(s:=N{2,9}) AAA ^s", o{Mispairs: 1}, false, "GAGGAAACCAC", "[{0 11 1 (.((...)).)}]"},
		{"(s:=N{2,9}) AAA ^s", o{Mispairs: 1}, false, "GNGGAAACCNC", "[{2 9 0 ((...))}]"},
		{"G (s:=N{2,9}) AAA ^s", o{}, false, "AGGGAAACCC", "[{1 9 0 .((...))}]"},
		{"G (s:=N{2,9}) AAA ^s", o{}, false, "GGGGAAACCC", "[{0 10 0 .(((...)))}]"},
		{"A{1,2} A{1,2}", o{}, false, "AAA", "[{0 2 0 ..} {0 3 0 ...} {1 3 0 ..}]"},
		{"RN", o{}, false, "RNA-", "[{0 2 0 ..}]"},
		{"GGAC[1]", o{}, false, "GGTAC", "[{0 5 0 .....}]"},
		{"ggg uuu ccc", o{}, false, "GGGTTTCCC", "[{0 9 0 .........}]"},
		{"GNNAAANCC (((...)))", o{}, false, "GGGAAACTCGGGAAATCC", "[{9 18 0 (((...)))}]"},
	} {
		if got := fmt.Sprint(agree(t, c.expr, c.opts, c.reverse, 3, []byte(c.text))); got != c.want {
			t.Errorf("%s %+v in %s: got %s, want %s", c.expr, c.opts, c.text, got, c.want)
		}
	}
}

func TestShardsPartitionTheSearch(t *testing.T) {
	for seed := range uint64(60) {
		r := oracle.Rand(seed)
		expr, opts := naive.RandomMotif(r)
		p, ix := compile(t, expr, opts, false), oracle.NewIndex(randomText(r, "ACGT", r.IntN(2<<(seed%10))))
		words := func(count int) (all []string) {
			for i := range count {
				err := p.SearchIndex(t.Context(), ix, hypal.Shard{Index: i, Count: count}, func(iv bidi.Interval, w hypal.Word) error {
					all = append(all, fmt.Sprint(iv, w))
					return nil
				})
				if err != nil {
					t.Fatal(err)
				}
			}
			slices.Sort(all)
			return all
		}
		if got, want := words(3), words(1); !slices.Equal(got, want) {
			t.Fatalf("%s: three shards yield %d words, and one yields %d", expr, len(got), len(want))
		}
	}
}

type countingIndex struct {
	bidi.Index
	words int
}

func (c *countingIndex) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	c.words += len(words)
	return c.Index.Expand(side, words, dst)
}

func TestIndexWorkIsNearTheTruth(t *testing.T) {
	const n = 20000
	base := oracle.NewIndex(randomText(oracle.Rand(2), "ACGT", n))
	for _, expr := range []string{"(s:=N{5,9}) NNN ^s", "(s:=N{2,9}) GGA[1] ^s", "(a:=NNN) N{8} ^a (b:=NN) GNRA ^b"} {
		p, ix, rows := compile(t, expr, hypal.Options{Mispairs: 1}, false), &countingIndex{Index: base}, 0.0
		err := p.SearchIndex(t.Context(), ix, hypal.Shard{}, func(iv bidi.Interval, _ hypal.Word) error {
			rows += float64(iv.Width)
			return nil
		})
		steps, candidates := p.IndexWork(n)
		near := func(a, b float64) bool { return a < 1.5*b && b < 1.5*a }
		if err != nil || !near(steps, float64(ix.words)) || !near(candidates, rows) {
			t.Errorf("%s: estimated %.0f steps and %.0f rows, took %d and %.0f (%v)", expr, steps, candidates, ix.words, rows, err)
		}
	}
}

func TestSearchesStop(t *testing.T) {
	text := bytes.Repeat([]byte("AT"), 400)
	var bits planes.Text
	bits.Set(text)
	run := func(ctx context.Context, expr string, yield func(hypal.Match) bool) error {
		return scanner.Scan(ctx, compile(t, expr, hypal.Options{}, false), &bits, slicer(text), 0, len(text), yield)
	}
	var stems string
	for i := range 20 {
		stems += fmt.Sprintf("(s%d:=N{1,5}) N{0,4} ^s%[1]d N{0,4} ", i)
	}
	more := func(hypal.Match) bool { return true }
	if err := run(t.Context(), stems, more); !errors.Is(err, hypal.ErrTooManyFoldings) {
		t.Errorf("a motif with countless foldings: %v", err)
	}
	// The same foldings, none of which can be finished.
	bits.Set(text[:120])
	if err := run(t.Context(), stems+"(z:=N{1,2}) A ^z", func(hypal.Match) bool { t.Error("a hit"); return false }); err != nil {
		t.Error(err)
	}
	bits.Set(text)
	n := 0
	if err := run(t.Context(), "AT", func(hypal.Match) bool { n++; return n < 3 }); err != nil || n != 3 {
		t.Errorf("yield ran %d times, with error %v", n, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := run(ctx, "N{1,50}", func(hypal.Match) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled scan: %v", err)
	}
	if _, err := compile(t, "AT", hypal.Options{}, false).Find(ctx, oracle.NewIndex(text), slicer(text), len(text)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled index search: %v", err)
	}
}

// A long window is scanned in chunks. Hits are dense here, so some cross each joint.
func TestChunksJoinUp(t *testing.T) {
	text := randomText(oracle.Rand(3), strings.Repeat("ACGT", 50)+"N", 1<<19+777)
	for _, expr := range []string{"R N{0,70} GAT (s:=N{2,4}) NNN ^s", "(s:=N{3,30}) N{3,4} ^s"} {
		p := compile(t, expr, hypal.Options{}, false)
		if got, want := scan(t, p, text, len(text)), scan(t, p, text, 999); len(want) < 10000 || !slices.Equal(got, want) {
			t.Errorf("%s: %d hits in one window and %d in many", expr, len(got), len(want))
		}
	}
}
