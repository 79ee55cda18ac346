package query

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"runtime"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/internal/segment"
)

// A Document describes a stored document.
type Document struct {
	Name string
	// ID grows in the order in which documents were added, and is never reused.
	ID       uint64
	Len      int64
	Metadata json.RawMessage // or nil
}

func describePiece(p segment.Piece) (Document, error) {
	length, err := p.DocumentLen()
	if err != nil {
		return Document{}, err
	}
	metadata, err := p.AppendMetadata(nil)
	return Document{p.Name, p.Doc, int64(length), metadata}, err
}

func (v *view) named(name string) (segment.Piece, error) {
	for p, err := range v.Named(name) {
		return p, err
	}
	return segment.Piece{}, fmt.Errorf("%w: %q", ErrNotFound, name)
}

// Document describes the document with the given name. It reads about one page
// for each segment.
func (s *Searcher) Document(name string) (Document, error) {
	v, err := s.acquire()
	if err != nil {
		return Document{}, err
	}
	defer v.release()
	p, err := v.named(name)
	if err != nil {
		return Document{}, err
	}
	return describePiece(p)
}

// eachDocument calls use with the first piece of every document.
func (v *view) eachDocument(ctx context.Context, use func(segment.Piece) error) error {
	for _, seg := range v.Segments {
		for p, err := range seg.LivePieces() {
			if err == nil {
				err = ctx.Err()
			}
			if err == nil && p.Offset == 0 {
				err = use(p)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func emitDocument(p segment.Piece, emit func(Document) error) error {
	doc, err := describePiece(p)
	if err != nil {
		return err
	}
	return emit(doc)
}

// Documents yields all documents in order.
func (s *Searcher) Documents(ctx context.Context) iter.Seq2[Document, error] {
	return stream(s, func(v *view, emit func(Document) error) error {
		return v.eachDocument(ctx, func(p segment.Piece) error { return emitDocument(p, emit) })
	})
}

// DocumentsIn yields, in order, the documents whose ID is in a set.
func (s *Searcher) DocumentsIn(ctx context.Context, ids *roaring64.Bitmap) iter.Seq2[Document, error] {
	return stream(s, func(v *view, emit func(Document) error) error {
		for next := ids.Iterator(); next.HasNext() && len(v.Segments) > 0; {
			if err := ctx.Err(); err != nil {
				return err
			}
			id := next.Next()
			p, err := v.PieceOf(id, 0)
			if err != nil {
				return err
			}
			deleted, err := p.Deleted()
			if err == nil && !deleted && p.Doc == id {
				err = emitDocument(p, emit)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// DocumentIDs returns the IDs of all documents.
func (s *Searcher) DocumentIDs(ctx context.Context) (*roaring64.Bitmap, error) {
	v, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer v.release()
	ids := roaring64.New()
	return ids, v.eachDocument(ctx, func(p segment.Piece) error {
		ids.Add(p.Doc)
		return nil
	})
}

// Containing returns the IDs of the documents that have a hit of a pattern. Join
// such sets with their And, Or and AndNot. It costs as much as locating.
func (s *Searcher) Containing(ctx context.Context, pattern []byte, m Match) (*roaring64.Bitmap, error) {
	ids, next := roaring64.New(), uint64(0)
	m.Limit = 0
	for hit, err := range s.Locate(ctx, pattern, m) {
		if err != nil {
			return nil, err
		}
		if hit.DocumentID >= next {
			ids.Add(hit.DocumentID)
			next = hit.DocumentID + 1
		}
	}
	return ids, nil
}

// find returns a piece of the named document, if that has offsets [start, end).
func (v *view) find(name string, start, end int64) (segment.Piece, error) {
	p, err := v.named(name)
	if err != nil {
		return p, err
	}
	length, err := p.DocumentLen()
	if err == nil && (start < 0 || start > end || uint64(end) > length) {
		err = fmt.Errorf("%w: [%d,%d) of %q, which has length %d", ErrRange, start, end, name, length)
	}
	return p, err
}

// Extract returns offsets [start, end) of a document, in the letters that were added.
func (s *Searcher) Extract(ctx context.Context, name string, start, end int64) ([]byte, error) {
	v, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer v.release()
	p, err := v.find(name, start, end)
	if err != nil {
		return nil, err
	}
	const step = 1 << 20
	text := make([]byte, 0, end-start)
	for from := uint64(start); from < uint64(end) && err == nil; from += step {
		if err = ctx.Err(); err == nil {
			text, err = p.AppendDocument(text, from, min(from+step, uint64(end)), segment.AsAdded)
		}
	}
	if err != nil {
		return nil, err
	}
	return text, nil
}

// Reader is [Searcher.Extract] as a stream, for more text than fits in memory.
func (s *Searcher) Reader(ctx context.Context, name string, start, end int64) (io.Reader, error) {
	l, err := s.lease()
	if err != nil {
		return nil, err
	}
	p, err := l.find(name, start, end)
	if err != nil {
		return nil, err
	}
	return leasedReader{p.DocumentReader(ctx, uint64(start), uint64(end), segment.AsAdded), l}, nil
}

type leasedReader struct {
	text  io.Reader
	lease *lease
}

func (r leasedReader) Read(b []byte) (int, error) {
	defer runtime.KeepAlive(r.lease)
	return r.text.Read(b)
}
