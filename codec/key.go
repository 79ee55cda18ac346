package codec

import (
	"encoding/binary"
	"fmt"
)

// An ObjectID names an immutable set of pages: a segment, or the dead rows of
// one. IDs are never reused within a store. Object 0 holds the catalog.
type ObjectID uint64

// A Part is one sequence of pages within an object.
type Part uint8

// The parts. Their numbers are on disk.
const (
	PartCatalog   Part = iota // the catalog, in object 0
	PartHeader                // a segment's alphabet map and C-array
	PartBWT                   // the BWT of the text
	PartReverse               // the BWT of the reversed text
	PartSamples               // suffix-array samples
	PartAnchors               // inverse suffix-array samples, in place of the text
	PartText                  // compressed text blocks
	PartPieces                // the document table
	PartDirectory             // where each page of the document table starts
	PartNames                 // the name look-up
	PartMetadata              // the documents' metadata, in compressed blocks
	PartDead                  // dead rows, in an object of their own
	NumParts                  // the number of these parts
)

// MaxParts is more than the number of any part. Those from NumParts on are left for
// parts that later formats add.
const MaxParts Part = 24

// partNames goes on with the parts that format 2 has added. One without a name here is
// shown by its number.
var partNames = [...]string{
	"catalog", "header", "bwt", "reverse_bwt", "samples", "anchors",
	"text", "documents", "directory", "names", "metadata", "dead_rows",
	"lines", "trigrams",
}

func (p Part) String() string {
	if int(p) >= len(partNames) {
		return fmt.Sprintf("part_%d", uint8(p))
	}
	return partNames[p]
}

// A Key addresses one page. Encoded keys sort by object, part and page:
//
//	+-------------------+---------+-----------------+
//	| object (8, big e.)| part (1)| page (8, big e.)|
//	+-------------------+---------+-----------------+
//
// The zero Key addresses the catalog.
type Key struct {
	Object ObjectID
	Part   Part
	Page   uint64
}

// KeyLen is the length of an encoded key.
const KeyLen = 17

// Append appends the encoded key to dst.
func (k Key) Append(dst []byte) []byte {
	dst = binary.BigEndian.AppendUint64(dst, uint64(k.Object))
	dst = append(dst, byte(k.Part))
	return binary.BigEndian.AppendUint64(dst, k.Page)
}

func (k Key) String() string {
	return fmt.Sprintf("object %d, %s page %d", k.Object, k.Part, k.Page)
}
