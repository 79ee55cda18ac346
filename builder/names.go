package builder

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/internal/segment"
)

// names tells the documents that the current add has met from older ones.
type names struct {
	firstDoc uint64           // the number of its first document
	skipped  roaring64.Bitmap // the older documents that it has brought again
	// suffixes has the last number given to names that come often, so that the
	// search for a free one need not start at 2.
	suffixes map[string]int
	imported []importSource
}

const maxSuffixes = 1 << 14

func (n *names) reset(nextDoc uint64) { *n = names{firstDoc: nextDoc, suffixes: map[string]int{}} }

func (n *names) met(doc uint64) bool { return doc >= n.firstDoc || n.skipped.Contains(doc) }

// A twin is the first piece of a stored document that has a new one's name.
type twin = segment.Piece

func numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	return name + "#" + strconv.Itoa(n)
}

// resolve settles the names of the whole chunk.
func (w *Writer) resolve(ctx context.Context) error { return w.resolveFirst(ctx, len(w.chunk.entries)) }

// resolveFirst settles the names of the chunk's first n entries, and drops those
// that are stored already.
func (w *Writer) resolveFirst(ctx context.Context, n int) error {
	c := &w.chunk
	if c.settled >= n {
		return nil
	}
	first := c.settled
	known, err := w.lookUp(ctx, n-first, func(i int) string { return c.entries[first+i].Name })
	if err != nil {
		return err
	}
	return c.keep(first, func(i int, e *entry) (bool, error) {
		if err := ctx.Err(); err != nil || i >= n {
			return true, err
		}
		t, _, err := w.place(e, known, c.has)
		if err != nil {
			return false, err
		}
		if t != nil {
			if other, err := w.meetTwin(ctx, e, t, bytes.NewReader(c.textOf(e)), c.metadataOf(e)); other == nil || err != nil {
				return false, err
			}
			w.replace(t.Doc)
		}
		w.number(e)
		w.take(e)
		return true, nil
	})
}

// meetTwin skips a document whose name is stored with the same content, and
// returns nil. Otherwise it fails, unless the document may replace the stored one:
// then it returns a reader of all its text. A failure of text alone leaves the
// writer usable.
func (w *Writer) meetTwin(ctx context.Context, e *entry, t *twin, text io.Reader, metadata []byte) (io.Reader, error) {
	if w.opts.Replace {
		var stored []byte
		err := w.do(ctx, func() (err error) { stored, err = t.AppendMetadata(nil); return err })
		if err != nil || !bytes.Equal(stored, metadata) {
			return text, err
		}
	}
	other, err := w.otherText(ctx, t, text)
	switch {
	case err != nil:
		return nil, err
	case other == nil:
		w.names.skipped.Add(t.Doc)
		w.summary.Skipped++
	case !w.opts.Replace:
		return nil, w.do(ctx, func() error { return fmt.Errorf("%v: %w", e, ErrExists) })
	}
	return other, nil
}

// replace deletes a document with the next commit, for another has its name.
func (w *Writer) replace(doc uint64) {
	w.deleted.Add(doc)
	w.summary.Replaced++
}

// place gives e the first of NAME, NAME#2, ... that this add has not yet met, and
// returns the older document of that name, if any, and the number. taken knows the
// names that are not yet staged. known may be nil.
func (w *Writer) place(e *entry, known *lookup, taken func(string) (bool, error)) (*twin, int, error) {
	for n := w.names.suffixes[e.Name] + 1; ; n++ {
		name := numbered(e.Name, n)
		if ok, err := taken(name); err != nil {
			return nil, 0, err
		} else if ok {
			continue
		}
		t, err := w.find(name, known)
		if err != nil {
			return nil, 0, err
		}
		if t != nil && w.names.met(t.Doc) {
			continue
		}
		if n > 2 {
			if len(w.names.suffixes) >= maxSuffixes {
				clear(w.names.suffixes)
			}
			w.names.suffixes[e.Name] = n
		}
		if n > 1 {
			if w.summary.Renamed++; w.opts.Warn != nil {
				w.opts.Warn(fmt.Errorf("%v: the name is repeated, and becomes %.200q", e, name))
			}
			e.Name = name
		}
		return t, n, nil
	}
}

// number gives a new document its number.
func (w *Writer) number(e *entry) {
	e.Doc = w.catalog.NextDoc
	w.catalog.NextDoc++
}

// take counts the last piece of a new document, the chunk's next, as settled.
func (w *Writer) take(e *entry) {
	c := &w.chunk
	if c.taken == nil {
		c.taken = make(map[string]struct{}, len(c.entries))
	}
	c.taken[e.Name] = struct{}{}
	c.settled++
	w.summary.Added++
	w.summary.Symbols += int64(e.Offset + e.Len)
}

// otherText reads text for as long as it is that of a stored document. If the two
// differ it returns a reader of all of text, whose start comes from the store.
func (w *Writer) otherText(ctx context.Context, t *twin, text io.Reader) (io.Reader, error) {
	size := min(t.Len+1, readSize)
	buf := make([]byte, 2*size)
	for at := uint64(0); ; at += size {
		n, err := io.ReadFull(errorKeeper{text}, buf[:size])
		if failure := (readFailure{}); errors.As(err, &failure) {
			return nil, failure.error
		}
		var stored []byte
		if w.do(ctx, func() (err error) {
			stored, err = t.AppendDocument(buf[size:size], at, at+size, segment.AsAdded)
			return err
		}) != nil {
			return nil, w.err
		}
		if !bytes.Equal(buf[:n], stored) {
			return io.MultiReader(t.DocumentReader(ctx, 0, at, segment.AsAdded), bytes.NewReader(buf[:n]), text), nil
		}
		if uint64(n) < size {
			return nil, nil
		}
	}
}

// An errorKeeper marks its reader's failures, so that an unexpected end of a
// compressed file is not taken for the one that io.ReadFull reports.
type errorKeeper struct{ io.Reader }

type readFailure struct{ error }

func (k errorKeeper) Read(b []byte) (int, error) {
	n, err := k.Reader.Read(b)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
		return 0, readFailure{err}
	}
	return n, err
}
