package builder

import (
	"bytes"
	"context"
	"fmt"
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
	outdated := w.outdatedIn(c.entries[first:n])
	return c.keep(first, func(i int, e *entry) (bool, error) {
		if err := ctx.Err(); err != nil || i >= n {
			return true, err
		}
		if outdated != nil && outdated[i-first] {
			w.summary.Superseded++
			return false, nil
		}
		placed, err := w.place(e, known, c.has)
		if err != nil {
			return false, err
		}
		if placed.stored != nil {
			other, err := w.meetTwin(ctx, e, placed, bytes.NewReader(c.textOf(e)), c.metadataOf(e))
			if other == nil || err != nil {
				return false, err
			}
		}
		w.displace(placed)
		w.number(e)
		w.take(e)
		return true, nil
	})
}

// outdatedIn marks, under KeepLast, the entries of a batch whose name comes again
// in it. Dropping them now saves sorting them only to delete them.
func (w *Writer) outdatedIn(batch []entry) []bool {
	if w.opts.Repeated != KeepLast {
		return nil
	}
	outdated := make([]bool, len(batch))
	later := make(map[string]bool, len(batch))
	for i := len(batch) - 1; i >= 0; i-- {
		outdated[i] = later[batch[i].Name]
		later[batch[i].Name] = true
	}
	return outdated
}

// A newDocument is one that the current add has taken.
type newDocument struct{ doc, symbols uint64 }

// A placement is what the name of an incoming document meets.
type placement struct {
	given  string // the name that it came with
	suffix int    // N if it has become NAME#N, and otherwise 1
	// At most one of these has its name: a document from before this add, or under
	// KeepLast an earlier copy.
	stored  *twin
	earlier *newDocument
}

// place settles the name of e by [Options.Repeated]. taken knows the names that
// are not yet staged. known may be nil.
func (w *Writer) place(e *entry, known *lookup, taken func(string) (bool, error)) (placement, error) {
	if w.opts.Repeated == KeepLast {
		return w.placeLast(e.Name, known)
	}
	placed, err := w.firstFree(e.Name, known, taken)
	if err != nil || placed.suffix == 1 {
		return placed, err
	}
	if w.opts.Repeated == FailRepeated {
		return placement{}, fmt.Errorf("%v: %w", e, ErrRepeated)
	}
	name := numbered(e.Name, placed.suffix)
	w.summary.Renamed++
	if w.opts.Warn != nil {
		w.opts.Warn(fmt.Errorf("%v: the name is repeated, and becomes %.200q", e, name))
	}
	e.Name = name
	return placed, nil
}

// firstFree finds the first of NAME, NAME#2, ... that this add has not yet met.
func (w *Writer) firstFree(given string, known *lookup, taken func(string) (bool, error)) (placement, error) {
	for n := w.names.suffixes[given] + 1; ; n++ {
		name := numbered(given, n)
		isTaken, err := taken(name)
		if err != nil {
			return placement{}, err
		}
		if isTaken {
			continue
		}
		t, err := w.find(name, known)
		if err != nil {
			return placement{}, err
		}
		if t != nil && w.names.met(t.Doc) {
			continue
		}
		if n > 2 {
			if len(w.names.suffixes) >= maxSuffixes {
				clear(w.names.suffixes)
			}
			w.names.suffixes[given] = n
		}
		return placement{given: given, suffix: n, stored: t}, nil
	}
}

// placeLast finds the document that has a name, under KeepLast. The segment that
// is being imported need not be asked, for its live names differ.
func (w *Writer) placeLast(name string, known *lookup) (placement, error) {
	placed := placement{given: name, suffix: 1}
	if earlier, ok := w.chunk.taken[name]; ok {
		placed.earlier = &earlier
		return placed, nil
	}
	t, err := w.find(name, known)
	if t == nil || err != nil {
		return placed, err
	}
	if t.Doc < w.names.firstDoc {
		placed.stored = t
		return placed, nil
	}
	symbols, err := t.DocumentLen()
	placed.earlier = &newDocument{doc: t.Doc, symbols: symbols}
	return placed, err
}

// displace deletes the document whose name a new one takes, once that is whole.
func (w *Writer) displace(placed placement) {
	if placed.stored != nil {
		w.replace(placed.stored.Doc)
	}
	if placed.earlier != nil {
		w.deleted.Add(placed.earlier.doc)
		w.summary.Added--
		w.summary.Symbols -= int64(placed.earlier.symbols)
		w.summary.Superseded++
	}
}

// replace deletes a document with the next commit, for another has its name.
func (w *Writer) replace(doc uint64) {
	w.deleted.Add(doc)
	w.summary.Replaced++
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
		c.taken = make(map[string]newDocument, len(c.entries))
	}
	c.taken[e.Name] = newDocument{doc: e.Doc, symbols: e.Offset + e.Len}
	c.settled++
	w.summary.Added++
	w.summary.Symbols += int64(e.Offset + e.Len)
}
