package builder

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/ixstore/ixstore/codec"
)

// A Document is what [Writer.Add] takes. A corpus.Document converts to it.
type Document struct {
	// Name is 1 to [codec.MaxNameLen] bytes.
	Name string
	// Metadata is a JSON value that is kept with the document, or nil.
	Metadata json.RawMessage
	// Text is read to its end. Nil is an empty text.
	Text io.Reader
	// Source and Line, if set, say in messages where the document comes from.
	Source string
	Line   int64
}

func (e *entry) String() string {
	switch {
	case e.line > 0:
		return fmt.Sprintf("%s:%d: document %.200q", e.source, e.line, e.Name)
	case e.source != "" && e.source != e.Name:
		return fmt.Sprintf("%s: document %.200q", e.source, e.Name)
	}
	return fmt.Sprintf("document %.200q", e.Name)
}

func (e *entry) badName() error {
	return fmt.Errorf("%v: a name must have 1 to %d bytes", e, codec.MaxNameLen)
}

// Add reads a document into the next commit.
//
// A name that comes again within one add becomes NAME#2, NAME#3 and so on. A name
// that is stored with the same content is skipped. With other content it replaces
// the stored document if [Options.Replace] is set, and is otherwise an error that
// wraps [ErrExists]. Names are checked in batches, so that error may come from a
// later call, and it ends the writer.
//
// If the name or metadata is invalid, Text fails, or a letter is outside the
// alphabet, only this document is dropped and the writer stays usable.
func (w *Writer) Add(ctx context.Context, doc Document) error {
	if err := w.do(ctx, func() error { return nil }); err != nil {
		return err
	}
	e := entry{Piece: codec.Piece{Name: doc.Name}, source: doc.Source, line: doc.Line}
	switch limit := min(w.budget.sortBytes/8, codec.MaxMetadataLen); {
	case doc.Name == "" || len(doc.Name) > codec.MaxNameLen:
		return e.badName()
	case int64(len(doc.Metadata)) > limit:
		return fmt.Errorf("%v: %d bytes of metadata are more than the memory budget allows, %d", e.String(), len(doc.Metadata), limit)
	case len(doc.Metadata) > 0 && !json.Valid(doc.Metadata):
		return fmt.Errorf("%v: its metadata is not valid JSON", e.String())
	case doc.Text == nil:
		doc.Text = strings.NewReader("")
	}
	w.chunk.begin(e, doc.Metadata)
	a := adding{Writer: w, text: doc.Text}
	err := a.read(ctx)
	if err != nil && w.err == nil {
		if a.cut {
			w.deleted.Add(w.chunk.last().Doc)
		}
		w.chunk.dropLast()
		clear(w.names.suffixes) // The document may have been given a name.
	}
	return err
}

// adding is the state of one call of Add. Its document is the chunk's last entry.
type adding struct {
	*Writer
	text io.Reader
	cut  bool // some of its pieces are staged, and its name is resolved
	// replaces is the stored document that a cut one deletes once it is whole.
	replaces *uint64
}

// readSize is the most text that is read between two looks at the context.
const readSize = 256 << 10

func (a *adding) read(ctx context.Context) error {
	c := &a.chunk
	for {
		if err := a.do(ctx, a.reserveChunk); err != nil {
			return err
		}
		room := a.room()
		if room <= 0 {
			if done, err := a.makeRoom(ctx); done || err != nil {
				return err
			}
			continue
		}
		buf := c.spare(int(min(room, readSize, max(int64(cap(c.text)-len(c.text))-1, 512))), a.budget.sortRows)
		n, err := a.text.Read(buf)
		if i := a.catalog.Settings.Alphabet.Check(buf[:n]); i >= 0 {
			e := c.last()
			return fmt.Errorf("%v: %q at offset %d is %w, %s", e, buf[i:i+1], e.Offset+e.Len+uint64(i), ErrAlphabet, a.catalog.Settings.Alphabet)
		}
		c.extend(n)
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
			break
		} else if err != nil {
			return err
		}
	}
	c.finish()
	if a.cut {
		a.take(c.last())
		if a.replaces != nil {
			a.replace(*a.replaces)
		}
	}
	return nil
}

