package codec

import (
	"encoding/binary"
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

const hashBits = 40

// A Name is an entry of the name look-up, which lists the first piece of each
// document in order of hash. Different names may share a hash.
type Name struct{ Hash, Piece uint64 }

// Names is a page of the name look-up.
type Names []Name

// Size returns the bytes of memory that the page takes.
func (ns Names) Size() int { return 16 * len(ns) }

// HashName returns the top 40 bits of a name's XXH64.
func HashName(name string) uint64 { return xxhash.Sum64String(name) >> (64 - hashBits) }

// NamePage returns the page that holds a hash: each of the given number of
// pages has an equal share of the hashes.
func NamePage(hash, pages uint64) uint64 {
	page, _ := bits.Mul64(hash<<(64-hashBits), pages)
	return page
}

// EncodeNames encodes a page, in uvarints:
//
//	+-------+-----------------------------------------------+
//	| count | for each: its hash less the last one's, piece |
//	+-------+-----------------------------------------------+
func EncodeNames(names Names) []byte {
	b := binary.AppendUvarint(nil, uint64(len(names)))
	last := uint64(0)
	for _, n := range names {
		b, last = binary.AppendUvarint(binary.AppendUvarint(b, n.Hash-last), n.Piece), n.Hash
	}
	return b
}

// DecodeNames is the inverse of [EncodeNames].
func (l Layout) DecodeNames(b []byte, page uint64) (*Names, error) {
	r := reader{b: b}
	names := make(Names, r.upTo(len(b)/2))
	hash, pages := uint64(0), l.Pages(PartNames)
	for i := range names {
		hash += r.atMost(1<<hashBits - 1 - hash)
		names[i] = Name{hash, r.atMost(l.Pieces - 1)}
		r.bad = r.bad || NamePage(hash, pages) != page
	}
	return &names, r.finish("name look-up")
}
