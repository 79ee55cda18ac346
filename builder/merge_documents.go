package builder

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/rankselect"
)

// gaps are the items that a merge drops. The zero value has none.
type gaps struct{ bits *rankselect.Bits }

// shift returns the number of an item once the gaps are closed.
func (g gaps) shift(i uint64) uint64 {
	if g.bits == nil {
		return i
	}
	return i - uint64(g.bits.Rank1(int(i)))
}

func (g gaps) has(i uint64) bool { return g.bits != nil && g.bits.Get(int(i)) }

// slice returns the gaps among n items from first, or nil if there are none.
func (g gaps) slice(first, n uint64) bitset {
	if g.shift(first+n)-g.shift(first) == n {
		return nil
	}
	b := newBitset(n)
	for i := range n {
		if g.has(first + i) {
			b.set(i)
		}
	}
	return b
}

// deletions are the deleted pieces of a group, numbered across its segments.
type deletions struct {
	pieces, positions gaps
	firstLiveDoc      uint64
}

func (d *deletions) find(ctx context.Context, group *segment.Set, rows, pieces uint64) error {
	d.firstLiveDoc = group.Segments[0].BaseDoc
	if !slices.ContainsFunc(group.Segments, func(s *segment.Segment) bool { return s.Deleted > 0 }) {
		return nil
	}
	deadPieces, deadPositions := newBitset(pieces), newBitset(rows)
	var firstPiece, firstPosition uint64
	anyLive := false
	for _, s := range group.Segments {
		for p, err := range s.AllPieces() {
			deleted := false
			if err == nil {
				deleted, err = p.Deleted()
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if deleted {
				deadPieces.set(firstPiece + p.Index)
				for at := p.Start; at <= p.End(); at++ {
					deadPositions.set(firstPosition + at)
				}
			} else if !anyLive {
				anyLive, d.firstLiveDoc = true, p.Doc
			}
		}
		firstPiece, firstPosition = firstPiece+s.Pieces, firstPosition+s.Rows
	}
	d.pieces.bits, d.positions.bits = rankselect.NewBits(deadPieces, int(pieces)), rankselect.NewBits(deadPositions, int(rows))
	return nil
}

// copyDocuments writes the table, text and metadata of a group's live pieces.
func (o *output) copyDocuments(ctx context.Context, group *segment.Set) (err error) {
	table, text, metadata := o.table(), o.text(), o.metadata()
	defer func() {
		if err = cmp.Or(err, table.close(), metadata.close()); text != nil {
			err = cmp.Or(err, text.close())
		}
	}()
	var buf []byte
	for _, s := range group.Segments {
		for p, err := range s.LivePieces() {
			if err == nil && p.MetadataLen > 0 {
				buf, err = p.AppendMetadata(buf[:0])
				metadata.write(buf...)
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			table.add(*p.Piece)
			for from := p.Start; text != nil && from <= p.End(); from += readSize {
				buf, err = s.AppendText(buf[:0], from, min(from+readSize, p.End()+1), segment.AsAdded)
				if err = cmp.Or(err, text.err, ctx.Err()); err != nil {
					return err
				}
				text.write(buf...)
			}
		}
	}
	return nil
}

// copyNames merges the name look-ups of a group, one page of the output at a time.
func (o *output) copyNames(ctx context.Context, group *segment.Set, gone *deletions) (err error) {
	out := o.names()
	defer func() { err = cmp.Or(err, out.close()) }()
	unread, nextPage := make([]codec.Names, len(group.Segments)), make([]uint64, len(group.Segments))
	var names codec.Names
	for page := range out.pages {
		names = names[:0]
		firstPiece := uint64(0)
		for i, s := range group.Segments {
			for {
				for ; len(unread[i]) > 0 && codec.NamePage(unread[i][0].Hash, out.pages) == page; unread[i] = unread[i][1:] {
					if name := unread[i][0]; !gone.pieces.has(firstPiece + name.Piece) {
						names = append(names, codec.Name{Hash: name.Hash, Piece: gone.pieces.shift(firstPiece + name.Piece)})
					}
				}
				if len(unread[i]) > 0 || nextPage[i] == s.Pages(codec.PartNames) {
					break
				}
				more, err := s.NamesPage(nextPage[i])
				if err = cmp.Or(err, ctx.Err()); err != nil {
					return err
				}
				unread[i] = *more
				nextPage[i]++
			}
			firstPiece += s.Pieces
		}
		slices.SortFunc(names, compareNames)
		for _, name := range names {
			out.add(name)
		}
	}
	return nil
}
