package builder

import (
	"github.com/ixstore/ixstore/codec"
)

// A chunk is the text that waits to be sorted into the next segment.
type chunk struct {
	text     []byte // the pieces, each finished one followed by a zero byte
	metadata []byte
	entries  []entry
	labels   uint64 // the bytes of the names and the metadata
	// settled counts the entries, from the first, whose names have been
	// resolved, and taken holds those names.
	settled int
	taken   map[string]newDocument
}

// An entry is a piece in a chunk.
type entry struct {
	codec.Piece
	source string
	line   int64
}

func (c *chunk) rows() uint64 { return uint64(len(c.text)) }

func (c *chunk) last() *entry { return &c.entries[len(c.entries)-1] }

// has reports whether a settled entry has a name. It never fails.
func (c *chunk) has(name string) (bool, error) {
	_, ok := c.taken[name]
	return ok, nil
}

// begin starts a piece with no text.
func (c *chunk) begin(e entry, metadata []byte) {
	e.Start, e.Len = c.rows(), 0
	e.MetadataStart, e.MetadataLen = uint64(len(c.metadata)), uint64(len(metadata))
	c.entries, c.metadata = append(c.entries, e), append(c.metadata, metadata...)
	c.labels += uint64(len(e.Name) + len(metadata))
}

// spare returns room for n more bytes of text. The buffer grows up to limit.
func (c *chunk) spare(n int, limit uint64) []byte {
	if need := len(c.text) + n + 1; need > cap(c.text) {
		c.text = append(make([]byte, 0, max(need, min(4*cap(c.text), int(limit)))), c.text...)
	}
	return c.text[len(c.text) : len(c.text)+n]
}

// extend adds n bytes of the spare room to the last piece.
func (c *chunk) extend(n int) {
	c.text = c.text[:len(c.text)+n]
	c.last().Len += uint64(n)
}

// finish ends the last piece.
func (c *chunk) finish() { c.text = append(c.text, 0) }

func (c *chunk) textOf(e *entry) []byte { return c.text[e.Start:e.End()] }

func (c *chunk) metadataOf(e *entry) []byte {
	return c.metadata[e.MetadataStart : e.MetadataStart+e.MetadataLen]
}

// keep drops the entries from first on for which keep reports false, and closes
// the gaps. keep may rename an entry. The last entry need not be finished.
func (c *chunk) keep(first int, keep func(i int, e *entry) (bool, error)) error {
	if first == len(c.entries) {
		return nil
	}
	n, text, metadata := first, c.entries[first].Start, c.entries[first].MetadataStart
	for i := first; i < len(c.entries); i++ {
		e := &c.entries[i]
		c.labels -= uint64(len(e.Name)) + e.MetadataLen
		if ok, err := keep(i, e); err != nil {
			return err
		} else if !ok {
			continue
		}
		c.labels += uint64(len(e.Name)) + e.MetadataLen
		rows := min(e.End()+1, c.rows()) - e.Start
		if n < i {
			copy(c.text[text:], c.text[e.Start:e.Start+rows])
			copy(c.metadata[metadata:], c.metadataOf(e))
			e.Start, e.MetadataStart = text, metadata
			c.entries[n] = *e
		}
		n, text, metadata = n+1, text+rows, metadata+e.MetadataLen
	}
	clear(c.entries[n:])
	c.entries, c.text, c.metadata = c.entries[:n], c.text[:text], c.metadata[:metadata]
	return nil
}

// dropFirst removes the first n entries, which include all settled ones.
func (c *chunk) dropFirst(n int) {
	_ = c.keep(0, func(i int, _ *entry) (bool, error) { return i >= n, nil })
	c.settled, c.taken = 0, nil
}

// dropLast removes the last entry.
func (c *chunk) dropLast() {
	_ = c.keep(len(c.entries)-1, func(int, *entry) (bool, error) { return false, nil })
	c.settled = min(c.settled, len(c.entries))
}
