// Package table joins package corpus to its Parquet reader, so that neither
// has to export anything for the other.
package table

import (
	"errors"
	"io"
)

// ErrLimit is corpus.ErrLimit.
var ErrLimit = errors.New("over the limit")

// OpenParquet is nil unless the Parquet reader is linked. The reader refuses a
// file for which it would have to hold more than limit bytes.
var OpenParquet func(r io.ReaderAt, size, limit int64, quote Quoter) (Reader, error)

// A Quoter appends text to dst as a JSON string.
type Quoter func(dst, text []byte) []byte

// A Reader reads a table row by row.
type Reader interface {
	Columns() []string
	// Next returns one cell for each column, valid until the next call, or io.EOF.
	Next() ([]Cell, error)
	Close()
}

// A Cell is a string's bytes, or any other value as JSON.
type Cell struct {
	Data     []byte
	IsString bool
}
