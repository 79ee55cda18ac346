package builder

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/ixstore/ixstore/internal/segment"
)

// meetTwin decides about a document whose name was stored before this add. If it
// is to replace the stored one now, the result is a reader of all its text. Nil
// means that it is skipped, or held until the commit. A failure of text alone
// leaves the writer usable.
func (w *Writer) meetTwin(ctx context.Context, e *entry, placed placement, text io.Reader, metadata []byte) (io.Reader, error) {
	t := placed.stored
	other, err := w.otherContent(ctx, t, text, metadata)
	if err != nil {
		return nil, err
	}
	madeUp := placed.suffix > 1
	switch {
	case other == nil:
		w.forgetCopyOf(t.Doc)
		w.names.skipped.Add(t.Doc)
		w.summary.Skipped++
		return nil, nil
	case w.opts.Repeated == KeepLast:
		return nil, w.hold(e, t.Doc, other, metadata)
	case madeUp || !w.opts.Replace:
		return nil, w.fail(existsError(e, placed.given))
	}
	return other, nil
}

// forgetCopyOf gives up the copy of an older document that this add has skipped
// or held, if any, for a later one has come.
func (w *Writer) forgetCopyOf(doc uint64) {
	if w.names.skipped.CheckedRemove(doc) {
		w.summary.Skipped--
		w.summary.Superseded++
	}
	if w.held.rivals.CheckedRemove(doc) {
		w.summary.Superseded++
	}
}

// otherContent is otherText, but with Replace other metadata is a difference too.
func (w *Writer) otherContent(ctx context.Context, t *twin, text io.Reader, metadata []byte) (io.Reader, error) {
	if w.opts.Replace {
		stored, err := t.AppendMetadata(nil)
		if err != nil {
			return nil, w.fail(err)
		}
		if !bytes.Equal(stored, metadata) {
			return text, nil
		}
	}
	return w.otherText(ctx, t, text)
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
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		stored, err := t.AppendDocument(buf[size:size], at, at+size, segment.AsAdded)
		if err != nil {
			return nil, w.fail(err)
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
