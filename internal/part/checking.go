package part

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/parallel"
)

// Checks are the steps in which a part is verified. Each step is taken for all parts
// before the next, and any may be nil. A check reports a contradiction through
// [Audit.Require]. An error that it returns counts against its part if it wraps
// [codec.ErrCorrupt], and otherwise ends the verification.
//
// Some step before Deep must read every page of the part.
type Checks struct {
	// Gather finds the facts that other parts are held against. The parts take this
	// step one after the other.
	Gather func(context.Context, *Audit) error
	// Pages decodes the part, and compares it with those facts. The parts take this
	// step concurrently.
	Pages func(context.Context, *Audit) error
	// Compare draws conclusions from what several parts have found.
	Compare func(*Audit)
	// Deep walks through the index. It runs only in a deep verification that has found
	// nothing in the steps before, and for one part at a time, which so has the whole
	// cache.
	Deep func(context.Context, *Audit) error
	// WalksPerPage says that a deep verification starts walks from each page of the
	// part. It weighs the part in reports of progress.
	WalksPerPage bool
}

// An Audit is the verification of one segment: what its checks read, what they have
// learnt, and the damage that they have found.
type Audit struct {
	Layout  codec.Layout
	Segment Reader
	Index   Walks          // for deep checks alone
	Pool    *parallel.Pool // helps with the step Pages, and may be nil
	Store   *StoreFacts
	Last    bool // the segment is the store's last
	Deep    bool // deep checks may follow

	// Each of these is filled in by the check of the part that it is named for.
	header          *codec.Header // nil if it is damaged
	table           tableFacts
	text            textFacts
	differsFromText [codec.MaxParts]bool

	mu     sync.Mutex
	damage map[codec.Part]error // the first fault of each part
}

// StoreFacts is what the checks carry from one segment to the next.
type StoreFacts struct {
	// NextDoc is greater than the number of any document.
	NextDoc uint64

	order pieceOrder
	// overlap is the text that the next live piece must start with, if that is known.
	overlap []byte
}

// A Reader reads the segment under audit. It is safe for concurrent use.
type Reader interface {
	// Raw hands use the encoded bytes of a page.
	Raw(id codec.Part, number uint64, use func([]byte) error) error
	// Header reads the segment's header.
	Header() (codec.Header, error)
	// EachPiece calls use for each piece in order, until there is an error.
	EachPiece(use func(index uint64, p *codec.Piece) error) error
	// IsDeleted reports whether the piece with the given index is deleted.
	IsDeleted(index uint64) (bool, error)
	// AppendText appends the letters at positions [from, to), as they were added.
	AppendText(dst []byte, from, to uint64) ([]byte, error)
	// AppendCanonical is AppendText in the letters that searches see.
	AppendCanonical(dst []byte, from, to uint64) ([]byte, error)
	// Damaged returns an error that names the segment and a fault.
	Damaged(fault string) error
}

// Walks answers the questions that take walks through the index under audit.
type Walks interface {
	// Spell reads all pieces out of one BWT.
	Spell(ctx context.Context, side bidi.Side) (Spelled, error)
	// RowsBeforeEnds walks back from the separator of each piece, by as many letters
	// as steps says. It returns the pairs (row, 0) of the rows that it steps to.
	RowsBeforeEnds(ctx context.Context, steps func(index uint64, p *codec.Piece) (uint64, error)) (fingerprint.Multiset, error)
	// Positions returns a check that rows have given positions. It uses all threads.
	Positions(ctx context.Context, fault string) PositionCheck
	// PositionsByPredecessor is Positions for rows that are sampled, and would only
	// vouch for themselves. It locates the row one letter back in the text, and
	// passes over a row that starts a piece. It uses one thread.
	PositionsByPredecessor(ctx context.Context, fault string) PositionCheck
	// InThreads shares out the page numbers below pages among some calls of work.
	InThreads(ctx context.Context, pages uint64, work func(context.Context, iter.Seq[uint64]) error) error
}

// Spelled is what a BWT says of the pieces.
type Spelled struct {
	Texts   fingerprint.Multiset // of (index, fingerprint of its letters)
	Lengths fingerprint.Multiset // of (index, length)
}

// A PositionCheck locates rows in batches, so a fault may surface in a later call.
type PositionCheck interface {
	Expect(row, position uint64) error
	// Flush checks the rows that are still waiting.
	Flush() error
}

// Blame records err against a part if it is damage, and otherwise returns it.
func (a *Audit) Blame(id codec.Part, err error) error {
	if !errors.Is(err, codec.ErrCorrupt) {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.damage == nil {
		a.damage = map[codec.Part]error{}
	}
	if a.damage[id] == nil {
		a.damage[id] = err
	}
	return nil
}

// Require records a fault of a part unless an invariant holds.
func (a *Audit) Require(holds bool, id codec.Part, fault string) {
	if !holds {
		_ = a.Blame(id, a.Segment.Damaged(fault))
	}
}

// Damage returns the first fault that was found in a part, or nil.
func (a *Audit) Damage(id codec.Part) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.damage[id]
}

// Sound reports whether no fault has been found so far.
func (a *Audit) Sound() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.damage) == 0
}

// Finish ends an audit. Where the overlap that it has read is in doubt, the next
// segment is not held against it.
func (a *Audit) Finish() {
	if a.damaged(codec.PartPieces) || a.damaged(codec.PartText) || !a.table.deletionsKnown {
		a.Store.overlap = nil
	}
}

func (a *Audit) damaged(id codec.Part) bool { return a.Damage(id) != nil }

// A decoder is the Decode of a part. A part's checks name its function, since Go lets
// no variable's initializer refer to that variable.
type decoder[T Page] = func(in Context, encoded []byte, number uint64) (*T, error)

// readPage reads and decodes one page, and does not cache it.
func readPage[T Page](a *Audit, id codec.Part, decode decoder[T], in Context, number uint64) (*T, error) {
	var page *T
	err := a.Segment.Raw(id, number, func(encoded []byte) error {
		var err error
		page, err = decode(in, encoded, number)
		if err != nil {
			return fmt.Errorf("%v: %w", a.Layout.Key(id, number), err)
		}
		return nil
	})
	return page, err
}

// eachPage decodes so many pages of a part, until one fails. use may be nil.
func eachPage[T Page](ctx context.Context, a *Audit, id codec.Part, pages uint64, decode decoder[T], use func(*T)) error {
	for number := range pages {
		page, err := readPage(a, id, decode, Context{Layout: a.Layout}, number)
		err = cmp.Or(ctx.Err(), err)
		if err != nil {
			return err
		}
		if use != nil {
			use(page)
		}
	}
	return nil
}
