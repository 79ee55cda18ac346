package builder

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
)

// A BWT whose LF mapping is a permutation, and which spells each piece from that
// piece's separator, is the BWT of these pieces. The checks here run one after
// the other, so that each has the whole cache.
func (a *audit) checkWalks(ctx context.Context) error {
	for _, side := range sides(a.s.Settings) {
		if err := a.blame(partOf(side), a.spell(ctx, side)); err != nil {
			return err
		}
	}
	// The text is taken to be right, unless both directions outvote it.
	forward, reverse := a.indexPrints[bidi.Left], a.indexPrints[bidi.Right]
	switch {
	case a.s.NoText:
		a.require(a.s.OneWay || forward == reverse || a.damaged(), codec.PartReverse, "its two directions spell different texts")
	case !a.s.OneWay && forward == reverse && !a.damaged():
		a.require(forward == a.textPrint, codec.PartText, "its text is not the one that its index spells")
	default:
		for _, side := range sides(a.s.Settings) {
			a.require(a.indexPrints[side] == a.textPrint, partOf(side), "its "+partOf(side).String()+" does not spell its text")
		}
	}
	if a.damaged(codec.PartBWT) {
		return nil
	}
	if err := a.blame(codec.PartSamples, a.checkSamples(ctx)); err != nil {
		return err
	}
	if !a.damaged(codec.PartSamples) {
		if err := a.blame(codec.PartAnchors, a.checkAnchors(ctx)); err != nil {
			return err
		}
	}
	return a.blame(codec.PartDead, a.checkDeadRows(ctx))
}

// inThreads calls work in each thread with a source of the numbers of a part's
// pages, which hands out each once.
func (a *audit) inThreads(ctx context.Context, part codec.Part, work func(context.Context, func() (uint64, bool)) error) error {
	var taken atomic.Uint64
	next := func() (uint64, bool) {
		page := taken.Add(1) - 1
		if page >= a.s.Pages(part) {
			return 0, false
		}
		a.advance(walkWork)
		return page, true
	}
	g, ctx := errgroup.WithContext(ctx)
	threads := a.Threads
	if a.ix.Stepper(bidi.Left).Lanes() > 1<<12 {
		threads = 1 // One batch takes all the memory that there is for batches.
	}
	for range threads {
		g.Go(func() error { return work(ctx, next) })
	}
	return g.Wait()
}

// A link is the text from one evenly spaced row back to the next that a walk meets.
type link struct {
	print fingerprint
	next  uint64 // or noLink at the start of a piece
}

const noLink = math.MaxUint64

// A speller finds the fingerprints of the pieces in one BWT. Walking each piece
// whole would leave a single slow walk for a long one, so it first walks from
// every so many rows to the next such row, and then joins these links.
type speller struct {
	*audit
	side  bidi.Side
	shift uint // rows that are multiples of 1<<shift have a link
}

// lanes returns walks that call end with the link that each has spelled.
func (sp speller) lanes(ctx context.Context, end func(id uint64, l link)) *lanes {
	letters := sp.ix.Header.Letters
	return newLanes(ctx, sp.ix.Stepper(sp.side), func(l *lane, symbol uint16, row uint64) bool {
		switch {
		case symbol == 0:
			end(l.id, link{l.print, noLink})
			return false
		case sp.side == bidi.Right:
			l.print.push(letters[symbol-1])
		default: // The letters come from right to left.
			l.print = fingerprint{mulAdd(l.power, uint64(letters[symbol-1])+1, l.print.value), l.print.length + 1}
			l.power = mulAdd(l.power, point, 0)
		}
		if row&(1<<sp.shift-1) != 0 {
			return true
		}
		end(l.id, link{l.print, row >> sp.shift})
		return false
	})
}

func (a *audit) spell(ctx context.Context, side bidi.Side) error {
	s, linkBytes := a.s, int64(unsafe.Sizeof(link{}))
	sp := speller{a, side, max(uint(s.PageBits)-6, 3)}
	for int64(s.Rows>>sp.shift)*linkBytes > a.store.Memory()/16 {
		sp.shift++
	}
	links, gap := make([]link, s.Rows>>sp.shift+1), uint64(1)<<sp.shift
	backend.Of(a.store).Cache().Reserve(int64(len(links)) * linkBytes)
	defer backend.Of(a.store).Cache().Reserve(-int64(len(links)) * linkBytes)
	err := a.inThreads(ctx, partOf(side), func(ctx context.Context, nextPage func() (uint64, bool)) error {
		walks := sp.lanes(ctx, func(id uint64, l link) { links[id] = l })
		for page, ok := nextPage(); ok; page, ok = nextPage() {
			for row := (page<<s.PageBits + gap - 1) &^ (gap - 1); row < min((page+1)<<s.PageBits, s.Rows); row += gap {
				if err := walks.start(row, lane{id: row >> sp.shift, power: 1}); err != nil {
					return err
				}
			}
		}
		return walks.finish()
	})
	if err != nil {
		return err
	}
	// No step leads to a separator's row, so a walk from there cannot cycle.
	var lengths tally
	walks := sp.lanes(ctx, func(piece uint64, l link) {
		print := l.print
		for l.next != noLink {
			if l = links[l.next]; side == bidi.Right {
				print = print.then(l.print)
			} else {
				print = l.print.then(print)
			}
		}
		a.indexPrints[side].add(piece, print.value)
		lengths.add(piece, print.length)
	})
	for piece := range s.Pieces {
		if err := walks.start(piece, lane{id: piece, power: 1}); err != nil {
			return err
		}
	}
	err = walks.finish()
	a.require(err != nil || lengths == a.table.lengths, partOf(side), "its "+partOf(side).String()+" gives its pieces the wrong lengths")
	return err
}

