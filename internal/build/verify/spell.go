package verify

import (
	"context"
	"iter"
	"math"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// Spelling reads every piece out of one BWT, as a fingerprint. Walking each piece whole
// would leave a single slow walk for a long one, so it takes two rounds.
//
// Evenly spaced rows are waypoints. The first round walks from each waypoint until it
// meets another, and keeps the fingerprint of that stretch of text. These walks are
// short and many. The second round walks from each separator to the first waypoint, and
// from there joins the stretches, up to the start of the piece.

// A stretch is the text from some row back to the next waypoint.
type stretch struct {
	text fingerprint.Text
	next uint64 // the number of that waypoint, or startOfPiece
}

const (
	startOfPiece = math.MaxUint64
	stretchBytes = int64(unsafe.Sizeof(stretch{}))
)

// A spelling is the state of a walk along one stretch.
type spelling struct {
	id     uint64 // its waypoint or piece
	text   fingerprint.Text
	weight uint64 // of the next letter that is put in front
}

// A speller spells one BWT.
type speller struct {
	ix        *segment.Index
	side      bidi.Side
	maxLanes  int       // of each thread
	shift     uint      // waypoint i is row i<<shift
	stretches []stretch // by the waypoint that they start from
}

// Spell takes the two rounds, with as many waypoints as the budget allows.
func (w *walks) Spell(ctx context.Context, side bidi.Side) (part.Spelled, error) {
	// There are 64 waypoints to a page if they fit, and at most one to eight rows.
	shift := max(uint(w.ix.PageBits)-6, 3)
	if !w.ix.Fits(codec.PartBWT) {
		shift = max(shift-2, 3) // More walks then share each read, and end sooner.
	}
	for int64(w.ix.Rows>>shift)*stretchBytes > budget.VerifyStretches(w.memory, w.laneBytes) {
		shift++
	}
	s := &speller{ix: w.ix, side: side, shift: shift, stretches: make([]stretch, w.ix.Rows>>shift+1)}
	s.maxLanes = w.maxLanes(int(unsafe.Sizeof(spelling{})))
	held := int64(len(s.stretches)) * stretchBytes
	w.cache.Reserve(held)
	defer w.cache.Reserve(-held)

	pages := part.BWT.Pages(w.ix.Layout) // The reverse one has as many.
	if err := w.InThreads(ctx, pages, s.walkFromWaypoints); err != nil {
		return part.Spelled{}, err
	}
	shares := make([]part.Spelled, w.threads)
	err := parallel.Share(ctx, w.threads, int((w.ix.Pieces+piecesPerTask-1)/piecesPerTask), func(ctx context.Context, thread int, tasks iter.Seq[int]) (err error) {
		shares[thread], err = s.walkFromSeparators(ctx, tasks)
		return err
	})
	var all part.Spelled
	for _, share := range shares {
		all.Texts += share.Texts
		all.Lengths += share.Lengths
	}
	return all, err
}

const piecesPerTask = 64

// walkFromWaypoints is the first round, for the waypoints in some pages.
func (s *speller) walkFromWaypoints(ctx context.Context, pages iter.Seq[uint64]) error {
	session := s.ix.Begin()
	defer session.End()
	batch := s.newWalker(ctx, session, func(waypoint uint64, found stretch) { s.stretches[waypoint] = found })
	gap := uint64(1) << s.shift
	for page := range pages {
		start := page << s.ix.PageBits
		end := min(start+s.ix.PageRows(), s.ix.Rows)
		firstWaypoint := (start + gap - 1) &^ (gap - 1)
		for row := firstWaypoint; row < end; row += gap {
			if err := batch.Start(row, spelling{id: row >> s.shift, weight: 1}); err != nil {
				return err
			}
		}
	}
	return batch.Finish()
}

// walkFromSeparators is the second round, for the pieces of some tasks.
func (s *speller) walkFromSeparators(ctx context.Context, tasks iter.Seq[int]) (part.Spelled, error) {
	var spelled part.Spelled
	session := s.ix.Begin()
	defer session.End()
	batch := s.newWalker(ctx, session, func(piece uint64, first stretch) {
		text := s.join(first)
		spelled.Texts.Add(piece, text.Value)
		spelled.Lengths.Add(piece, text.Length)
	})
	for task := range tasks {
		first := uint64(task) * piecesPerTask
		for piece := first; piece < min(first+piecesPerTask, s.ix.Pieces); piece++ {
			if err := batch.Start(piece, spelling{id: piece, weight: 1}); err != nil {
				return part.Spelled{}, err
			}
		}
	}
	err := batch.Finish()
	return spelled, err
}

// join returns a whole piece, given the stretch from its separator. The LF mapping is a
// permutation and no step leads to a separator's row, so the stretches cannot cycle.
func (s *speller) join(at stretch) fingerprint.Text {
	text := at.text
	for at.next != startOfPiece {
		at = s.stretches[at.next]
		if s.side == bidi.Right {
			text = fingerprint.Concat(text, at.text)
		} else {
			text = fingerprint.Concat(at.text, text)
		}
	}
	return text
}

// newWalker returns walks that each spell one stretch, and hand it to end.
func (s *speller) newWalker(ctx context.Context, session *fm.Session, end func(id uint64, found stretch)) *fm.Walker[spelling] {
	letters := s.ix.Header.Letters
	betweenWaypoints := uint64(1)<<s.shift - 1
	stepped := func(lane *fm.Lane[spelling], symbol uint16) bool {
		walk := &lane.State
		if symbol == 0 {
			end(walk.id, stretch{text: walk.text, next: startOfPiece})
			return false
		}
		// Going back through a reversed piece meets its letters from left to right.
		if s.side == bidi.Right {
			walk.text.Append(letters[symbol-1])
		} else {
			walk.weight = walk.text.Prepend(letters[symbol-1], walk.weight)
		}
		if lane.Row&betweenWaypoints != 0 {
			return true
		}
		end(walk.id, stretch{text: walk.text, next: lane.Row >> s.shift})
		return false
	}
	return fm.NewWalker(ctx, session, fm.Walk[spelling]{Side: s.side, MaxLanes: s.maxLanes, After: fm.EachLane(stepped)})
}