func (w *Writer) chunkCost() int64 {
	return w.budget.sortCost(w.chunk.rows()+1, uint64(len(w.chunk.entries)), w.chunk.labels)
}

// room returns how many more letters the chunk can take.
func (w *Writer) room() int64 {
	return min((w.budget.sortBytes-w.chunkCost())/w.budget.rowBytes, int64(w.budget.sortRows)-int64(w.chunk.rows())-1)
}

func (w *Writer) reserveChunk() error {
	if cost := w.chunkCost(); cost > w.reserved {
		w.reserve(cost + cost/16)
	}
	return nil
}

// makeRoom empties the full chunk of all but the open document, or of its start.
// It reports whether that document has turned out to be stored already.
func (a *adding) makeRoom(ctx context.Context) (done bool, err error) {
	c := &a.chunk
	if err := a.do(ctx, func() error { return a.resolveFirst(ctx, len(c.entries)-1) }); err != nil {
		return false, err
	}
	if a.room() > int64(c.rows()/8) {
		return false, nil // Skipped documents have left enough.
	}
	if n := len(c.entries) - 1; n > 0 && c.last().Len < max(c.rows()/2, 2*a.catalog.Settings.Overlap()) {
		return false, a.do(ctx, func() error { return a.flushFirst(ctx, n) })
	}
	if c.last().Len < 2*a.catalog.Settings.Overlap() {
		return false, fmt.Errorf("%v: its metadata leaves no room for its text in the memory budget", c.last())
	}
	if !a.cut {
		if done, err := a.resolveOpen(ctx); done || err != nil {
			return done, err
		}
	}
	return false, a.do(ctx, func() error { return a.cutOpen(ctx) })
}

// resolveOpen settles the name of a document that is about to be cut. If the name
// is stored, the rest of the document is first compared with the stored one.
func (a *adding) resolveOpen(ctx context.Context) (stored bool, err error) {
	c := &a.chunk
	e := c.last()
	var twin *twin
	if a.do(ctx, func() (err error) { twin, _, err = a.place(e, nil, c.has); return err }) != nil {
		return false, a.err
	}
	if twin != nil {
		other, err := a.meetTwin(ctx, e, twin, io.MultiReader(bytes.NewReader(c.textOf(e)), a.text), c.metadataOf(e))
		if err != nil {
			return false, err
		}
		if other == nil {
			c.dropLast()
			return true, nil
		}
		if _, err := io.CopyN(io.Discard, other, int64(e.Len)); err != nil {
			return false, err
		}
		a.text, a.replaces = other, &twin.Doc
	}
	a.number(e)
	a.cut = true
	return false, nil
}

// cutOpen stages the chunk, and starts the open document's next piece with the
// overlap.
func (w *Writer) cutOpen(ctx context.Context) error {
	c, overlap := &w.chunk, w.catalog.Settings.Overlap()
	next := *c.last()
	next.Offset += next.Len - overlap
	shared := bytes.Clone(c.text[c.rows()-overlap:])
	c.last().Overlap = overlap
	c.finish()
	if err := w.flush(ctx); err != nil {
		return err
	}
	c.begin(next, nil)
	c.extend(copy(c.spare(len(shared), w.budget.sortRows), shared))
	return nil
}

// flush stages the chunk as a segment.
func (w *Writer) flush(ctx context.Context) error { return w.flushFirst(ctx, len(w.chunk.entries)) }

// flushFirst stages the chunk's first n entries, which are finished and named.
func (w *Writer) flushFirst(ctx context.Context, n int) error {
	if n == 0 {
		return nil
	}
	w.chunk.taken = nil
	s, err := w.build(ctx, &w.chunk, n)
	if err != nil {
		return err
	}
	w.chunk.dropFirst(n)
	w.catalog.Segments = append(w.catalog.Segments, s)
	return nil
}
