package regexkind

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/regex"
	"github.com/ixstore/ixstore/internal/segment"
)

// Where a match starts depends on where the one before it ended, so both checkers
// hand the matcher whole documents, to read from as it needs.

func (b *batch) NewChecker(share budget.Share, _ match.Clips) match.Checker {
	return &checker{matcher: matcher{batch: b, share: share}}
}

// A checker holds back the stretches of a document until it has them all.
type checker struct {
	matcher matcher
	emit    func(match.Hit) error
	text    match.TextReader
	piece   segment.Piece // of the document at hand
	ranges  []regex.Range // its stretches so far
}

func (c *checker) Begin(from, to int, access match.Access, emit func(match.Hit) error) {
	c.matcher.choose(from, to)
	c.emit = emit
	c.text.Access = access
	c.ranges = c.ranges[:0]
}

func (c *checker) Check(ctx context.Context, s match.Stretch) error {
	if len(c.ranges) > 0 && s.Piece.Doc != c.piece.Doc {
		if err := c.End(ctx); err != nil {
			return err
		}
	}
	if len(c.ranges) == 0 {
		c.piece = s.Piece
	}
	c.ranges = appendRange(c.ranges, regex.Range{From: int64(s.From), To: int64(s.To)})
	return nil
}

// appendRange joins a range to the last one if they touch.
func appendRange(ranges []regex.Range, r regex.Range) []regex.Range {
	last := len(ranges) - 1
	if last >= 0 && r.From <= ranges[last].To {
		ranges[last].To = r.To
		return ranges
	}
	return append(ranges, r)
}

// End searches the document at hand.
func (c *checker) End(ctx context.Context) error {
	ranges := c.ranges
	c.ranges = c.ranges[:0]
	if len(ranges) == 0 {
		return nil
	}
	size, err := c.piece.DocumentLen()
	if err != nil {
		return err
	}
	doc := &document{name: c.piece.Name, id: c.piece.Doc, text: c, size: int64(size)}
	whole := len(ranges) == 1 && ranges[0] == regex.Range{To: doc.size}
	if !whole {
		doc.factorsIn = ranges
	}
	return c.matcher.match(ctx, doc, c.emit)
}

// ReadAt reads the document at hand.
func (c *checker) ReadAt(b []byte, at int64) (int, error) {
	letters, err := c.text.Read(c.piece, uint64(at), uint64(at)+uint64(len(b)))
	if err == nil && len(letters) < len(b) {
		err = io.EOF
	}
	return copy(b, letters), err
}

func (b *batch) NewPlainChecker(share budget.Share) match.PlainChecker {
	c := &plainChecker{
		matcher: matcher{batch: b, share: share},
		buf:     match.PlainBuffer{Alphabet: b.opts.Alphabet},
	}
	c.matcher.choose(0, len(b.expressions))
	return c
}

// A plainChecker holds a short document in memory, and a long one in a temporary file.
type plainChecker struct {
	matcher matcher
	buf     match.PlainBuffer
}

func (c *plainChecker) Check(ctx context.Context, name string, text io.Reader, emit func(match.Hit) error) error {
	ended, err := c.refill(ctx, text)
	if err != nil {
		return err
	}
	if ended {
		doc := &document{name: name, text: bytes.NewReader(c.buf.Letters), size: int64(len(c.buf.Letters))}
		return c.matcher.match(ctx, doc, emit)
	}

	file, err := os.CreateTemp("", "ixstore-scan-")
	if err != nil {
		return err
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	err = os.Remove(file.Name())
	if err != nil {
		defer os.Remove(file.Name())
	}
	defer file.Close()
	doc := &document{name: name, text: file}
	for {
		if _, err := file.Write(c.buf.Letters); err != nil {
			return err
		}
		doc.size += int64(len(c.buf.Letters))
		if ended {
			return c.matcher.match(ctx, doc, emit)
		}
		ended, err = c.refill(ctx, text)
		if err != nil {
			return err
		}
	}
}

// refill replaces the buffer by the next letters of a text.
func (c *plainChecker) refill(ctx context.Context, text io.Reader) (ended bool, err error) {
	c.buf.Letters = c.buf.Letters[:0]
	return c.buf.Fill(ctx, text, budget.PlainTextBytes)
}
