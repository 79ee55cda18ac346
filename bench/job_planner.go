package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
)

const (
	plannerJob = "planner"

	// plannerTimeout bounds the way that the planner chooses.
	plannerTimeout = 15 * time.Second
	// A sample repeats a quick query for minSample, and a query gets no further
	// round once it has taken enoughSamples.
	minSample     = 5 * time.Millisecond
	enoughSamples = 1500 * time.Millisecond
)

// A mixedQuery lists hits: of patterns, or else of a motif.
type mixedQuery struct {
	title    string
	match    query.Match
	patterns [][]byte
	motif    string
}

func literal(title, pattern string, m query.Match) mixedQuery {
	return mixedQuery{title: fmt.Sprintf("%s, `%s`", title, pattern), match: m, patterns: [][]byte{[]byte(pattern)}}
}

// dnaQueries takes its rare patterns from substrings of the text.
func dnaQueries(drawn [][]byte) []mixedQuery {
	return []mixedQuery{
		{title: "A rare 32-mer", patterns: drawn[:1]},
		literal("A site", "GAATTC", query.Match{}),
		literal("A frequent word", "GATC", query.Match{}),
		literal("A very frequent word", "CAG", query.Match{}),
		{title: "32-mers with 2 mismatches", patterns: drawn[:min(len(drawn), 20)], match: query.Match{Mismatches: 2}},
		literal("3 mismatches", "GATTACAGGCAT", query.Match{Mismatches: 3}),
		{title: "A 32-mer with 2 edits", patterns: drawn[:1], match: query.Match{Edits: 2}},
		literal("2 edits", "GATTACAGGCAT", query.Match{Edits: 2}),
		literal("Tight IUPAC", "TGASTCAGCAWW", query.Match{IUPAC: true}),
		literal("Loose IUPAC", "GCNNNNNNNNNNNNGC", query.Match{IUPAC: true}),
		literal("A selective regex", "GAATTC[ACGT]{2,8}GGATCC", query.Match{Regex: true}),
		literal("A loose regex", "[AG]{24,}", query.Match{Regex: true}),
		{title: "A tight motif", motif: "(stem:=N{6,20}) (loop:=GGACTTCGGT) ^stem"},
		{title: "The motif hairpin2", motif: "hairpin2"},
		{title: "A loose motif, hloop(5)", motif: "hloop(5)"},
	}
}

func englishQueries() []mixedQuery {
	return []mixedQuery{
		literal("A rare word", "abbreviation", query.Match{}),
		literal("A common word", "which", query.Match{}),
		literal("A frequent word", "the", query.Match{}),
		literal("A rare word in any case", "abbreviation", query.Match{IgnoreCase: true}),
		literal("A frequent word in any case", "the", query.Match{IgnoreCase: true}),
		literal("2 mismatches", "characteristic", query.Match{Mismatches: 2}),
		literal("2 mismatches", "nation", query.Match{Mismatches: 2}),
		literal("2 edits", "characteristic", query.Match{Edits: 2}),
		literal("2 edits", "nation", query.Match{Edits: 2}),
		literal("A selective regex", "abbreviat[a-z]+", query.Match{Regex: true}),
		literal("A loose regex", "[a-z]{16,}", query.Match{Regex: true}),
	}
}

// largeTextQueries are for source code that is too large to try every kind of query on.
func largeTextQueries() []mixedQuery {
	return []mixedQuery{
		literal("A rare word", "page_shift", query.Match{}),
		literal("A common word", commonWord, query.Match{}),
		literal("A more common word", "mutex_", query.Match{}),
		literal("A frequent word", "return", query.Match{}),
		literal("A word in any case", "page_shift", query.Match{IgnoreCase: true}),
		literal("A selective regex", `spin_lock_irq[a-z]+\(&dev`, query.Match{Regex: true}),
	}
}

// largeText is the size from which a text gets those.
const largeText = 1 << 29

func planJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	drawn, err := readJoined(j.Input, j.Length)
	if err != nil {
		return workload{}, err
	}
	queries := englishQueries()
	if s.Info().Alphabet == codec.DNA {
		queries = dnaQueries(drawn)
	} else if s.Info().Symbols >= largeText {
		queries = largeTextQueries()
	}
	lend := lender(func(use func(*query.Searcher) error) error { return use(s) })
	if j.Cold {
		lend = j.withSearcher
	}
	var encoded []byte
	return workload{func() (err error) {
		trials := make([]trial, len(queries))
		for i, q := range queries {
			if trials[i], err = q.try(ctx, lend, j.Repeats); err != nil {
				return err
			}
		}
		encoded, err = json.Marshal(trials)
		return err
	}, func(w *bufio.Writer) { fmt.Fprintf(w, "%s\n", encoded) }}, nil
}

// A lender calls use with a Searcher.
type lender func(use func(*query.Searcher) error) error

// A search digests a query's hits by one way, and says how it was answered.
type search func(ctx context.Context, via query.Via) (answer digest, chose string, err error)

func (q mixedQuery) compile(lend lender) (search, error) {
	var motifs []*motif.Motif
	if q.motif != "" {
		m, err := motif.Parse(q.motif, motif.Options{})
		if err != nil {
			return nil, err
		}
		motifs = append(motifs, m)
	}
	return func(ctx context.Context, via query.Via) (answer digest, chose string, err error) {
		q.match.Via = via
		err = lend(func(s *query.Searcher) (err error) {
			before := s.Stats()
			if motifs == nil {
				answer, err = digestHits(s.LocateAll(ctx, q.patterns, q.match))
			} else {
				answer, err = digestHits(s.Motifs(ctx, motifs, q.match))
			}
			chose = chosen(before, s.Stats())
			return err
		})
		return answer, chose, err
	}, nil
}

// try warms each way's pages, and then times the ways in turn. A forced way that
// is far slower than the planner's cannot be the better one, so it is stopped.
func (q mixedQuery) try(ctx context.Context, lend lender, repeats int) (trial, error) {
	t := trial{Query: q.title, Ways: [3]way{{Via: query.ViaAuto}, {Via: query.ViaIndex}, {Via: query.ViaScan}}}
	find, err := q.compile(lend)
	if err != nil {
		return t, err
	}
	start := time.Now()
	if t.Ways[0].warm(ctx, find, plannerTimeout); t.Ways[0].Failure != "" {
		return t, ctx.Err()
	}
	limit := 2*time.Since(start) + 500*time.Millisecond
	t.Ways[1].warm(ctx, find, limit)
	t.Ways[2].warm(ctx, find, limit)
	start = time.Now()
	for round := 0; round < repeats && time.Since(start) < enoughSamples; round++ {
		for turn := range t.Ways {
			// The ways take turns at coming first, just after a scan has emptied the processor's caches.
			i := (turn + round) % len(t.Ways)
			chose, err := t.Ways[i].sample(ctx, find)
			if err != nil {
				return t, err
			}
			if i == 0 {
				t.Chose = chose
			}
		}
	}
	return t, nil
}

func chosen(before, after query.Stats) string {
	switch {
	case after.ByScan == before.ByScan:
		return "index"
	case after.ByIndex == before.ByIndex:
		return "scan"
	default:
		return "both"
	}
}

func (w *way) warm(ctx context.Context, find search, limit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var err error
	w.Answer, _, err = find(ctx, w.Via)
	if errors.Is(err, context.DeadlineExceeded) {
		w.Failure = "stopped after " + formatSeconds(limit.Seconds())
	} else if err != nil {
		w.Failure = "refused: " + err.Error()
	}
}

func (w *way) sample(ctx context.Context, find search) (chose string, err error) {
	if w.Failure != "" {
		return "", nil
	}
	start := time.Now()
	runs := 0
	for ; runs == 0 || time.Since(start) < minSample; runs++ {
		_, chose, err = find(ctx, w.Via)
		if err != nil {
			return "", err
		}
	}
	w.Seconds = append(w.Seconds, time.Since(start).Seconds()/float64(runs))
	return chose, nil
}

func digestHits(hits iter.Seq2[query.Hit, error]) (d digest, _ error) {
	for h, err := range hits {
		if err != nil {
			return d, err
		}
		d.Hits++
		for _, field := range [...]int64{int64(h.Pattern), h.Start, h.End, int64(h.Distance)} {
			d.Hash = hashWord(d.Hash, uint64(field))
		}
	}
	return d, nil
}

// hashWord is a round of FNV-1a, on a word in place of a byte.
func hashWord(hash, word uint64) uint64 { return (hash ^ word) * 1099511628211 }
