package builder

import (
	"cmp"

	"github.com/ixstore/ixstore/codec"
)

// A tableWriter takes the pieces of a segment in order, and places them one after
// the other.
type tableWriter struct {
	o         *output
	pieces    *pager[codec.Piece]
	directory *pager[uint64]
	count     uint64
	position  uint64
}

func (o *output) table() *tableWriter {
	return &tableWriter{
		o:      o,
		pieces: newPager(o, codec.PartPieces, o.layout.EncodePieces),
		directory: newPager(o, codec.PartDirectory, func(starts []uint64) ([]byte, error) {
			return codec.EncodeDirectory(starts), nil
		}),
	}
}

func (t *tableWriter) add(p codec.Piece) {
	r, per := &t.o.record, uint64(t.pieces.per)
	p.Start, p.MetadataStart = t.position, r.MetadataBytes
	if t.count%per == 0 && t.o.layout.Pieces > per {
		t.directory.write(p.Start)
	}
	t.pieces.write(p)
	t.count++
	t.position += p.Len + 1
	if p.Offset == 0 {
		r.Documents++
	}
	r.Symbols += p.Len - p.Overlap
	r.NameBytes += uint64(len(p.Name))
	r.MetadataBytes += p.MetadataLen
}

func (t *tableWriter) close() error { return cmp.Or(t.pieces.close(), t.directory.close()) }

// A nameWriter takes the entries of the name look-up in order of hash.
type nameWriter struct {
	*partWriter
	pages uint64
	page  codec.Names
}

func (o *output) names() *nameWriter {
	return &nameWriter{partWriter: o.part(codec.PartNames), pages: o.layout.Pages(codec.PartNames)}
}

func (n *nameWriter) add(name codec.Name) {
	n.endPagesBefore(codec.NamePage(name.Hash, n.pages))
	n.page = append(n.page, name)
}

func (n *nameWriter) endPagesBefore(page uint64) {
	for n.count < page {
		n.put(codec.EncodeNames(n.page), nil)
		n.page = n.page[:0]
	}
}

func (n *nameWriter) close() error {
	n.endPagesBefore(n.pages)
	return n.partWriter.close()
}

// text returns the writer of the text, or nil if the store keeps nothing of it.
func (o *output) text() *pager[byte] {
	if o.layout.Pages(codec.PartText) == 0 {
		return nil
	}
	return newPager(o, codec.PartText, o.layout.EncodeText)
}

func (o *output) metadata() *pager[byte] { return newPager(o, codec.PartMetadata, codec.EncodeBlock) }
