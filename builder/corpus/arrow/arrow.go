// Package arrow lets package corpus read Arrow files and streams, such as those in which Hugging
// Face caches a data set. It stands apart so that a program links the Arrow library only by asking
// for it:
//
//	import _ "github.com/ixstore/ixstore/builder/corpus/arrow"
package arrow

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

func init() { table.OpenArrow = open }

// A file is a stream between two signatures, with a footer that only helps to read it at random:
//
//	"ARROW1" 0 0 | schema | batches... | end mark | footer | its length (4 bytes) | "ARROW1"
const (
	signature = "ARROW1"
	endMark   = "\xff\xff\xff\xff\x00\x00\x00\x00"
)

type reader struct {
	batches *ipc.Reader
	memory  *meter
	batch   arrow.RecordBatch // nil before the first
	next    int               // its next row
	cells   []table.Cell
	json    encoder
}

func open(src io.ReaderAt, size, limit int64, quote table.Quoter) (_ table.Reader, err error) {
	defer table.Contain(&err)
	stream, err := streamOf(src, size)
	if err != nil {
		return nil, err
	}
	r := &reader{memory: &meter{limit: limit}, json: encoder{quote: quote, limit: limit}}
	r.batches, err = ipc.NewReader(stream, ipc.WithAllocator(r.memory), ipc.WithMetadataSizeLimit(limit/4))
	if err != nil {
		return nil, r.memory.explain(err)
	}
	r.cells = make([]table.Cell, r.batches.Schema().NumFields())
	return r, nil
}

// streamOf returns the stream in a file, once it has seen that the file ends as it must. The
// library takes a stream that is cut between two batches for a whole one.
func streamOf(src io.ReaderAt, size int64) (io.Reader, error) {
	var head, tail [8]byte
	if size < int64(len(head)+len(tail)) {
		return nil, io.ErrUnexpectedEOF
	}
	_, headErr := src.ReadAt(head[:], 0)
	n, tailErr := src.ReadAt(tail[:], size-int64(len(tail)))
	if headErr != nil || n < len(tail) {
		return nil, errors.Join(headErr, tailErr)
	}
	start := int64(0)
	// Before version 0.15, the end mark was only its zeros.
	whole := string(tail[4:]) == endMark[4:] && (string(tail[:]) == endMark || string(head[:4]) != endMark[:4])
	if string(head[:len(signature)]) == signature {
		start = int64(len(head))
		whole = string(tail[2:]) == signature
	}
	if !whole {
		return nil, io.ErrUnexpectedEOF
	}
	return io.NewSectionReader(src, start, size-start), nil
}

func (r *reader) Columns() (names []string) {
	for _, field := range r.batches.Schema().Fields() {
		names = append(names, field.Name)
	}
	return names
}

func (r *reader) Next() (_ []table.Cell, err error) {
	defer table.Contain(&err)
	for r.batch == nil || int64(r.next) >= r.batch.NumRows() {
		if !r.batches.Next() {
			if r.batches.Err() != nil {
				return nil, r.memory.explain(r.batches.Err())
			}
			return nil, io.EOF
		}
		r.batch = r.batches.RecordBatch()
		r.next = 0
	}
	r.json.out = r.json.out[:0]
	for i, column := range r.batch.Columns() {
		r.cells[i] = r.json.cell(column, r.next)
	}
	r.next++
	return r.cells, nil
}

func (r *reader) Close() { r.batches.Release() }

// A meter is an allocator that stops the library before it holds more than a limit. That has no
// other way to fail than by a panic, which the library catches.
type meter struct {
	limit, held int64
	refused     bool
}

func (m *meter) Allocate(size int) []byte {
	if size < 0 || int64(size) > m.limit-m.held {
		m.refused = true
		panic(table.ErrLimit)
	}
	m.held += int64(size)
	return memory.DefaultAllocator.Allocate(size)
}

func (m *meter) Reallocate(size int, old []byte) []byte {
	m.Free(old)
	larger := m.Allocate(size)
	copy(larger, old)
	return larger
}

func (m *meter) Free(b []byte) { m.held -= int64(len(b)) }

// explain replaces the library's words for a refusal.
func (m *meter) explain(err error) error {
	if m.refused {
		return fmt.Errorf("a batch of Arrow rows is %w of %d bytes; raise --memory, or write smaller batches", table.ErrLimit, m.limit)
	}
	return err
}