// A locator checks, in batches, that rows have the positions that they should.
type locator struct {
	ctx        context.Context
	ix         *segment.Index
	fault      string
	rows, want []uint64
	// back, if set, first takes each row one step back, unless it starts a piece.
	back *segment.Stepper
	size int
}

func (a *audit) locator(ctx context.Context, fault string) *locator {
	return &locator{ctx: ctx, ix: a.ix, fault: fault, size: max(a.ix.Stepper(bidi.Left).Lanes(), int(min(a.store.Memory()>>11, 1<<18)))}
}

func (l *locator) expect(row, position uint64) error {
	if l.rows, l.want = append(l.rows, row), append(l.want, position); len(l.rows) < l.size {
		return nil
	}
	return l.flush()
}

func (l *locator) flush() error {
	rows, want := l.rows, l.want
	l.rows, l.want = rows[:0], want[:0]
	if l.back != nil {
		symbols := make([]uint16, len(rows))
		if err := l.back.Follow(rows, symbols); err != nil {
			return err
		}
		n := 0
		for i, symbol := range symbols {
			if symbol != 0 {
				rows[n], want[n] = rows[i], want[i]-1
				n++
			}
		}
		rows, want = rows[:n], want[:n]
	}
	err := l.ix.Locate(l.ctx, rows)
	if err == nil && !slices.Equal(rows, want) {
		err = l.ix.Damaged(l.fault)
	}
	return err
}

// checkSamples checks the end of each piece, and each sample against the one
// before it in the text. Together these fix all of them.
func (a *audit) checkSamples(ctx context.Context) error {
	const fault = "a suffix-array sample has the wrong position"
	ends := a.locator(ctx, fault)
	for p, err := range a.s.AllPieces() {
		if err == nil {
			err = ends.expect(p.Index, p.End())
		}
		if err != nil {
			return err
		}
	}
	if err := ends.flush(); err != nil {
		return err
	}
	return a.inThreads(ctx, codec.PartSamples, func(ctx context.Context, nextPage func() (uint64, bool)) error {
		l := a.locator(ctx, fault)
		l.back = a.ix.Stepper(bidi.Left)
		for page, ok := nextPage(); ok; page, ok = nextPage() {
			samples, err := a.s.SamplesPage(page)
			if err != nil {
				return err
			}
			for row, position := range samples.All() {
				if err := l.expect(page<<a.s.PageBits+uint64(row), position); err != nil {
					return err
				}
			}
		}
		return l.flush()
	})
}

func (a *audit) checkAnchors(ctx context.Context) error {
	s, l := a.s, a.locator(ctx, "an anchor has the wrong row")
	stride, per := s.AnchorStride(), s.PageItems(codec.PartAnchors)
	for number := range s.Pages(codec.PartAnchors) {
		page, err := s.AnchorsPage(number)
		for i := number * per; err == nil && i < (number+1)*per && i*stride < s.Rows; i++ {
			if anchor := page.At(int(i % per)); anchor.Row != 0 {
				err = l.expect(anchor.Row, i*stride+anchor.Offset)
			}
		}
		if err != nil {
			return err
		}
	}
	return l.flush()
}

// checkDeadRows walks through the deleted pieces and the overlaps.
func (a *audit) checkDeadRows(ctx context.Context) error {
	if a.s.Dead == 0 {
		return nil
	}
	var marked, walked tally
	walks := newLanes(ctx, a.ix.Stepper(bidi.Left), func(l *lane, _ uint16, row uint64) bool {
		walked.add(row, 0)
		l.id--
		return l.id > 0
	})
	for p, err := range a.s.AllPieces() {
		deleted := false
		if err == nil {
			deleted, err = p.Deleted()
		}
		if err != nil {
			return err
		}
		steps := p.Overlap
		if deleted {
			steps = p.Len
			walked.add(p.Index, 0)
		}
		if steps > 0 {
			if err := walks.start(p.Index, lane{id: steps}); err != nil {
				return err
			}
		}
	}
	err := cmp.Or(walks.finish(), a.s.EachDead(0, a.s.Rows, func(row uint64) { marked.add(row, 0) }))
	a.require(err != nil || marked == walked, codec.PartDead, "its dead rows are not those of its deleted pieces and overlaps")
	return err
}
