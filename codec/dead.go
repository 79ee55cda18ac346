package codec

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/RoaringBitmap/roaring/v2"
)

// Dead is a page of the rows that no longer count: those of deleted pieces, and
// those that start in an overlap. Any number of goroutines may read it.
type Dead struct {
	Before uint64          // the dead rows in earlier pages
	Rows   *roaring.Bitmap // counted from the start of the page
}

// Size returns the bytes of memory that the page takes.
func (d Dead) Size() int {
	const overhead = 1024
	if d.Rows == nil {
		return overhead
	}
	return int(d.Rows.GetSizeInBytes()) + overhead
}

// EncodeDead encodes a page:
//
//	+------------------+--------------------------------+
//	| before (uvarint) | Roaring bitmap, portable form  |
//	+------------------+--------------------------------+
func EncodeDead(d Dead) ([]byte, error) {
	if d.Rows == nil {
		return nil, errors.New("invalid dead rows: the bitmap is nil")
	}
	rows, err := d.Rows.ToBytes()
	return append(binary.AppendUvarint(nil, d.Before), rows...), err
}

// DecodeDead is the inverse of [EncodeDead].
func (l Layout) DecodeDead(b []byte, page uint64) (*Dead, error) {
	const what = "dead rows"
	r := reader{b: b}
	d := &Dead{Before: r.atMost(page * l.PageItems(PartDead)), Rows: roaring.New()}
	// ReadFrom copies, unlike FromBuffer, but trusts the order and counts that it reads.
	n, err := d.Rows.ReadFrom(bytes.NewReader(r.b))
	if r.take(int(n)); err == nil {
		err = d.Rows.Validate()
	}
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	if !d.Rows.IsEmpty() && int(d.Rows.Maximum()) >= l.itemsIn(PartDead, page) {
		return nil, corrupt(what, "a row lies outside its page")
	}
	return d, r.finish(what)
}
