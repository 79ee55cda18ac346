package builder

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// nameOf returns the name that a settled piece has in this store.
func (im *importer) nameOf(p segment.Piece) string {
	return numbered(im.source.prefix+p.Name, max(im.suffixes.get(p.Index), 1))
}

// settleNames decides for each live piece of the current segment whether it is
// skipped, and what it is called.
func (im *importer) settleNames(ctx context.Context) error {
	var batch []segment.Piece
	var nameBytes uint64
	for p, err := range im.current.LivePieces() {
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return err
		}
		batch = append(batch, p)
		nameBytes += uint64(len(p.Name))
		if !im.writer.work.Budget.ImportBatchFull(uint64(len(batch)), nameBytes) {
			continue
		}
		if err := im.settleBatch(ctx, batch, nameBytes); err != nil {
			return err
		}
		batch = batch[:0]
		nameBytes = 0
	}
	return im.settleBatch(ctx, batch, nameBytes)
}

// settleBatch looks up the names of some pieces together, and settles each in turn.
func (im *importer) settleBatch(ctx context.Context, batch []segment.Piece, nameBytes uint64) error {
	w := im.writer
	w.work.Reserve(w.work.Budget.SortCost(0, uint64(len(batch)), nameBytes))
	known, err := w.lookUp(ctx, len(batch), func(i int) string { return im.source.prefix + batch[i].Name })
	if err != nil {
		return err
	}
	for _, p := range batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := im.settlePiece(ctx, p, known); err != nil {
			return err
		}
	}
	return nil
}

// settlePiece gives a piece the fate of its document, which the first piece decides.
func (im *importer) settlePiece(ctx context.Context, p segment.Piece, known *lookup) error {
	if p.Offset == 0 {
		if err := im.settleDocument(ctx, p, known); err != nil {
			return err
		}
	}
	if im.suffix > 1 {
		im.suffixes.set(p.Index, im.suffix)
	}
	if im.skipped {
		im.writer.deleted.Add(p.Doc + im.docShift)
	} else {
		im.needed = true
		im.writer.summary.Symbols += int64(p.Len - p.Overlap)
	}
	return nil
}

// settleDocument applies the rules for names to the document that starts with p.
func (im *importer) settleDocument(ctx context.Context, p segment.Piece, known *lookup) error {
	w := im.writer
	e := &write.Entry{Piece: codec.Piece{Name: im.source.prefix + p.Name}, Source: im.source.path}
	// Without a prefix, a name may be longer by a suffix that the other store gave it.
	if im.source.prefix != "" && len(e.Piece.Name) > codec.MaxNameLen {
		return nameLengthError(e)
	}
	placed, err := w.place(e, known, func(name string) (bool, error) { return im.takenBefore(p.Index, name) })
	if err != nil {
		return err
	}
	im.suffix = placed.suffix
	im.skipped = false
	if placed.stored != nil {
		metadata, err := p.AppendMetadata(nil)
		if err != nil {
			return err
		}
		text := p.DocumentReader(ctx, 0, math.MaxUint64, segment.AsAdded)
		replacement, err := w.meetStored(ctx, e, placed, text, metadata)
		if err != nil {
			return err
		}
		if replacement == nil {
			im.skipped = true
			return nil
		}
	}
	w.displace(placed)
	w.summary.Added++
	return nil
}

// takenBefore reports whether an earlier piece of the current segment has brought
// a name or has been given it. The segment's own look-up answers that, so no set
// of names is kept.
func (im *importer) takenBefore(piece uint64, name string) (bool, error) {
	name = name[len(im.source.prefix):]
	mark := strings.LastIndexByte(name, '#')
	if mark < 0 {
		return false, nil // Live names differ, and only a suffix makes two alike.
	}
	_, brought, err := im.findBefore(piece, name)
	if brought || err != nil || im.suffixes.allZero() {
		return brought, err
	}
	other, found, err := im.findBefore(piece, name[:mark])
	if !found || err != nil {
		return false, err
	}
	suffix := im.suffixes.get(other)
	return suffix > 1 && strconv.Itoa(suffix) == name[mark+1:], nil
}

// findBefore finds the live document of a name before a piece of the current segment.
func (im *importer) findBefore(piece uint64, name string) (index uint64, found bool, err error) {
	candidates, err := im.current.WithHash(codec.HashName(name))
	if err != nil {
		return 0, false, err
	}
	for _, candidate := range candidates {
		if candidate.Piece >= piece {
			continue
		}
		_, found, err = im.current.LivePiece(candidate.Piece, name)
		if found || err != nil {
			return candidate.Piece, found, err
		}
	}
	return 0, false, nil
}
