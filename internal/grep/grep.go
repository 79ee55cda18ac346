// Package grep lists the lines of a store that match a regular expression. It uses no BWT:
// the lines must be read anyway to be shown, and finding them in their blocks is quicker
// than walking to each.
//
//  1. blocks.go rules out the blocks of text that lack the expression's trigrams.
//  2. scan.go finds the lines in the other blocks, on all threads.
//  3. report.go numbers them and adds their context, in order.
package grep

import (
	"context"
	"iter"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match/lineregex"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// MaxLineLen is the length of the longest line that a search will hold.
const MaxLineLen = 256 << 20

// Options are those of query.GrepOptions that are not about the pattern.
type Options struct {
	Invert        bool
	MaxLines      int64
	Before, After int
	Spans         bool

	Threads int
	Share   budget.Share
}

// A Line has the fields of query.Line.
type Line = struct {
	Document   string
	DocumentID uint64
	Number     int64
	Offset     int64
	Text       []byte
	HasFeed    bool
	Context    bool
	Matches    []lineregex.Span
}

// Search emits the lines in order, on the caller's goroutine.
func Search(ctx context.Context, set *segment.Set, re *lineregex.Regex, opts Options, emit func(Line) error) error {
	r := &reporter{ctx: ctx, opts: &opts, emit: emit}
	if opts.Spans && opts.Invert {
		r.matcher = re.NewMatcher(0) // It only finds spans, which takes no DFA.
	}
	if err := scanAll(ctx, set, re, &opts, false, r.report); err != nil {
		return err
	}
	return r.endDocument()
}

// A LineCount has the fields of query.LineCount.
type LineCount = struct {
	Document   string
	DocumentID uint64
	Lines      int64
}

// Count emits the number of selected lines in each document that has any, in order. The scanners
// add up the lines, so none is copied or passed between goroutines.
func Count(ctx context.Context, set *segment.Set, re *lineregex.Regex, opts Options, emit func(LineCount) error) error {
	var total LineCount
	finish := func() error {
		if total.Lines == 0 {
			return nil
		}
		if opts.MaxLines > 0 {
			total.Lines = min(total.Lines, opts.MaxLines)
		}
		return emit(total)
	}
	err := scanAll(ctx, set, re, &opts, true, func(h hit) (err error) {
		if total.Lines == 0 || h.piece.Doc != total.DocumentID {
			err = finish()
			total = LineCount{Document: h.piece.Name, DocumentID: h.piece.Doc}
		}
		total.Lines += h.lines
		return err
	})
	if err != nil {
		return err
	}
	return finish()
}

// scanAll scans the candidate blocks on all threads, and emits their hits in order.
func scanAll(ctx context.Context, set *segment.Set, re *lineregex.Regex, opts *Options, counting bool, emit func(hit) error) error {
	// A scanner keeps the states that its DFA has found, so the tasks hand them on.
	scanners := make(chan *scanner, opts.Threads)
	for range opts.Threads {
		scanners <- &scanner{opts: opts, counting: counting, matcher: re.NewMatcher(opts.Share.DFABytes())}
	}
	condition := re.Trigrams
	if opts.Invert {
		condition = nil
	}
	tasks := func(yield func(parallel.Task[hit]) bool) {
		for work, err := range allWork(ctx, set, condition) {
			task := func(ctx context.Context, emit func(hit) error) error {
				if err != nil {
					return err // As a task, it comes after the lines before it.
				}
				s := <-scanners
				defer func() { scanners <- s }()
				return s.scan(ctx, work, emit)
			}
			if !yield(task) || err != nil {
				return
			}
		}
	}
	// A Line holds several pointers, so a long queue of them slows garbage collection.
	const mostWaiting = 1 << 16
	return parallel.OrderedWeighted(ctx, opts.Threads, min(opts.Share.WaitingResults(), mostWaiting*opts.Threads), (*hit).items, tasks, emit)
}

// A run is the blocks [from, to).
type run struct{ from, to uint64 }

// A work is what one task scans.
type work struct {
	segment *segment.Segment
	runs    []run
}

// taskBlocks is how many blocks a task has.
const taskBlocks = 32

// allWork yields the blocks that may have a line, as tasks.
func allWork(ctx context.Context, set *segment.Set, condition *lineregex.Condition) iter.Seq2[work, error] {
	return func(yield func(work, error) bool) {
		for _, seg := range set.Segments {
			next := work{segment: seg}
			blocks := 0
			for block, err := range CandidateBlocks(ctx, seg, condition) {
				if err != nil {
					yield(work{}, err)
					return
				}
				if last := len(next.runs) - 1; last >= 0 && next.runs[last].to == block {
					next.runs[last].to++
				} else {
					next.runs = append(next.runs, run{block, block + 1})
				}
				blocks++
				if blocks%taskBlocks != 0 {
					continue
				}
				if !yield(next, nil) {
					return
				}
				next.runs = nil
			}
			if len(next.runs) > 0 && !yield(next, nil) {
				return
			}
		}
	}
}
