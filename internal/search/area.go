package search

import (
	"context"
	"errors"

	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// Four routes end in a scan of some area of the text. The area's spans are cut into
// stretches of live documents, and those are grouped into tasks. The tasks run on all
// threads, each with a checker of the batch, and their hits are emitted in order.

// An area calls use with disjoint spans, in order.
type area func(use func(match.Span) error) error

// scanArea emits the hits of patterns [from, to) in an area, by document.
func (j *job) scanArea(ctx context.Context, from, to int, where area, emit func(match.Hit) error) error {
	threads := j.threads
	if j.call.Rows <= leastTaskLetters {
		threads = 1
	}
	// A checker keeps what it has compiled, so the tasks hand them on.
	checkers := make(chan match.Checker, threads)
	for range threads {
		checkers <- j.batch.NewChecker(j.call.Share, nil)
	}
	newTask := func(stretches []match.Stretch) parallel.Task[match.Hit] {
		return func(ctx context.Context, emit func(match.Hit) error) error {
			checker := <-checkers
			defer func() { checkers <- checker }()
			checker.Begin(from, to, match.Sequential, emit)
			for _, s := range stretches {
				if err := checker.Check(ctx, s); err != nil {
					return err
				}
			}
			return checker.End(ctx)
		}
	}
	tasks := func(yield func(parallel.Task[match.Hit]) bool) {
		g := grouper{
			taskLetters:    j.call.lettersPerTask(),
			strands:        j.request.Strands,
			wholeDocuments: j.batch.Profile(from).WholeDocuments,
			yield:          func(stretches []match.Stretch) bool { return yield(newTask(stretches)) },
		}
		err := g.group(ctx, where)
		if err != nil && !errors.Is(err, errNoMoreTasks) {
			// As a task, the error comes after the hits before it.
			yield(func(context.Context, func(match.Hit) error) error { return err })
		}
	}
	return parallel.Ordered(ctx, threads, j.call.Share.WaitingScanHits(), tasks, emit)
}

var errNoMoreTasks = errors.New("the scan wants no more tasks")

// A grouper divides an area into lists of stretches, one for each task.
type grouper struct {
	taskLetters    uint64
	strands        match.Strands
	wholeDocuments bool // a list may not end inside a document
	yield          func([]match.Stretch) bool

	list    []match.Stretch
	letters uint64 // in the list
}

func (g *grouper) group(ctx context.Context, where area) error {
	addInParts := func(s match.Stretch) error {
		s.Strands = g.strands
		end := s.To
		for s.From < end {
			s.To = min(end, s.From+g.taskLetters)
			if err := g.add(s); err != nil {
				return err
			}
			s.From = s.To
		}
		return nil
	}
	var cutter spanCutter
	err := where(func(s match.Span) error { return cutter.cut(ctx, s, addInParts) })
	if err == nil && len(g.list) > 0 {
		g.yield(g.list)
	}
	return err
}

// add appends a stretch to the list, or starts the next list if that one is full.
func (g *grouper) add(s match.Stretch) error {
	if g.letters >= g.taskLetters || len(g.list) >= taskStretches {
		last := &g.list[len(g.list)-1]
		mayEnd := !g.wholeDocuments || last.Piece.Doc != s.Piece.Doc
		if mayEnd {
			if !g.yield(g.list) {
				return errNoMoreTasks
			}
			g.list = nil
			g.letters = 0
		} else if len(g.list) >= maxTaskStretches {
			// To bound the list, the gap before s is scanned too.
			last.To = s.To
			return nil
		}
	}
	g.list = append(g.list, s)
	g.letters += s.To - s.From
	return nil
}

// A spanCutter cuts spans into stretches. It remembers its piece, so it is quickest
// when they come in order.
type spanCutter struct {
	piece   segment.Piece
	deleted bool
}

// cut calls use with the stretches of a span. It leaves out separators, deleted
// documents, and the overlap of each piece, which the next piece has too.
func (c *spanCutter) cut(ctx context.Context, s match.Span, use func(match.Stretch) error) error {
	end := min(s.To, s.Segment.Rows)
	for at := s.From; at < end; at = c.piece.End() + 1 {
		if err := ctx.Err(); err != nil {
			return err
		}
		p := &c.piece
		if p.Segment != s.Segment || at < p.Start || at > p.End() {
			if err := c.seek(s.Segment, at); err != nil {
				c.piece = segment.Piece{}
				return err
			}
		}
		to := min(end, p.End()-p.Overlap)
		if at >= to || c.deleted {
			continue
		}
		stretch := match.Stretch{Piece: *p, From: p.Offset + at - p.Start, To: p.Offset + to - p.Start}
		if err := use(stretch); err != nil {
			return err
		}
	}
	return nil
}

// seek moves to the piece that holds a position. The next piece needs no search.
func (c *spanCutter) seek(seg *segment.Segment, at uint64) (err error) {
	isNext := c.piece.Segment == seg && at == c.piece.End()+1
	if isNext {
		c.piece, err = seg.Piece(c.piece.Index + 1)
	} else {
		c.piece, err = seg.PieceAt(at)
	}
	if err != nil {
		return err
	}
	if isNext && c.piece.Start != at {
		return seg.Damaged("its pieces do not follow each other")
	}
	c.deleted, err = c.piece.Deleted()
	return err
}
