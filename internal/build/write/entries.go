package write

import (
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/mem"
)

// An Entry is a piece in a chunk, and where it comes from, for messages.
type Entry struct {
	Piece  codec.Piece
	Source string
	Line   int64
}

// labelBytes returns the length of an entry's name and metadata.
func (e *Entry) labelBytes() uint64 { return uint64(len(e.Piece.Name)) + e.Piece.MetadataLen }

// An entryList holds entries without a pointer for each. With millions of short documents, the
// garbage collector would otherwise take longer than the sort.
type entryList struct {
	blocks [][]packedEntry // of blockEntries each, so that a long list grows without copying
	len    int
	// names is blocks that are only ever appended to, so the names of unpacked entries can point into them.
	names     [][]byte
	nameBytes uint64
	sources   []string
}

// A packedEntry is an Entry in a list. A field has 32 bits if the limit on the size of a chunk, a
// name or metadata keeps it that small.
type packedEntry struct {
	doc, offset, metadataStart       uint64
	line                             int64
	start, len, overlap, metadataLen uint32
	nameBlock, nameStart, nameLen    uint32
	source                           uint32
}

// entryBytes is the memory of an entry apart from its name.
const entryBytes = int64(unsafe.Sizeof(packedEntry{}))

const blockEntries = 1 << 18

func (l *entryList) at(i int) *packedEntry {
	return &l.blocks[uint(i)/blockEntries][uint(i)%blockEntries]
}

// end returns the position of the separator after the entry.
func (p *packedEntry) end() uint64 { return uint64(p.start) + uint64(p.len) }

func (l *entryList) name(i int) string {
	p := l.at(i)
	if p.nameLen == 0 {
		return ""
	}
	return unsafe.String(&l.names[p.nameBlock][p.nameStart], p.nameLen)
}

func (l *entryList) get(i int) Entry {
	p := l.at(i)
	return Entry{Source: l.sources[p.source], Line: p.line, Piece: codec.Piece{
		Name: l.name(i), Doc: p.doc, Start: uint64(p.start), Len: uint64(p.len), Offset: p.offset, Overlap: uint64(p.overlap),
		MetadataStart: p.metadataStart, MetadataLen: uint64(p.metadataLen),
	}}
}

func (l *entryList) add(e *Entry) {
	if len(l.sources) == 0 || l.sources[len(l.sources)-1] != e.Source {
		l.sources = append(l.sources, e.Source)
	}
	number, index := l.len/blockEntries, l.len%blockEntries
	if number == len(l.blocks) {
		// Only the first block starts small.
		l.blocks = append(l.blocks, mem.Double([]packedEntry(nil), min(l.len, blockEntries)))
	}
	block := l.blocks[number][:index]
	if number == 0 {
		block = mem.Double(block, 1)
	}
	l.blocks[number] = append(block, packedEntry{source: uint32(len(l.sources) - 1), line: e.Line})
	l.len++
	l.update(l.len-1, &e.Piece)
}

// update changes an entry's piece.
func (l *entryList) update(i int, piece *codec.Piece) {
	p := l.at(i)
	if l.name(i) != piece.Name {
		l.setName(p, piece.Name)
	}
	p.doc, p.offset, p.metadataStart = piece.Doc, piece.Offset, piece.MetadataStart
	p.start, p.len, p.overlap, p.metadataLen = uint32(piece.Start), uint32(piece.Len), uint32(piece.Overlap), uint32(piece.MetadataLen)
}

func (l *entryList) setName(p *packedEntry, name string) {
	last := len(l.names) - 1
	if last < 0 || len(l.names[last])+len(name) > cap(l.names[last]) {
		// A block is a quarter of all names so far, so a short list stays small.
		const leastBlock, mostBlock = 256, 64 << 20
		l.names = append(l.names, mem.Double([]byte(nil), len(name)+int(min(l.nameBytes/4+leastBlock, mostBlock))))
		last++
	}
	p.nameBlock, p.nameStart, p.nameLen = uint32(last), uint32(len(l.names[last])), uint32(len(name))
	l.names[last] = append(l.names[last], name...)
	l.nameBytes += uint64(len(name))
}

// truncate keeps the first n entries. It frees the names and sources of dropped entries once those
// are the majority. The names that are kept take at most the given number of bytes.
func (l *entryList) truncate(n int, nameBytes uint64) {
	const ignored = 1 << 10
	l.len = n
	if l.nameBytes <= 2*nameBytes+ignored && len(l.sources) <= 2*n+ignored {
		return
	}
	old := *l
	*l = entryList{}
	for i := range n {
		l.add(new(old.get(i)))
	}
}
