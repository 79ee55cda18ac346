// Package storetest fills stores with known pages and checks them, for tests.
package storetest

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/store"
)

// A Shape fixes the pages of an object. The catalog's record of the object
// carries it, so a check needs nothing but the store.
type Shape struct {
	Seed  uint64
	Pages uint64 // in each of the two large parts
	Size  uint64 // of a page there
}

// Tiny is the shape of a segment with one short document.
var Tiny = Shape{Pages: 1, Size: 50}

func shapeOf(s codec.Segment) Shape { return Shape{s.BaseDoc, s.Bytes[0], s.Bytes[1]} }

// count puts small parts before, between and after the large ones.
func (s Shape) count(part codec.Part) uint64 {
	switch part {
	case codec.PartBWT, codec.PartText:
		return s.Pages
	case codec.PartCatalog, codec.PartAnchors, codec.PartDead:
		return 0
	}
	return 2
}

// Page returns the bytes that belong at key.
func (s Shape) Page(key codec.Key) []byte {
	size := s.Size
	if key.Part != codec.PartBWT && key.Part != codec.PartText {
		size = 20 * key.Page
	}
	rng := rand.NewPCG(s.Seed<<32^uint64(key.Object), key.Page<<8^uint64(key.Part))
	page := make([]byte, 0, size+8)
	for uint64(len(page)) < size {
		page = binary.LittleEndian.AppendUint64(page, rng.Uint64())
	}
	return page[:size]
}

// Stage stages a new object, and returns its record for the catalog.
func Stage(txn backend.Stager, s Shape) (codec.Segment, error) {
	seg := codec.Segment{ID: txn.NewObject(), Rows: 1, Pieces: 1, BaseDoc: s.Seed}
	seg.Bytes[0], seg.Bytes[1] = s.Pages, s.Size
	for part := range codec.NumParts {
		w := txn.Stage(seg.ID, part)
		for page := range s.count(part) {
			if w.Append(s.Page(codec.Key{Object: seg.ID, Part: part, Page: page})) != nil {
				break // Close repeats the error
			}
		}
		if err := w.Close(); err != nil {
			return seg, err
		}
	}
	return seg, nil
}

// Commit drops the last drop segments, and adds one of each shape.
func Commit(txn backend.Txn, drop int, shapes ...Shape) error {
	c := txn.Catalog()
	c.Settings = codec.Settings{Alphabet: codec.Bytes, SampleRate: 32, PageBits: 12}
	c.Segments = c.Segments[:max(len(c.Segments)-drop, 0)]
	for _, s := range shapes {
		seg, err := Stage(txn, s)
		if err != nil {
			return err
		}
		c.Segments = append(c.Segments, seg)
	}
	return txn.Commit(c)
}

// Update is Commit under a lock of its own.
func Update(s *store.Store, drop int, shapes ...Shape) error {
	txn, err := backend.Of(s).Lock(context.Background(), false)
	if err != nil {
		return err
	}
	defer txn.Close()
	return Commit(txn, drop, shapes...)
}

// A WrongError reports a page that was read without an error, and is wrong.
type WrongError struct{ Key codec.Key }

func (e WrongError) Error() string { return fmt.Sprintf("%v has the wrong bytes", e.Key) }

// CheckPage reads one page of a segment.
func CheckPage(r backend.Reader, seg codec.Segment, part codec.Part, page uint64) error {
	key := codec.Key{Object: seg.ID, Part: part, Page: page}
	return r.Read(key, func(got []byte) error {
		if !bytes.Equal(got, shapeOf(seg).Page(key)) {
			return WrongError{key}
		}
		return nil
	})
}

// Check reads every page of the segments.
func Check(r backend.Reader, segments ...codec.Segment) error {
	for _, seg := range segments {
		for part := range codec.NumParts {
			for page := range shapeOf(seg).count(part) {
				if err := CheckPage(r, seg, part, page); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// CheckPath opens a store, reads all of it and returns its catalog.
func CheckPath(at Place) (codec.Catalog, error) {
	s, err := at.Open(store.Options{Memory: 64 << 20})
	if err != nil {
		return codec.Catalog{}, err
	}
	defer s.Close()
	sn, err := backend.Of(s).Snapshot()
	if err != nil {
		return codec.Catalog{}, err
	}
	return sn.Catalog(), Check(sn, sn.Catalog().Segments...)
}
