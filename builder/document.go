package builder

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"reflect"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
)

// A Document is what [Writer.Add] takes. A corpus.Document converts to it.
type Document struct {
	// Name is 1 to [codec.MaxNameLen] bytes.
	Name string
	// Metadata is a JSON value that is kept with the document, or nil.
	Metadata json.RawMessage
	// Text is read to its end. Nil is an empty text, but a nil pointer, such as
	// the *os.File of a failed Open, is an error.
	Text io.Reader
	// Source and Line, if set, say in messages where the document comes from.
	Source string
	Line   int64
}

func entryOf(doc Document) write.Entry {
	return write.Entry{Piece: codec.Piece{Name: doc.Name}, Source: doc.Source, Line: doc.Line}
}

// describeDocument words a document for a message.
func describeDocument(name, source string, line int64) string {
	switch {
	case line > 0:
		return fmt.Sprintf("%s:%d: document %.200q", source, line, name)
	case source != "" && source != name:
		return fmt.Sprintf("%s: document %.200q", source, name)
	}
	return fmt.Sprintf("document %.200q", name)
}

func describeEntry(e *write.Entry) string { return describeDocument(e.Piece.Name, e.Source, e.Line) }

func nameLengthError(e *write.Entry) error {
	return fmt.Errorf("%s: a name must have 1 to %d bytes", describeEntry(e), codec.MaxNameLen)
}

// checkDocument refuses what can be seen to be wrong before the text is read.
func (w *Writer) checkDocument(doc Document) error {
	e := entryOf(doc)
	limit := w.work.Budget.Metadata()
	switch {
	case doc.Name == "" || len(doc.Name) > codec.MaxNameLen:
		return nameLengthError(&e)
	case int64(len(doc.Metadata)) > limit:
		return fmt.Errorf("%s: %d bytes of metadata are more than the memory budget allows, %d", describeEntry(&e), len(doc.Metadata), limit)
	case len(doc.Metadata) > 0 && !json.Valid(doc.Metadata):
		return fmt.Errorf("%s: its metadata is not valid JSON", describeEntry(&e))
	case isTypedNil(doc.Text):
		return fmt.Errorf("%s: its text is a nil %T", describeEntry(&e), doc.Text)
	}
	return nil
}

// isTypedNil reports whether r holds a nil pointer or function. Such a reader is
// not equal to nil, and most panic when they are read.
func isTypedNil(r io.Reader) bool {
	v := reflect.ValueOf(r)
	return (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

// A checkedText reads a document's text. It fails at a letter outside the
// alphabet, and once the context has ended.
type checkedText struct {
	ctx      context.Context
	doc      Document
	alphabet codec.Alphabet
	offset   int64
}

func (t *checkedText) Read(b []byte) (int, error) {
	if err := t.ctx.Err(); err != nil {
		return 0, err
	}
	if t.doc.Text == nil {
		return 0, io.EOF
	}
	n, err := t.doc.Text.Read(b)
	i := t.alphabet.Check(b[:n])
	if i >= 0 {
		place := describeDocument(t.doc.Name, t.doc.Source, t.doc.Line)
		return 0, fmt.Errorf("%s: %q at offset %d is %w, %s", place, b[i:i+1], t.offset+int64(i), ErrAlphabet, t.alphabet)
	}
	t.offset += int64(n)
	return n, err
}
