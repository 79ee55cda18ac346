package write

import (
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// A TextReader reads the text of a stored segment from front to back, and may skip parts of it.
// Helpers decode the blocks ahead of it.
type TextReader struct {
	segment *segment.Segment
	blocks  parallel.ReadAhead[textBlock]
	current *textBlock
	next    uint64 // where the next block that is not yet under way starts
}

type textBlock struct {
	from, to uint64
	letters  []byte
	err      error
}

// NewTextReader returns a reader that holds at most about the given memory, but at least StepBytes.
// The caller closes it.
func NewTextReader(s *segment.Segment, spelling segment.Spelling, pool *parallel.Pool, memory int64) *TextReader {
	depth := min(pool.Depth(), max(int(memory/StepBytes), 1))
	// A store without text walks its index for the letters. The longer a block is, the more walks share a page.
	blockLen := uint64(StepBytes)
	if s.NoText {
		blockLen = max(uint64(memory)/uint64(depth), blockLen)
	}
	r := &TextReader{segment: s}
	r.blocks = parallel.ReadAhead[textBlock]{
		Pool:  pool,
		Depth: depth,
		Fill: func(b *textBlock) bool {
			b.from, b.to = r.next, min(r.next/blockLen*blockLen+blockLen, s.Rows)
			r.next = max(b.to, r.next)
			return b.from < b.to
		},
		Work: func(b *textBlock) { b.letters, b.err = s.AppendText(b.letters[:0], b.from, b.to, spelling) },
	}
	return r
}

// Read returns some of the first letters of the range [from, to), which is not empty and does not start
// before the last one. They are valid until the next call.
func (r *TextReader) Read(from, to uint64) ([]byte, error) {
	r.next = max(r.next, from)
	for r.current == nil || from >= r.current.to {
		if r.current = r.blocks.Next(); r.current == nil {
			return nil, r.segment.Damaged("it refers to text that it does not have")
		}
	}
	b := r.current
	if b.err != nil {
		return nil, b.err
	}
	if from < b.from {
		return nil, r.segment.Damaged("its pieces are out of order")
	}
	return b.letters[from-b.from : min(to, b.to)-b.from], nil
}

// Close waits for the helpers.
func (r *TextReader) Close() { r.blocks.Close() }

// readText returns a reader for filling a chunk. Its memory is that of the helpers, who are idle until the chunk is full.
func (w *Workspace) readText(s *segment.Segment) *TextReader {
	return NewTextReader(s, segment.AsAdded, w.NewPool(), w.Budget.SortHelperBytes()/2)
}
