package verify

import (
	"math"
	"sync"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// A reader is the [part.Reader] of a segment. Package part cannot import package
// segment, which is built on it.
type reader struct{ s *segment.Segment }

func (r reader) Raw(id codec.Part, number uint64, use func([]byte) error) error {
	return r.s.Raw(id, number, use)
}

func (r reader) Header() (codec.Header, error) {
	ix, err := r.s.Index()
	if err != nil {
		return codec.Header{}, err
	}
	return ix.Header, nil
}

func (r reader) EachPiece(use func(index uint64, p *codec.Piece) error) error {
	for p, err := range r.s.AllPieces() {
		if err != nil {
			return err
		}
		if err := use(p.Index, p.Piece); err != nil {
			return err
		}
	}
	return nil
}

// IsDeleted asks for the row of the piece's separator, which is its index.
func (r reader) IsDeleted(index uint64) (bool, error) {
	return segment.Piece{Segment: r.s, Index: index}.Deleted()
}

func (r reader) AppendText(dst []byte, from, to uint64) ([]byte, error) {
	return r.s.AppendText(dst, from, to, segment.AsAdded)
}

func (r reader) AppendCanonical(dst []byte, from, to uint64) ([]byte, error) {
	return r.s.AppendText(dst, from, to, segment.Canonical)
}

func (r reader) Damaged(fault string) error { return r.s.Damaged(fault) }

// A meter is a [backend.Reader] that adds up the sizes of one segment's pages. Each counts once,
// however often it is read.
type meter struct {
	source backend.Reader
	done   *progress

	mu    sync.Mutex
	parts [math.MaxUint8 + 1]struct { // by ID
		pages roaring64.Bitmap
		bytes uint64
	}
}

func (m *meter) Read(key codec.Key, use func([]byte) error) error {
	return m.source.Read(key, func(page []byte) error {
		isNew := m.count(key, len(page))
		if isNew {
			m.done.advance(1)
		}
		return use(page)
	})
}

// count adds a page to its part, unless it has been counted.
func (m *meter) count(key codec.Key, size int) (isNew bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	seen := &m.parts[key.Part]
	if !seen.pages.CheckedAdd(key.Page) {
		return false
	}
	seen.bytes += uint64(size)
	return true
}

// matches reports, once all pages are read, whether a record has the sizes that were seen.
func (m *meter) matches(record *codec.Segment) bool {
	for _, id := range blamable() {
		if m.parts[id].bytes != part.StoredBytes(record, id) {
			return false
		}
	}
	return true
}
