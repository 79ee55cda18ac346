package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
)

// searchJobs set up the workloads that read a store.
var searchJobs = map[string]func(context.Context, job, *query.Searcher) (workload, error){
	"count":      countJob,
	"count-all":  countAllJob,
	"locate":     locateJob,
	"reads":      readsJob,
	"motifs":     motifsJob,
	"extract":    extractJob,
	"mems":       maximalJob,
	"concurrent": concurrentJob,
	plannerJob:   planJob,
}

func writeCounts(w *bufio.Writer, counts []int64) {
	for i, n := range counts {
		fmt.Fprintf(w, "%d\t%d\n", i, n)
	}
}

func countJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	patterns, err := readJoined(j.Input, j.Length)
	counts := make([]int64, len(patterns))
	return workload{func() (err error) {
		for i := 0; i < len(patterns) && err == nil; i++ {
			counts[i], err = s.Count(ctx, patterns[i], j.Match)
		}
		return err
	}, func(w *bufio.Writer) { writeCounts(w, counts) }}, err
}

func countAllJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	patterns, err := readJoined(j.Input, j.Length)
	var counts []int64
	return workload{func() (err error) {
		counts, err = s.CountAll(ctx, patterns, j.Match)
		return err
	}, func(w *bufio.Writer) { writeCounts(w, counts) }}, err
}

func locateJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	patterns, err := readJoined(j.Input, j.Length)
	return listHits(func() iter.Seq2[query.Hit, error] { return s.LocateAll(ctx, patterns, j.Match) }), err
}

func readsJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	reads, err := readReads(j.Input)
	return listHits(func() iter.Seq2[query.Hit, error] { return s.LocateAll(ctx, reads, j.Match) }), err
}

func motifsJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	var motifs []*motif.Motif
	for _, name := range motif.Names() {
		m, err := motif.Parse(name, motif.Options{})
		if err != nil {
			return workload{}, err
		}
		motifs = append(motifs, m)
	}
	by := func(m query.Match) workload {
		return listHits(func() iter.Seq2[query.Hit, error] { return s.Motifs(ctx, motifs, m) })
	}
	// The planner takes the scan while the index is cold, so its own passes would not warm that.
	const mostPasses = 20
	for range mostPasses {
		before := s.Stats().PagesRead
		if err := by(query.Match{Via: query.ViaIndex}).run(); err != nil {
			return workload{}, err
		}
		if s.Stats().PagesRead == before {
			break
		}
	}
	return by(j.Match), nil
}

// listHits keeps the hits in memory, as the drivers do.
func listHits(search func() iter.Seq2[query.Hit, error]) workload {
	type span struct {
		pattern, start, end int64
		strand              byte
	}
	var spans []span
	return workload{func() error {
		spans = spans[:0]
		for h, err := range search() {
			if err != nil {
				return err
			}
			strand := byte('+')
			if h.Reverse {
				strand = '-'
			}
			spans = append(spans, span{int64(h.Pattern), h.Start, h.End, strand})
		}
		return nil
	}, func(w *bufio.Writer) {
		for _, s := range spans {
			fmt.Fprintf(w, "%d\t%c\t%d\t%d\n", s.pattern, s.strand, s.start, s.end)
		}
	}}
}

func extractJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	var name string
	for doc, err := range s.Documents(ctx) {
		if err != nil {
			return workload{}, err
		}
		name = doc.Name
	}
	var starts []int64
	err := eachLine(j.Input, 1, func(f *fields) { starts = append(starts, int64(f.number(0))) })
	texts := make([][]byte, len(starts))
	return workload{func() (err error) {
		for i := 0; i < len(starts) && err == nil; i++ {
			texts[i], err = s.Extract(ctx, name, starts[i], starts[i]+int64(j.Length))
		}
		return err
	}, func(w *bufio.Writer) {
		for i, start := range starts {
			fmt.Fprintf(w, "%d\t%s\n", start, texts[i])
		}
	}}, err
}

// maximalJob is only profiled; its row times ixctl.
func maximalJob(ctx context.Context, j job, s *query.Searcher) (workload, error) {
	reads, err := readReads(j.Input)
	opts := query.MaximalOptions{MinLen: minMaximal, MaxHits: maxMaximalHit, Strand: j.Match.Strand}
	return workload{run: func() (failed error) {
		for _, err := range s.MaximalMatches(ctx, reads, opts) {
			failed = errors.Join(failed, err)
		}
		return failed
	}}, err
}
