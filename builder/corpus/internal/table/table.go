// Package table joins package corpus to its Parquet and Arrow readers, so that
// none has to export anything for another.
package table

import (
	"errors"
	"fmt"
	"io"
)

// ErrLimit is corpus.ErrLimit.
var ErrLimit = errors.New("over the limit")

// An Opener refuses a file for which it would have to hold more than limit bytes.
type Opener func(r io.ReaderAt, size, limit int64, quote Quoter) (Reader, error)

// Each of these is nil unless its reader is linked.
var OpenParquet, OpenArrow Opener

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

// Contain turns a library's panics on damaged files into errors. It must be deferred.
func Contain(err *error) {
	switch cause := recover().(type) {
	case nil:
	case error:
		*err = cause
	default:
		*err = fmt.Errorf("%v", cause)
	}
}
