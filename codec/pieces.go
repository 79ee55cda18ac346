package codec

import (
	"encoding/binary"
	"slices"
	"unsafe"
)

// Limits on a document. A repeated name may pass MaxNameLen by its suffix.
const (
	MaxNameLen     = 4096
	MaxMetadataLen = 1 << 30
)

// A Piece is a document, or as much of one as a segment holds. Its index in the
// document table is also the row of the separator after it, in both BWTs, and it
// is deleted exactly if that row is dead.
type Piece struct {
	Name string
	// Doc is the document's number in the store. It never falls along the table.
	Doc uint64
	// Start is the piece's position in the segment.
	Start, Len uint64
	// Offset is the piece's position in the document.
	Offset uint64
	// Overlap is how many of its last letters the document's next piece repeats.
	// Their rows are dead here. It is 0 in a document's last piece.
	Overlap uint64
	// MetadataStart and MetadataLen place the document's metadata in the
	// segment's. Only a document's first piece has any.
	MetadataStart, MetadataLen uint64
}

// End returns the position of the separator after the piece.
func (p *Piece) End() uint64 {
	if p == nil {
		return 0
	}
	return p.Start + p.Len
}

// Pieces is a page of the document table.
type Pieces []Piece

// Size returns the bytes of memory that the page takes.
func (ps Pieces) Size() int {
	n := cap(ps) * int(unsafe.Sizeof(Piece{}))
	for i := range ps {
		n += len(ps[i].Name)
	}
	return n
}

// pieceColumns is a page of the document table on disk: a msgpack map in a zstd
// frame. Columns compress far better than a record for each piece.
type pieceColumns struct {
	Start         uint64   `msgpack:"start"`
	MetadataStart uint64   `msgpack:"metadata_start"`
	Names         []byte   `msgpack:"names"` // joined
	NameLens      []uint64 `msgpack:"name_lens"`
	DocGaps       []uint64 `msgpack:"doc_gaps"` // the first counts from BaseDoc
	Lens          []uint64 `msgpack:"lens"`
	Offsets       []uint64 `msgpack:"offsets"`
	Overlaps      []uint64 `msgpack:"overlaps"`
	MetadataLens  []uint64 `msgpack:"metadata_lens"`
}

// EncodePieces encodes a page of consecutive pieces.
func (l Layout) EncodePieces(pieces []Piece) ([]byte, error) {
	var c pieceColumns
	doc := l.BaseDoc
	for i, p := range pieces {
		if i == 0 {
			c.Start, c.MetadataStart = p.Start, p.MetadataStart
		}
		c.Names, c.NameLens = append(c.Names, p.Name...), append(c.NameLens, uint64(len(p.Name)))
		c.DocGaps, doc = append(c.DocGaps, p.Doc-doc), p.Doc
		c.Lens, c.Offsets = append(c.Lens, p.Len), append(c.Offsets, p.Offset)
		c.Overlaps, c.MetadataLens = append(c.Overlaps, p.Overlap), append(c.MetadataLens, p.MetadataLen)
	}
	b, err := appendRecord(nil, &c)
	if err != nil {
		return nil, err
	}
	return compress(nil, b)
}

// DecodePieces is the inverse of [Layout.EncodePieces].
func (l Layout) DecodePieces(b []byte, page uint64) (*Pieces, error) {
	const what = "document table"
	var c pieceColumns
	b, err := expand(b, 0)
	if err == nil {
		err = decodeRecord(b, &c)
	}
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	pieces := make(Pieces, l.itemsIn(PartPieces, page))
	for _, column := range [][]uint64{c.NameLens, c.DocGaps, c.Lens, c.Offsets, c.Overlaps, c.MetadataLens} {
		if len(column) != len(pieces) || slices.ContainsFunc(column, func(v uint64) bool { return v >= 1<<62 }) {
			return nil, corrupt(what, "a column is malformed")
		}
	}
	names, doc, start, metadata := string(c.Names), l.BaseDoc, c.Start, c.MetadataStart
	for i := range pieces {
		if c.NameLens[i] > uint64(len(names)) || start >= l.Rows || c.Lens[i] >= l.Rows-start ||
			c.Overlaps[i] > c.Lens[i] || metadata > l.MetadataBytes || c.MetadataLens[i] > min(l.MetadataBytes-metadata, MaxMetadataLen) {
			return nil, corrupt(what, "a piece lies outside its segment")
		}
		doc += c.DocGaps[i]
		pieces[i] = Piece{names[:c.NameLens[i]], doc, start, c.Lens[i], c.Offsets[i], c.Overlaps[i], metadata, c.MetadataLens[i]}
		names, start, metadata = names[c.NameLens[i]:], start+c.Lens[i]+1, metadata+c.MetadataLens[i]
	}
	return &pieces, nil
}

// A Directory is a page of positions: where the first piece of each page of the
// document table starts. A table of one page has no directory.
type Directory []uint64

// Size returns the bytes of memory that the page takes.
func (d Directory) Size() int { return 8 * len(d) }

// EncodeDirectory encodes a page as the uvarint gaps between its positions,
// counting from 0.
func EncodeDirectory(d Directory) []byte {
	var b []byte
	last := uint64(0)
	for _, start := range d {
		b, last = binary.AppendUvarint(b, start-last), start
	}
	return b
}

// DecodeDirectory is the inverse of [EncodeDirectory].
func (l Layout) DecodeDirectory(b []byte, page uint64) (*Directory, error) {
	r, d := reader{b: b}, make(Directory, l.itemsIn(PartDirectory, page))
	start := uint64(0)
	for i := range d {
		start += r.atMost(l.Rows - 1 - start)
		d[i] = start
	}
	return &d, r.finish("directory")
}
