package store

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/ixstore/ixstore/codec"
)

// A store in a bucket is a head, and two byte streams for each object. Streams
// are cut into chunks, so that an upload needs little memory and can resume:
//
//	IXSTORE                   the head
//	objects/TOKEN/pages-N     chunk N of the pages, in the order of their keys
//	objects/TOKEN/index-N     chunk N of the index blocks
//
// A page and an index block are each sealed by an XXH64 of the token, their
// number and their bytes, so that not even intact bytes from the wrong place
// pass. Fixed-width numbers are little-endian. An index block is:
//
//	+------------------------------+---------------------------------+----------+
//	| offset of its first page (8) | sealed sizes of its pages (4 n) | seal (8) |
//	+------------------------------+---------------------------------+----------+
const (
	objectsPrefix = "objects/"
	pageStream    = "pages"
	indexStream   = "index"

	chunkBytes      = 8 << 20
	sealBytes       = 8
	blockPages      = 1024
	indexBlockBytes = 8 + 4*blockPages + sealBytes
	maxHeadBytes    = 256 << 20
)

func chunkName(t token, stream string, chunk uint64) string {
	return fmt.Sprintf("%s%x/%s-%06d", objectsPrefix, t[:], stream, chunk)
}

// first returns the number of a part's first page within its object.
func (o *object) first(part codec.Part) (n uint64) {
	for _, pages := range o.pages[:part] {
		n += pages
	}
	return n
}

func (o *object) total() uint64 { return o.first(codec.MaxParts) }

func (o *object) indexBytes() uint64 {
	return 4*o.total() + (o.total()+blockPages-1)/blockPages*(8+sealBytes)
}

func seal(t token, stream string, number uint64, data []byte) uint64 {
	var h xxhash.Digest
	h.ResetWithSeed(number)
	_, _ = h.Write(t[:])
	_, _ = h.WriteString(stream)
	_, _ = h.Write(data)
	return h.Sum64()
}

func unseal(t token, stream string, number uint64, b []byte) (data []byte, ok bool) {
	n := len(b) - sealBytes
	if n < 0 {
		return nil, false
	}
	return b[:n:n], binary.LittleEndian.Uint64(b[n:]) == seal(t, stream, number, b[:n])
}

// decodeIndexBlock returns the offset of each page, and the end of the last.
func decodeIndexBlock(b []byte) (offsets []uint64, ok bool) {
	if len(b) < 8 || len(b)%4 != 0 {
		return nil, false
	}
	offsets = append(make([]uint64, 0, len(b)/4-1), binary.LittleEndian.Uint64(b))
	for b = b[8:]; len(b) > 0; b = b[4:] {
		size := uint64(binary.LittleEndian.Uint32(b))
		end, carry := bits.Add64(offsets[len(offsets)-1], size, 0)
		if size < sealBytes || size > maxPage+sealBytes || carry != 0 {
			return nil, false
		}
		offsets = append(offsets, end)
	}
	return offsets, true
}

// A head is the one blob that changes. It is all that opening reads.
//
//	+-------------+---------+-------------------------+---------+-----------+
//	| marker line | objects | size of each page stream| catalog | XXH64 (8) |
//	+-------------+---------+-------------------------+---------+-----------+
type head struct {
	format  uint64
	objects objects
	sizes   []uint64
	catalog []byte
}

func (h *head) encode() []byte {
	b := h.objects.append([]byte(marker(h.format)), h.format)
	for _, size := range h.sizes {
		b = binary.AppendUvarint(b, size)
	}
	return appendChecksum(append(b, h.catalog...))
}

func appendChecksum(b []byte) []byte {
	return binary.LittleEndian.AppendUint64(b, xxhash.Sum64(b))
}

func decodeHead(file string, b []byte) (*head, error) {
	format, rest, err := cutMarker(file, b)
	if err != nil {
		return nil, err
	}
	end := len(b) - 8
	if len(rest) < 8 || binary.LittleEndian.Uint64(b[end:]) != xxhash.Sum64(b[:end]) {
		return nil, damaged(file, "checksum mismatch")
	}
	d := decoder{b: rest[:len(rest)-8]}
	h := &head{format: format, objects: d.objects(format)}
	for range h.objects {
		h.sizes = append(h.sizes, d.number())
	}
	if h.catalog = d.b; d.bad {
		return nil, damaged(file, "the list of objects is malformed")
	}
	return h, nil
}
