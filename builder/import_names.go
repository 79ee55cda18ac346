package builder

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// counters are small numbers that are mostly zero, kept as bit planes.
type counters struct {
	size   uint64
	planes []bitset
}

// set changes a counter from zero.
func (c *counters) set(i uint64, n int) {
	for plane := 0; n>>plane != 0; plane++ {
		if plane == len(c.planes) {
			c.planes = append(c.planes, newBitset(c.size))
		}
		if n>>plane&1 != 0 {
			c.planes[plane].set(i)
		}
	}
}

func (c *counters) get(i uint64) (n int) {
	for plane, bits := range c.planes {
		if bits.has(i) {
			n |= 1 << plane
		}
	}
	return n
}

// nameOf returns the name that a settled piece has in this store.
func (im *importer) nameOf(p segment.Piece) string {
	return numbered(im.prefix+p.Name, max(im.suffixes.get(p.Index), 1))
}

// settleNames decides for each live piece of the current segment whether it is
// skipped, and what it is called.
func (im *importer) settleNames(ctx context.Context) error {
	var batch []segment.Piece
	var labels uint64
	settle := func() error {
		im.reserve(im.budget.sortCost(0, uint64(len(batch)), labels))
		known, err := im.lookUp(ctx, len(batch), func(i int) string { return im.prefix + batch[i].Name })
		for i := 0; err == nil && i < len(batch); i++ {
			err = cmp.Or(ctx.Err(), im.settle(ctx, batch[i], known))
		}
		batch, labels = batch[:0], 0
		return err
	}
	for p, err := range im.source.LivePieces() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		batch, labels = append(batch, p), labels+uint64(len(p.Name))
		if n := uint64(len(batch)); n >= im.budget.sortRows/16 || im.budget.sortCost(0, n, labels) >= im.budget.sortBytes/2 {
			if err := settle(); err != nil {
				return err
			}
		}
	}
	return settle()
}

func (im *importer) settle(ctx context.Context, p segment.Piece, known *lookup) error {
	if p.Offset == 0 {
		if err := im.settleDocument(ctx, p, known); err != nil {
			return err
		}
	}
	if im.suffix > 1 {
		im.suffixes.set(p.Index, im.suffix)
	}
	if im.skipped {
		im.deleted.Add(p.Doc + im.shift)
	} else {
		im.needed = true
		im.summary.Symbols += int64(p.Len - p.Overlap)
	}
	return nil
}

func (im *importer) settleDocument(ctx context.Context, p segment.Piece, known *lookup) error {
	e := &entry{Piece: codec.Piece{Name: im.prefix + p.Name}, source: im.path}
	if im.prefix != "" && len(e.Name) > codec.MaxNameLen {
		return e.badName()
	}
	placed, err := im.place(e, known, func(name string) (bool, error) { return im.takenBefore(p.Index, name) })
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
		other, err := im.meetTwin(ctx, e, placed, p.DocumentReader(ctx, 0, math.MaxUint64, segment.AsAdded), metadata)
		if err != nil {
			return err
		}
		if other == nil {
			im.skipped = true
			return nil
		}
	}
	im.displace(placed)
	im.summary.Added++
	return nil
}

// takenBefore reports whether an earlier piece of the current segment has brought
// a name or has been given it. The segment's own look-up answers that, so no set
// of names is kept.
func (im *importer) takenBefore(piece uint64, name string) (bool, error) {
	name = name[len(im.prefix):]
	at := strings.LastIndexByte(name, '#')
	if at < 0 {
		return false, nil // Live names differ, and only a suffix makes two alike.
	}
	if _, ok, err := im.earlier(piece, name); ok || err != nil || len(im.suffixes.planes) == 0 {
		return ok, err
	}
	other, ok, err := im.earlier(piece, name[:at])
	return ok && im.suffixes.get(other) > 1 && strconv.Itoa(im.suffixes.get(other)) == name[at+1:], err
}

// earlier finds the live document of a name before a piece of the current segment.
func (im *importer) earlier(piece uint64, name string) (uint64, bool, error) {
	entries, err := im.source.WithHash(codec.HashName(name))
	for _, e := range entries {
		if e.Piece >= piece {
			continue
		}
		if _, ok, err := im.source.LivePiece(e.Piece, name); ok || err != nil {
			return e.Piece, ok, err
		}
	}
	return 0, false, err
}

func (im *importer) writeTable(ctx context.Context, o *output) error {
	table := o.table()
	for p, err := range im.source.AllPieces() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return cmp.Or(err, table.close())
		}
		piece := *p.Piece
		piece.Name, piece.Doc = im.nameOf(p), p.Doc+im.shift
		table.add(piece)
	}
	return table.close()
}

// writeNames sorts the new names by hash. Each pass over the table takes as large
// a share of the hashes as fits into memory.
func (im *importer) writeNames(ctx context.Context, o *output) error {
	const entryBytes = 16
	s, out := im.source, o.names()
	passes := s.Pieces/min(uint64(im.budget.sortBytes/4/entryBytes), im.budget.sortRows/4) + 1
	names := make(codec.Names, 0, s.Pieces/passes*9/8)
	im.reserve(int64(cap(names)) * entryBytes)
	for pass := range passes {
		names = names[:0]
		for p, err := range s.AllPieces() {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return cmp.Or(err, out.close())
			}
			if hash := codec.HashName(im.nameOf(p)); p.Offset == 0 && codec.NamePage(hash, passes) == pass {
				names = append(names, codec.Name{Hash: hash, Piece: p.Index})
			}
		}
		slices.SortFunc(names, compareNames)
		for _, name := range names {
			out.add(name)
		}
	}
	return out.close()
}
