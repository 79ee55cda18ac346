package merge

import (
	"cmp"
	"context"
	"iter"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// copyTable feeds the streams of the pieces and the metadata with what is live in a group.
func copyTable(ctx context.Context, out *write.Output, group *segment.Set) error {
	table := out.Table()
	metadata := out.Metadata()
	var buffer []byte
	copyAll := func() error {
		for _, s := range group.Segments {
			for p, err := range s.LivePieces() {
				if err == nil && p.MetadataLen > 0 {
					buffer, err = p.AppendMetadata(buffer[:0])
					metadata.Add(buffer)
				}
				if err := cmp.Or(err, ctx.Err()); err != nil {
					return err
				}
				table.Add(*p.Piece)
			}
		}
		return nil
	}
	return cmp.Or(copyAll(), table.Close(), metadata.Close())
}

// copyText feeds a stream with the live text of a group, and closes it.
func copyText(ctx context.Context, out *write.Output, group *segment.Set, memory int64) (err error) {
	stream := out.Text()
	for _, s := range group.Segments {
		if err == nil {
			text := write.NewTextReader(s, segment.AsAdded, out.Pool(), memory)
			err = eachText(ctx, text, s.LivePieces(), func(letters []byte, _ bool) error {
				stream.Add(letters)
				return out.Err()
			})
		}
	}
	return cmp.Or(err, stream.Close())
}

// eachText calls use with runs of the letters of some pieces, and with the zero byte after each.
// It closes the reader.
func eachText(ctx context.Context, text *write.TextReader, pieces iter.Seq2[segment.Piece, error], use func(letters []byte, isSeparator bool) error) error {
	defer text.Close()
	for p, err := range pieces {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for from := p.Start; from < p.End(); {
			letters, err := text.Read(from, p.End())
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if err := use(letters, false); err != nil {
				return err
			}
			from += uint64(len(letters))
		}
		if err := use(separator, true); err != nil {
			return err
		}
	}
	return nil
}

var separator = []byte{0}

// copyNames feeds the stream of the names. The look-up of each input is in order of
// hash, so it gathers and sorts only one page of the output at a time.
func copyNames(ctx context.Context, out *write.Output, group *segment.Set, deleted dropped) error {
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
	deleted    dropped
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
