// Package rows writes results as tab-separated lines or as JSON Lines. A command
// names each field once, and so both forms hold the same. Nothing here allocates
// for an ordinary row, because a search may list a billion of them.
package rows

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"io"
	"strconv"
	"unicode/utf8"
)

const bufferSize = 64 << 10

// A Writer buffers rows. Its first failed write is returned by all later calls.
type Writer struct {
	// JSON chooses JSON Lines. Keys must need no escaping.
	JSON bool
	// Eager writes each row as it ends, for somebody who is watching.
	Eager bool

	dst     io.Writer
	buf     []byte
	started bool // the row, or the innermost group, has a field
	err     error
}

// NewWriter returns a Writer of tab-separated lines.
func NewWriter(dst io.Writer) *Writer { return &Writer{dst: dst} }

func (w *Writer) key(key string) {
	switch {
	case w.JSON:
		w.buf = append(append(append(w.buf, w.either(',', '{'), '"'), key...), '"', ':')
	case w.started:
		w.buf = append(w.buf, '\t')
	}
	w.started = true
}

func (w *Writer) either(later, first byte) byte {
	if w.started {
		return later
	}
	return first
}

// String adds a field of text. JSON cannot hold bytes that are not UTF-8, so it
// gets U+FFFD for each, and the exact bytes under the key KEY_base64.
func (w *Writer) String(key, value string) { addText(w, key, value) }

// Bytes is like [Writer.String].
func (w *Writer) Bytes(key string, value []byte) { addText(w, key, value) }

func addText[T text](w *Writer, key string, value T) {
	w.key(key)
	if !w.JSON {
		w.buf = AppendEscaped(w.buf, value)
		return
	}
	var exact bool
	if w.buf, exact = appendQuoted(w.buf, value); !exact {
		w.base64(key, []byte(value))
	}
}

func (w *Writer) base64(key string, value []byte) {
	w.key(key + "_base64")
	w.buf = append(base64.StdEncoding.AppendEncode(append(w.buf, '"'), value), '"')
}

// Int adds a whole number.
func (w *Writer) Int(key string, value int64) {
	w.key(key)
	w.buf = strconv.AppendInt(w.buf, value, 10)
}

// Float adds a finite number, with so many decimals.
func (w *Writer) Float(key string, value float64, decimals int) {
	w.key(key)
	w.buf = strconv.AppendFloat(w.buf, value, 'f', decimals, 64)
}

// Value adds a valid JSON value, which is text in a tab-separated line. An empty
// one is an empty field there, and no field in JSON.
func (w *Writer) Value(key string, value json.RawMessage) {
	if !w.JSON {
		w.Bytes(key, value)
		return
	}
	if len(value) == 0 {
		return
	}
	w.key(key)
	// In valid JSON a line end can only be white space, and a byte that is not
	// UTF-8 can only be in a string.
	start := len(w.buf)
	exact := utf8.Valid(value)
	if exact {
		w.buf = append(w.buf, value...)
	} else {
		w.buf = append(w.buf, bytes.ToValidUTF8(value, []byte(replacement))...)
	}
	for i, c := range w.buf[start:] {
		if c == '\n' || c == '\r' {
			w.buf[start+i] = ' '
		}
	}
	if !exact {
		w.base64(key, value)
	}
}

// Object adds a JSON object with the fields that fill adds.
func (w *Writer) Object(key string, fill func()) {
	w.key(key)
	w.object(fill)
}

// Objects adds a JSON array of n objects, with the fields that fill adds.
func (w *Writer) Objects(key string, n int, fill func(i int)) {
	w.key(key)
	w.buf = append(w.buf, '[')
	for i := range n {
		if i > 0 {
			w.buf = append(w.buf, ',')
		}
		w.object(func() { fill(i) })
	}
	w.buf = append(w.buf, ']')
}

func (w *Writer) object(fill func()) {
	w.started = false
	fill()
	if !w.started {
		w.buf = append(w.buf, '{')
	}
	w.buf, w.started = append(w.buf, '}'), true
}

// Verbatim adds a field that needs no escaping to a tab-separated line.
func (w *Writer) Verbatim(value []byte) {
	w.key("")
	w.buf = append(w.buf, value...)
}

// End ends a row of one field or more.
func (w *Writer) End() error {
	if w.JSON {
		w.buf = append(w.buf, '}')
	}
	w.buf, w.started = append(w.buf, '\n'), false
	return w.drain()
}

// Write adds bytes as they are, between rows.
func (w *Writer) Write(p []byte) (int, error) {
	w.buf = append(w.buf, p...)
	return len(p), w.drain()
}

func (w *Writer) drain() error {
	if len(w.buf) >= bufferSize || w.Eager {
		return w.Flush()
	}
	return w.err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buf) > 0 {
		_, w.err = w.dst.Write(w.buf)
	}
	w.buf = w.buf[:0]
	return w.err
}
