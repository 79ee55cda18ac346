package builder

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/ixstore/ixstore/internal/build/write"
)

// Add reads a document into the next commit.
//
// A name that is stored with the same content is skipped. With other content it
// replaces the stored document if [Options.Replace] is set, and is otherwise an
// [ExistsError]. What a name does that comes again within one add is chosen by
// [Options.Repeated]: by default it becomes NAME#2, NAME#3 and so on. Names are
// checked in batches, so an error about one may come from a later call, and it
// ends the writer. The same holds for an error in writing the index, because a
// full batch may be sorted in the background.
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
	w.buffer.Chunk.Begin(entryOf(doc), doc.Metadata)
	w.text = checkedText{ctx: ctx, doc: doc, alphabet: w.catalog.Settings.Alphabet}
	a := addition{writer: w, chunk: &w.buffer.Chunk, text: &w.text}
	err := a.read(ctx)
	w.text = checkedText{}
	if err != nil && w.err == nil {
		a.drop()
	}
	return err
}

// An addition is the state of one call of Add. Its document is the chunk's open entry.
//
// Most documents are only read into the chunk, and their names are checked later, in
// a batch. One that overflows the chunk cannot wait, for its first piece is sorted
// before its end has been seen. So its name is placed when it is first cut, but it
// displaces another document only once it is whole.
type addition struct {
	writer *Writer
	chunk  *write.Chunk
	text   io.Reader // what is left to read
	cut    bool      // it has its number, and some of its pieces may be staged
	placed placement // what its name has met, if it had to be cut
}

// read reads the document to its end.
func (a *addition) read(ctx context.Context) error {
	w := a.writer
	for {
		// Add has just checked this, and a.text watches the context. That is enough for a short text.
		if a.chunk.Last().Piece.Len >= write.StepBytes {
			if err := w.ready(ctx); err != nil {
				return err
			}
		}
		if w.buffer.MustWait() {
			if err := w.buffer.Wait(ctx); err != nil {
				return w.fail(err)
			}
		}
		w.buffer.Reserve()
		room := w.buffer.Room()
		if room <= 0 {
			done, err := a.makeRoom(ctx)
			if done || err != nil {
				return err
			}
			continue
		}
		err := w.buffer.ReadOnce(a.text, room)
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
			break
		}
		if err != nil {
			return err
		}
	}
	a.chunk.Finish()
	if a.cut {
		w.admit(a.chunk.Last())
		w.displace(a.placed)
	}
	return nil
}

// drop takes back a document that could not be read to its end.
func (a *addition) drop() {
	w := a.writer
	if a.cut {
		w.deleted.Add(a.chunk.Last().Piece.Doc)
	}
	if a.placed.suffix > 1 {
		w.summary.Renamed--
	}
	a.chunk.DropLast()
	clear(w.history.suffixes) // The document may have been given a name.
}

// makeRoom empties the full chunk of all but the open document, or of its start.
// It reports whether that document is done with: skipped, or held for the commit.
func (a *addition) makeRoom(ctx context.Context) (done bool, err error) {
	w := a.writer
	err = w.do(ctx, func() error { return w.admitFirst(ctx, a.chunk.Len()-1) })
	if err != nil {
		return false, err
	}
	if w.buffer.Room() > int64(a.chunk.Rows()/8) {
		return false, nil // Skipped documents have left enough to be worth filling.
	}

	// A document that has less than half of the chunk may well fit the next one whole.
	finished := a.chunk.Len() - 1
	length := a.chunk.Last().Piece.Len
	if finished > 0 && length < max(a.chunk.Rows()/2, w.buffer.LeastPiece()) {
		w.admitted.count = 0
		return false, w.do(ctx, func() error { return w.buffer.MakeRoom(ctx, finished) })
	}
	if length < w.buffer.LeastPiece() {
		return false, fmt.Errorf("%s: its metadata leaves no room for its text in the memory budget", describeEntry(a.chunk.Last()))
	}
	if !a.cut {
		done, err = a.placeBeforeCut(ctx)
		if done || err != nil {
			return done, err
		}
	}
	w.admitted.count = 0 // They leave the chunk along with the start of this document.
	return false, w.do(ctx, func() error { return w.buffer.Cut(ctx) })
}

// placeBeforeCut settles the name of a document that is about to be cut. If the name
// is stored, the rest of the document is first compared with the stored one.
func (a *addition) placeBeforeCut(ctx context.Context) (done bool, err error) {
	w := a.writer
	e := a.chunk.Last()
	err = w.do(ctx, func() (err error) {
		a.placed, err = w.place(e, nil, w.admitted.has)
		return err
	})
	if err != nil {
		return false, err
	}
	if a.placed.stored != nil {
		text := io.MultiReader(bytes.NewReader(a.chunk.TextOf(e)), a.text)
		replacement, err := w.meetStored(ctx, e, a.placed, text, a.chunk.MetadataOf(e))
		if err != nil {
			return false, err
		}
		if replacement == nil {
			a.chunk.DropLast()
			return true, nil
		}
		// The replacement starts over, and the chunk has its first letters already.
		_, err = io.CopyN(io.Discard, replacement, int64(e.Piece.Len))
		if err != nil {
			return false, err
		}
		a.text = replacement
	}
	w.giveNumber(e)
	a.cut = true
	return false, nil
}
