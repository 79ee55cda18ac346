package builder

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"reflect"

	"github.com/ixstore/ixstore/codec"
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

func entryOf(doc Document) entry {
	return entry{Piece: codec.Piece{Name: doc.Name}, source: doc.Source, line: doc.Line}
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

func (e *entry) String() string { return describeDocument(e.Name, e.source, e.line) }

func (e *entry) badName() error {
	return fmt.Errorf("%v: a name must have 1 to %d bytes", e, codec.MaxNameLen)
}

// checkDocument refuses what can be seen to be wrong before the text is read.
func (w *Writer) checkDocument(doc Document) error {
	e := entryOf(doc)
	limit := min(w.budget.sortBytes/8, codec.MaxMetadataLen)
	switch {
	case doc.Name == "" || len(doc.Name) > codec.MaxNameLen:
		return e.badName()
	case int64(len(doc.Metadata)) > limit:
		return fmt.Errorf("%v: %d bytes of metadata are more than the memory budget allows, %d", e.String(), len(doc.Metadata), limit)
	case len(doc.Metadata) > 0 && !json.Valid(doc.Metadata):
		return fmt.Errorf("%v: its metadata is not valid JSON", e.String())
	case isTypedNil(doc.Text):
		return fmt.Errorf("%v: its text is a nil %T", e.String(), doc.Text)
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
	if i := t.alphabet.Check(b[:n]); i >= 0 {
		place := describeDocument(t.doc.Name, t.doc.Source, t.doc.Line)
		return 0, fmt.Errorf("%s: %q at offset %d is %w, %s", place, b[i:i+1], t.offset+int64(i), ErrAlphabet, t.alphabet)
	}
	t.offset += int64(n)
	return n, err
}
