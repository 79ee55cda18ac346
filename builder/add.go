package builder

import (
	"bytes"
	"context"
	"fmt"
	"io"
)

// Add reads a document into the next commit.
//
// A name that is stored with the same content is skipped. With other content it
// replaces the stored document if [Options.Replace] is set, and is otherwise an
// [ExistsError]. What a name does that comes again within one add is chosen by
// [Options.Repeated]: by default it becomes NAME#2, NAME#3 and so on. Names are
// checked in batches, so an error about one may come from a later call, and it
// ends the writer.
//
// If the name or metadata is invalid, Text fails, a letter is outside the alphabet,
// or ctx ends while Text is being read, only this document is dropped and the
// writer stays usable.
func (w *Writer) Add(ctx context.Context, doc Document) error {
	if err := w.ready(ctx); err != nil {
		return err
	}
	if err := w.checkDocument(doc); err != nil {
		return err
	}
	w.chunk.begin(entryOf(doc), doc.Metadata)
	a := adding{Writer: w, text: &checkedText{ctx: ctx, doc: doc, alphabet: w.catalog.Settings.Alphabet}}
	err := a.read(ctx)
	if err != nil && w.err == nil {
		a.drop()
	}
	return err
}

// adding is the state of one call of Add. Its document is the chunk's last entry.
type adding struct {
	*Writer
	text io.Reader
	cut  bool // it has its number, and some of its pieces may be staged
	// placed is what its name has met. Only a document that must be cut is placed
	// before it is whole.
	placed placement
}

// drop takes back a document that could not be read to its end.
func (a *adding) drop() {
	if a.cut {
		a.deleted.Add(a.chunk.last().Doc)
	}
	if a.placed.suffix > 1 {
		a.summary.Renamed--
	}
	a.chunk.dropLast()
	clear(a.names.suffixes) // The document may have been given a name.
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
		a.displace(a.placed)
	}
	return nil
}

func (w *Writer) chunkCost() int64 {
	return w.budget.sortCost(w.chunk.rows()+1, uint64(len(w.chunk.entries)), w.chunk.labels)
}

// room returns how many more letters the chunk can take.
func (w *Writer) room() int64 {
	return min((w.chunkBytes()-w.chunkCost())/w.budget.rowBytes, int64(w.budget.sortRows)-int64(w.chunk.rows())-1)
}

func (w *Writer) reserveChunk() error {
	if cost := w.chunkCost(); cost > w.reserved {
		w.reserve(cost + cost/16)
	}
	return nil
}

// makeRoom empties the full chunk of all but the open document, or of its start.
// It reports whether that document is done with: skipped, or held for the commit.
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
func (a *adding) resolveOpen(ctx context.Context) (done bool, err error) {
	c := &a.chunk
	e := c.last()
	err = a.do(ctx, func() (err error) {
		a.placed, err = a.place(e, nil, c.has)
		return err
	})
	if err != nil {
		return false, err
	}
	if a.placed.stored != nil {
		text := io.MultiReader(bytes.NewReader(c.textOf(e)), a.text)
		other, err := a.meetTwin(ctx, e, a.placed, text, c.metadataOf(e))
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
		a.text = other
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
