package query

import (
	"context"
	"errors"

	"github.com/ixstore/ixstore/internal/segment"
)

// A span is the positions [from, to) of a segment.
type span struct {
	seg      *segment.Segment
	from, to uint64
}

// An area calls use with disjoint spans, in order.
type area func(use func(span) error) error

// everything is the area of all text.
func (v *view) everything(use func(span) error) error {
	for _, seg := range v.Segments {
		if err := use(span{seg, 0, seg.Rows}); err != nil {
			return err
		}
	}
	return nil
}

// A stretch is the offsets [from, to) of a live document at which to look for the
// starts of hits. They lie in one piece, and not in its overlap.
type stretch struct {
	segment.Piece
	from, to uint64
	on       strands
}

// A walker cuts spans into stretches. It is quickest when they come in order.
type walker struct {
	piece   segment.Piece
	deleted bool
}

func (w *walker) each(s span, use func(stretch) error) error {
	for at, end := s.from, min(s.to, s.seg.Rows); at < end; at = w.piece.End() + 1 {
		if p := &w.piece; p.Segment != s.seg || at < p.Start || at > p.End() {
			if err := w.seek(s.seg, at); err != nil {
				return err
			}
		}
		p := w.piece
		if to := min(end, p.End()-p.Overlap); at < to && !w.deleted {
			if err := use(stretch{Piece: p, from: p.Offset + at - p.Start, to: p.Offset + to - p.Start}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *walker) seek(seg *segment.Segment, at uint64) (err error) {
	if p := w.piece; p.Segment == seg && at == p.End()+1 {
		if w.piece, err = seg.Piece(p.Index + 1); err == nil && w.piece.Start != at {
			err = seg.Damaged("its pieces do not follow each other")
		}
	} else {
		w.piece, err = seg.PieceAt(at)
	}
	if err == nil {
		w.deleted, err = w.piece.Deleted()
	}
	if err != nil {
		w.piece = segment.Piece{}
	}
	return err
}

// A finder scans stretches for hits.
type finder interface {
	// begin starts a scan for patterns [from, to), whose hits go to emit. With
	// sweep set, the stretches are expected to lie close together.
	begin(from, to int, sweep bool, emit func(Hit) error)
	// scan takes the stretches in order. It may hold some back until end.
	scan(ctx context.Context, s stretch) error
	end(ctx context.Context) error
}

// A task of a scan takes up to so many letters or stretches.
const (
	taskLetters   = 1 << 19
	taskStretches = 4096
)

// scan emits the hits of patterns [from, to) in an area, by document.
func (j *job) scan(ctx context.Context, from, to int, where area, emit func(Hit) error) error {
	threads := j.threads
	if j.rows <= taskLetters {
		threads = 1
	}
	// A finder keeps what it has compiled, so the tasks hand them on.
	finders := make(chan finder, threads)
	for range threads {
		finders <- j.kind.finder(j.capacity())
	}
	run := func(stretches []stretch) task[Hit] {
		return func(ctx context.Context, emit func(Hit) error) error {
			f := <-finders
			defer func() { finders <- f }()
			f.begin(from, to, true, emit)
			for _, s := range stretches {
				if err := f.scan(ctx, s); err != nil {
					return err
				}
			}
			return f.end(ctx)
		}
	}
	return inOrder(ctx, threads, j.capacity()/2, func(yield func(task[Hit]) bool) {
		err := j.cutTasks(ctx, where, func(stretches []stretch) bool { return yield(run(stretches)) })
		if err != nil && !errors.Is(err, errStopped) {
			yield(func(context.Context, func(Hit) error) error { return err })
		}
	}, emit)
}

// cutTasks divides an area into lists of stretches. A regular expression's match
// depends on those before it, so there a list holds whole documents.
func (j *job) cutTasks(ctx context.Context, where area, yield func([]stretch) bool) error {
	var (
		w       walker
		list    []stretch
		letters uint64
	)
	add := func(s stretch) error {
		s.on = j.match.Strand.set()
		if letters >= taskLetters || len(list) >= taskStretches {
			if err := ctx.Err(); err != nil {
				return err
			}
			if last := &list[len(list)-1]; !j.match.Regex || last.Doc != s.Doc {
				if !yield(list) {
					return errStopped
				}
				list, letters = nil, 0
			} else if len(list) >= 4*taskStretches {
				last.to = s.to
				return nil
			}
		}
		list, letters = append(list, s), letters+s.to-s.from
		return nil
	}
	err := where(func(s span) error {
		return w.each(s, func(s stretch) error {
			for end := s.to; s.from < end; s.from = s.to {
				s.to = min(end, s.from+taskLetters)
				if err := add(s); err != nil {
					return err
				}
			}
			return nil
		})
	})
	if err == nil && len(list) > 0 {
		yield(list)
	}
	return err
}
