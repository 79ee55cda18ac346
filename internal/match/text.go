package match

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// A Span is the positions [From, To) of a segment.
type Span struct {
	Segment  *segment.Segment
	From, To uint64
}

// A Stretch is the offsets [From, To) of a live document at which to look for the
// starts of hits. They lie in one piece, and not in its overlap.
type Stretch struct {
	Piece    segment.Piece
	From, To uint64
	Strands  Strands
}

// Access says how the stretches of a check lie.
type Access uint8

// The two kinds of access.
const (
	Scattered  Access = iota // around located rows
	Sequential               // close together, as in a scan
)

// readAhead is the least that sequential access reads at a time, so that short
// documents share the work.
const readAhead = 4096

// Clips are text that a search has copied out for its checks. They may be nil.
type Clips map[*segment.Segment]*segment.Clips

// A TextReader reads the canonical letters of stored documents, into memory of its
// own. The zero value is ready.
type TextReader struct {
	Access Access
	Clips  Clips

	buf  []byte
	held Span // what buf holds; without a segment if it is not one span
}

// spanOf returns the span of offsets [from, to) of p's document, if p holds all
// that the document has of them.
func spanOf(p segment.Piece, from, to uint64) (Span, bool) {
	end := p.Offset + p.Len
	continues := p.Overlap > 0
	if from < p.Offset || from > end || to > end && continues {
		return Span{}, false
	}
	return Span{Segment: p.Segment, From: p.Start + from - p.Offset, To: p.Start + min(to, end) - p.Offset}, true
}

// Read returns offsets [from, to) of p's document, or as many as it has. They are
// valid until the next call.
func (r *TextReader) Read(p segment.Piece, from, to uint64) ([]byte, error) {
	var err error
	want, inPiece := spanOf(p, from, to)
	if !inPiece {
		r.held = Span{}
		r.buf, err = p.AppendDocument(r.buf[:0], from, to, segment.Canonical)
		return r.buf, err
	}
	if r.Clips != nil {
		letters, ok := r.Clips[want.Segment].Get(segment.Range{From: want.From, To: want.To})
		if ok {
			return letters, nil
		}
	}
	if want.Segment != r.held.Segment || want.From < r.held.From || want.To > r.held.To {
		if err := r.load(want); err != nil {
			return nil, err
		}
	}
	return r.buf[want.From-r.held.From : want.To-r.held.From], nil
}

// load makes buf hold a span, and under sequential access perhaps more.
func (r *TextReader) load(want Span) (err error) {
	held := r.held
	r.held = Span{}
	seg := want.Segment
	if r.Access == Scattered {
		r.buf, err = seg.AppendText(r.buf[:0], want.From, want.To, segment.Canonical)
	} else {
		// What is held already may be the end of a block, which is dear to read again.
		kept := 0
		if held.Segment == seg && held.From <= want.From && want.From < held.To {
			kept = copy(r.buf, r.buf[want.From-held.From:])
		}
		end := max(want.To, min(want.From+readAhead, seg.Rows))
		r.buf, err = seg.ScanText(r.buf[:kept], want.From+uint64(kept), end)
	}
	if err == nil {
		r.held = Span{Segment: seg, From: want.From, To: want.From + uint64(len(r.buf))}
	}
	return err
}

// A PlainBuffer holds canonical letters of a text that is in no store.
type PlainBuffer struct {
	Alphabet codec.Alphabet
	Letters  []byte
}

// Fill reads until the buffer has n letters, and reports whether the text ended first.
func (b *PlainBuffer) Fill(ctx context.Context, text io.Reader, n int) (ended bool, err error) {
	for len(b.Letters) < n {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		// The buffer grows by doubling, so that a short text takes little.
		have := len(b.Letters)
		b.Letters = slices.Grow(b.Letters, min(n-have, max(have, readAhead)))
		read, err := text.Read(b.Letters[have:min(cap(b.Letters), n)])
		b.Letters = b.Letters[:have+read]
		if b.Alphabet != codec.Bytes {
			canonical[b.Alphabet].appendTo(b.Letters[:have], b.Letters[have:])
		}
		if errors.Is(err, io.EOF) {
			return true, nil
		}
		if err != nil {
			return false, err
		}
	}
	return false, nil
}
