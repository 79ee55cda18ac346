package match

import (
	"context"
	"io"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/planes"
)

// Most patterns have hits that depend only on the letters near them. Their kind
// implements a WindowMatcher, and this file makes both its checkers from that. They
// cut the starts to look at into windows, and give each window a margin of letters on
// both sides, so that a hit at its edge is judged as in the whole document.

// A Window is some text of one document, with the starts to look at. Its ends count
// as the document's.
type Window struct {
	Document   string
	DocumentID uint64
	Offset     int64 // of its first letter in the document
	From, To   int   // the starts, counted from that letter
	Strands    Strands
	Letters    []byte
	// A matcher that takes planes gets these instead of letters where they are at
	// hand, with the span that they hold.
	Planes *planes.Text
	Source Span
}

// Hit returns the hit at letters [start, end) of the window.
func (w *Window) Hit(pattern, start, end, distance int, strand Strand) Hit {
	return Hit{
		Pattern:    pattern,
		Document:   w.Document,
		DocumentID: w.DocumentID,
		Start:      w.Offset + int64(start),
		End:        w.Offset + int64(end),
		Distance:   distance,
		Reverse:    strand == Reverse,
	}
}

// Needs say what a matcher's windows must have.
type Needs struct {
	Before int  // letters before the first start
	After  int  // letters from the last start on
	Planes bool // bit planes will do in place of letters
}

// windowLen returns how many starts go in a window. It fits the second-level cache,
// unless the margin would then be much of the work.
func (n Needs) windowLen() int { return max(1<<17, 4*n.After) }

// A WindowMatcher finds hits in windows. It serves one goroutine.
type WindowMatcher interface {
	// Choose sets the patterns to look for to [from, to).
	Choose(from, to int, access Access) Needs
	// Match emits the hits that start in a window, by start.
	Match(ctx context.Context, w *Window, emit func(Hit) error) error
}

// NewWindowChecker returns a Checker that gives m one window after another.
func NewWindowChecker(m WindowMatcher, clips Clips, ends Ends) Checker {
	return &windowChecker{matcher: m, ends: ends, text: TextReader{Clips: clips}}
}

type windowChecker struct {
	matcher WindowMatcher
	needs   Needs
	emit    func(Hit) error

	text   TextReader
	planes planes.Text
	window Window

	ends Ends
	ring []byte // the letters of a window that goes round an end
}

func (c *windowChecker) Begin(from, to int, access Access, emit func(Hit) error) {
	c.needs = c.matcher.Choose(from, to, access)
	c.emit = emit
	c.text.Access = access
}

func (c *windowChecker) End(context.Context) error { return nil }

func (c *windowChecker) Check(ctx context.Context, s Stretch) error {
	step := uint64(c.needs.windowLen())
	for from := s.From; from < s.To; from += step {
		to := min(from+step, s.To)
		if err := ctx.Err(); err != nil {
			return err
		}
		if c.ends != Linear {
			if err := c.checkInRing(ctx, &s, from, to); err != nil {
				return err
			}
			continue
		}
		if err := c.load(&s, from, to); err != nil {
			return err
		}
		if err := c.matcher.Match(ctx, &c.window, c.emit); err != nil {
			return err
		}
	}
	return nil
}

// load sets the window to the starts [from, to) of a stretch.
func (c *windowChecker) load(s *Stretch, from, to uint64) (err error) {
	first := from - min(from, uint64(c.needs.Before))
	end := to - 1 + uint64(c.needs.After)
	w := &c.window
	*w = Window{Document: s.Piece.Name, DocumentID: s.Piece.Doc, Offset: int64(first), Strands: s.Strands}

	source, inPiece := spanOf(s.Piece, first, end)
	if inPiece && c.needs.Planes && !source.Segment.NoText {
		// Planes start at a multiple of 64. What that adds before the piece ends in
		// a separator, which no hit crosses.
		extra := source.From % 64
		source.From -= extra
		w.Offset -= int64(extra)
		w.Planes = &c.planes
		w.Source = source
		err = source.Segment.Planes(&c.planes, source.From, source.To)
	} else {
		w.Letters, err = c.text.Read(s.Piece, first, end)
	}
	w.From = int(int64(from) - w.Offset)
	w.To = int(int64(to) - w.Offset)
	return err
}

// NewPlainWindowChecker returns a PlainChecker that slides a window over each text,
// for all of m's patterns.
func NewPlainWindowChecker(m WindowMatcher, patterns int, a codec.Alphabet, strands Strands) PlainChecker {
	return &plainWindowChecker{
		matcher: m,
		needs:   m.Choose(0, patterns, Sequential),
		strands: strands,
		buf:     PlainBuffer{Alphabet: a},
	}
}

type plainWindowChecker struct {
	matcher WindowMatcher
	needs   Needs
	strands Strands
	buf     PlainBuffer
}

func (c *plainWindowChecker) Check(ctx context.Context, name string, text io.Reader, emit func(Hit) error) error {
	c.buf.Letters = c.buf.Letters[:0]
	w := Window{Document: name, Strands: c.strands}
	for {
		ended, err := c.buf.Fill(ctx, text, w.From+c.needs.windowLen()+c.needs.After)
		if err != nil {
			return err
		}
		w.Letters = c.buf.Letters
		w.To = len(w.Letters)
		if ended {
			return c.matcher.Match(ctx, &w, emit)
		}
		w.To -= c.needs.After
		if err := c.matcher.Match(ctx, &w, emit); err != nil {
			return err
		}
		// Keep the starts that are left, and the margin before them.
		done := w.To - c.needs.Before
		kept := copy(c.buf.Letters, c.buf.Letters[done:])
		c.buf.Letters = c.buf.Letters[:kept]
		w.Offset += int64(done)
		w.From = c.needs.Before
	}
}
