package builder

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// meetStored decides about a document whose name was stored before this add. If it
// is to replace the stored one now, the result is a reader of all its text. Nil
// means that it is skipped, or held until the commit. A failure of text alone
// leaves the writer usable.
func (w *Writer) meetStored(ctx context.Context, e *write.Entry, placed placement, text io.Reader, metadata []byte) (io.Reader, error) {
	other, err := w.otherContent(ctx, placed.stored, text, metadata)
	if err != nil {
		return nil, err
	}
	madeUp := placed.suffix > 1
	switch {
	case other == nil:
		w.forgetCopyOf(placed.stored.Doc)
		w.history.skipped.Add(placed.stored.Doc)
		w.summary.Skipped++
		return nil, nil
	case w.opts.Repeated == KeepLast:
		return nil, w.hold(e, placed.stored.Doc, other, metadata)
	case madeUp || !w.opts.Replace:
		return nil, w.fail(existsError(e, placed.given))
	}
	return other, nil
}

// forgetCopyOf gives up the copy of an older document that this add has skipped
// or held, if any, for a later one has come.
func (w *Writer) forgetCopyOf(doc uint64) {
	if w.history.skipped.CheckedRemove(doc) {
		w.summary.Skipped--
		w.summary.Superseded++
	}
	if w.held.rivals.CheckedRemove(doc) {
		w.summary.Superseded++
	}
}

// otherContent is otherText, but with Replace other metadata is a difference too.
func (w *Writer) otherContent(ctx context.Context, stored *segment.Piece, text io.Reader, metadata []byte) (io.Reader, error) {
	if w.opts.Replace {
		storedMetadata, err := stored.AppendMetadata(nil)
		if err != nil {
			return nil, w.fail(err)
		}
		if !bytes.Equal(storedMetadata, metadata) {
			return text, nil
		}
	}
	return w.otherText(ctx, stored, text)
}

// otherText reads text for as long as it is that of a stored document. If the two
// differ it returns a reader of all of text, whose start comes from the store, so
// nothing need be kept meanwhile. If they are equal it returns nil.
func (w *Writer) otherText(ctx context.Context, stored *segment.Piece, text io.Reader) (io.Reader, error) {
	size := min(stored.Len+1, write.StepBytes)
	buf := make([]byte, 2*size) // half for each of the two
	for at := uint64(0); ; at += size {
		n, err := io.ReadFull(failureMarker{text}, buf[:size])
		var failure readFailure
		if errors.As(err, &failure) {
			return nil, failure.error
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		want, err := stored.AppendDocument(buf[size:size], at, at+size, segment.AsAdded)
		if err != nil {
			return nil, w.fail(err)
		}
		if !bytes.Equal(buf[:n], want) {
			same := stored.DocumentReader(ctx, 0, at, segment.AsAdded)
			return io.MultiReader(same, bytes.NewReader(buf[:n]), text), nil
		}
		if uint64(n) < size {
			return nil, nil
		}
	}
}

// A failureMarker marks its reader's failures, so that an unexpected end of a
// compressed file is not taken for the one that io.ReadFull reports.
type failureMarker struct{ source io.Reader }

type readFailure struct{ error }

func (m failureMarker) Read(b []byte) (int, error) {
	n, err := m.source.Read(b)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
		return 0, readFailure{err}
	}
	return n, err
}
