package codec

import (
	"encoding/binary"
	"sync"
	"unsafe"

	"github.com/ixstore/ixstore/internal/zstdframe"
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

// EncodePieces encodes a page of consecutive pieces, as a msgpack map in a zstd
// frame.
func (l Layout) EncodePieces(pieces []Piece) ([]byte, error) {
	wire := l.format().pieces()
	wire.fromPublic(l, pieces)
	buffer := spareRecords.Get().(*[]byte)
	defer spareRecords.Put(buffer)
	b, err := appendRecord((*buffer)[:0], wire)
	if err != nil {
		return nil, err
	}
	*buffer = b
	return zstdframe.Compress(nil, b)
}

var spareRecords = sync.Pool{New: func() any { return new([]byte) }}

// DecodePieces is the inverse of [Layout.EncodePieces].
func (l Layout) DecodePieces(b []byte, page uint64) (*Pieces, error) {
	const what = "document table"
	// A search of a large tree decodes every page, and mapping fresh memory is slow.
	buffer := spareRecords.Get().(*[]byte)
	defer spareRecords.Put(buffer)
	b, err := zstdframe.Expand((*buffer)[:0], b)
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	*buffer = b
	wire := l.format().pieces()
	err = decodeRecord(b, wire)
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	pieces, err := wire.toPublic(l, l.itemsIn(PartPieces, page))
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	return &pieces, nil
}

// holds reports whether a piece, its separator and its metadata lie within the
// segment. It subtracts, because sums of damaged numbers could overflow.
func (l *Layout) holds(p *Piece) bool {
	return p.Start < l.Rows &&
		p.Len < l.Rows-p.Start &&
		p.Overlap <= p.Len &&
		p.MetadataStart <= l.MetadataBytes &&
		p.MetadataLen <= l.MetadataBytes-p.MetadataStart &&
		p.MetadataLen <= MaxMetadataLen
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
		b = binary.AppendUvarint(b, start-last)
		last = start
	}
	return b
}

// DecodeDirectory is the inverse of [EncodeDirectory].
func (l Layout) DecodeDirectory(b []byte, page uint64) (*Directory, error) {
	r := reader{b: b}
	d := make(Directory, l.itemsIn(PartDirectory, page))
	start := uint64(0)
	for i := range d {
		start += r.atMost(l.Rows - 1 - start)
		d[i] = start
	}
	return &d, r.finish("directory")
}
