package builder

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/internal/build/write"
)

// Under KeepLast, a copy that differs from an older document is neither a
// replacement nor an error yet, for a later copy may equal that document. This is
// what happens when an add is run again. So the copy is held outside the store
// until the add ends.

// heldCopies are the copies that wait for the end of the add. Each is a record in a spool:
//
//	| text | metadata | name | source | trailer |
//
// The lengths come last, because a text's is not known before it has been read.
// That also lets the records be walked backward, which finds the last copy of
// each name without a table of names.
type heldCopies struct {
	// rivals has the older documents from which the latest copy differs.
	rivals  roaring64.Bitmap
	records spool
	buf     []byte
}

// A trailer ends a record. The spool is private to one writer, so its fields are
// trusted.
type trailer struct {
	Rival                                    uint64 // the older document, or noRival
	Line                                     int64
	TextLen, MetadataLen, NameLen, SourceLen int64
}

const (
	trailerLen = 6 * 8
	// noRival marks the record of a copy whose text broke off.
	noRival = math.MaxUint64
)

func (t trailer) labelsLen() int64 { return t.MetadataLen + t.NameLen + t.SourceLen }
func (t trailer) recordLen() int64 { return t.TextLen + t.labelsLen() + trailerLen }

func (h *heldCopies) reset() {
	h.records.reset()
	*h = heldCopies{}
}

// hold sets aside a copy that differs from the older document rival. A failure of
// text alone leaves the writer usable, and any earlier copy in force.
func (w *Writer) hold(e *write.Entry, rival uint64, text io.Reader, metadata []byte) error {
	records := &w.held.records
	start := records.size
	textErr := w.holdText(text)
	if w.err != nil {
		return w.err
	}
	t := trailer{
		Rival:       rival,
		Line:        e.Line,
		TextLen:     records.size - start,
		MetadataLen: int64(len(metadata)),
		NameLen:     int64(len(e.Piece.Name)),
		SourceLen:   int64(len(e.Source)),
	}
	if textErr != nil {
		t.Rival = noRival
	}
	labels := slices.Concat(metadata, []byte(e.Piece.Name), []byte(e.Source))
	rest, err := binary.Append(labels, binary.LittleEndian, t)
	if err == nil {
		err = records.append(rest)
	}
	if err != nil {
		return w.fail(err)
	}
	if textErr != nil {
		return textErr
	}
	w.forgetCopyOf(rival)
	w.held.rivals.Add(rival)
	return nil
}

// holdText reads text to its end. Without Replace a held copy can only become an
// error, so its text is not kept.
func (w *Writer) holdText(text io.Reader) error {
	h := &w.held
	if h.buf == nil {
		h.buf = make([]byte, write.StepBytes)
	}
	for {
		n, readErr := text.Read(h.buf)
		if w.opts.Replace {
			if err := h.records.append(h.buf[:n]); err != nil {
				return w.fail(err)
			}
		}
		if readErr == io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
			return nil
		}
		if readErr != nil {
			return readErr
		}
	}
}

// settleHeld ends an add: each copy that is still held is the last of its name.
func (w *Writer) settleHeld(ctx context.Context) error {
	defer w.held.reset()
	if w.held.rivals.IsEmpty() {
		return nil
	}
	records, err := w.held.records.contents()
	if err != nil {
		return err
	}
	ends, err := w.held.lastCopies(ctx, records)
	if err != nil {
		return err
	}
	for it := ends.Iterator(); it.HasNext(); {
		doc, rival, err := readHeld(records, int64(it.Next()))
		if err != nil {
			return err
		}
		if !w.opts.Replace {
			e := entryOf(doc)
			return existsError(&e, doc.Name)
		}
		w.replace(rival)
		if err := w.Add(ctx, doc); err != nil {
			return err
		}
	}
	return nil
}

// lastCopies returns where the last record of each rival ends. It empties rivals.
func (h *heldCopies) lastCopies(ctx context.Context, records io.ReaderAt) (*roaring64.Bitmap, error) {
	ends := roaring64.New()
	for end := h.records.size; !h.rivals.IsEmpty(); {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t, err := readTrailer(records, end)
		if err != nil {
			return nil, err
		}
		if h.rivals.CheckedRemove(t.Rival) {
			ends.Add(uint64(end))
		}
		end -= t.recordLen()
	}
	return ends, nil
}

func readTrailer(records io.ReaderAt, end int64) (trailer, error) {
	var t trailer
	err := binary.Read(io.NewSectionReader(records, end-trailerLen, trailerLen), binary.LittleEndian, &t)
	return t, err
}

// readHeld returns the copy whose record ends at end, and its rival.
func readHeld(records io.ReaderAt, end int64) (Document, uint64, error) {
	t, err := readTrailer(records, end)
	if err != nil {
		return Document{}, 0, err
	}
	start := end - t.recordLen()
	labels := make([]byte, t.labelsLen())
	if _, err := records.ReadAt(labels, start+t.TextLen); err != nil {
		return Document{}, 0, err
	}
	nameEnd := t.MetadataLen + t.NameLen
	doc := Document{
		Text:     io.NewSectionReader(records, start, t.TextLen),
		Metadata: labels[:t.MetadataLen],
		Name:     string(labels[t.MetadataLen:nameEnd]),
		Source:   string(labels[nameEnd:]),
		Line:     t.Line,
	}
	return doc, t.Rival, nil
}
