package merge

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// copyDocuments feeds the streams of the pieces, the text and the metadata with what is
// live in a group.
func copyDocuments(ctx context.Context, out *write.Output, group *segment.Set) error {
	c := documentCopier{out: out, table: out.Table(), text: out.Text(), metadata: out.Metadata()}
	err := c.copyGroup(ctx, group)
	return cmp.Or(err, c.table.Close(), c.metadata.Close(), c.text.Close())
}

// A documentCopier feeds three streams in one pass over the document tables.
type documentCopier struct {
	out            *write.Output
	table          *write.Table
	text, metadata write.Stream[[]byte]
	buf            []byte
}

func (c *documentCopier) copyGroup(ctx context.Context, group *segment.Set) error {
	for _, s := range group.Segments {
		for p, err := range s.LivePieces() {
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return err
			}
			if err := c.copyPiece(ctx, p); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *documentCopier) copyPiece(ctx context.Context, p segment.Piece) error {
	var err error
	if p.MetadataLen > 0 {
		c.buf, err = p.AppendMetadata(c.buf[:0])
		if err != nil {
			return err
		}
		c.metadata.Add(c.buf)
	}
	c.table.Add(*p.Piece)
	if len(c.text) == 0 {
		return nil // No part wants the text, which would have to be walked for.
	}
	end := p.End() + 1 // with the separator
	for from := p.Start; from < end; from += write.StepBytes {
		to := min(from+write.StepBytes, end)
		c.buf, err = p.Segment.AppendText(c.buf[:0], from, to, segment.AsAdded)
		err = cmp.Or(err, c.out.Err(), ctx.Err())
		if err != nil {
			return err
		}
		c.text.Add(c.buf)
	}
	return nil
}

// copyNames feeds the stream of the names. The look-up of each input is in order of
// hash, so it gathers and sorts only one page of the output at a time.
func copyNames(ctx context.Context, out *write.Output, group *segment.Set, deleted gaps) error {
	readers := make([]nameReader, len(group.Segments))
	var firstPiece uint64
	for i, s := range group.Segments {
		readers[i] = nameReader{input: s, firstPiece: firstPiece, deleted: deleted}
		firstPiece += s.Pieces
	}
	stream := out.Names()
	pages := out.Layout().Pages(codec.PartNames)
	var names codec.Names
	for page := range pages {
		names = names[:0]
		for i := range readers {
			var err error
			names, err = readers[i].appendPage(ctx, names, page, pages)
			if err != nil {
				return cmp.Or(err, stream.Close())
			}
		}
		write.SortNames(names)
		for _, name := range names {
			stream.Add(name)
		}
	}
	return stream.Close()
}

// A nameReader goes once through the name look-up of an input.
type nameReader struct {
	input      *segment.Segment
	firstPiece uint64 // the number of its first piece across the group
	deleted    gaps
	unread     codec.Names // the rest of the last page that it has read
	nextPage   uint64
}

// appendPage appends the live names that belong on the given one of the output's pages.
func (r *nameReader) appendPage(ctx context.Context, names codec.Names, page, pages uint64) (codec.Names, error) {
	for {
		for len(r.unread) > 0 {
			name := r.unread[0]
			if codec.NamePage(name.Hash, pages) != page {
				return names, nil
			}
			r.unread = r.unread[1:]
			piece := r.firstPiece + name.Piece
			if !r.deleted.has(piece) {
				names = append(names, codec.Name{Hash: name.Hash, Piece: r.deleted.renumber(piece)})
			}
		}
		if r.nextPage == r.input.Pages(codec.PartNames) {
			return names, nil
		}
		more, err := r.input.NamesPage(r.nextPage)
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return nil, err
		}
		r.unread = *more
		r.nextPage++
	}
}
