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

func planJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	drawn, err := readJoined(j.Input, j.Length)
	if err != nil {
		return workload{}, err
	}
	queries := englishQueries()
	if s.Info().Alphabet == codec.DNA {
		queries = dnaQueries(drawn)
	}
	var encoded []byte
	return workload{func() (err error) {
		trials := make([]trial, len(queries))
		for i, q := range queries {
			if trials[i], err = q.try(ctx, s, j.Repeats); err != nil {
				return err
			}
		}
		encoded, err = json.Marshal(trials)
		return err
	}, func(w *bufio.Writer) { fmt.Fprintf(w, "%s\n", encoded) }}, nil
}

// A search lists a query's hits by one way.
type search func(ctx context.Context, via query.Via) iter.Seq2[query.Hit, error]

func (q mixedQuery) compile(s *query.Searcher) (search, error) {
	if q.motif == "" {
		return func(ctx context.Context, via query.Via) iter.Seq2[query.Hit, error] {
			q.match.Via = via
			return s.LocateAll(ctx, q.patterns, q.match)
		}, nil
	}
	m, err := motif.Parse(q.motif, motif.Options{})
	return func(ctx context.Context, via query.Via) iter.Seq2[query.Hit, error] {
		return s.Motifs(ctx, []*motif.Motif{m}, query.Match{Via: via})
	}, err
}

// try warms each way's pages, and then times the ways in turn. A forced way that
// is far slower than the planner's cannot be the better one, so it is stopped.
func (q mixedQuery) try(ctx context.Context, s *query.Searcher, repeats int) (trial, error) {
	t := trial{Query: q.title, Ways: [3]way{{Via: query.ViaAuto}, {Via: query.ViaIndex}, {Via: query.ViaScan}}}
	find, err := q.compile(s)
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
		for i := range t.Ways {
			before := s.Stats()
			if err := t.Ways[i].sample(ctx, find); err != nil {
				return t, err
			}
			if i == 0 {
				t.Chose = chosen(before, s.Stats())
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
	if w.Answer, err = digestHits(find(ctx, w.Via)); errors.Is(err, context.DeadlineExceeded) {
		w.Failure = "stopped after " + formatSeconds(limit.Seconds())
	} else if err != nil {
		w.Failure = "refused: " + err.Error()
	}
}

func (w *way) sample(ctx context.Context, find search) error {
	if w.Failure != "" {
		return nil
	}
	start, runs := time.Now(), 0
	for ; runs == 0 || time.Since(start) < minSample; runs++ {
		if _, err := digestHits(find(ctx, w.Via)); err != nil {
			return err
		}
	}
	w.Seconds = append(w.Seconds, time.Since(start).Seconds()/float64(runs))
	return nil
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
