package corpus

import (
	"errors"
	"fmt"
)

// ErrSkipped is wrapped by the error of a [Document]'s Text when, with
// [Options.SkipBad], the record proves broken after it was handed out. It has
// been counted and reported: drop the document and go on.
var ErrSkipped = errors.New("record skipped")

// A RecordError is a broken record, or a warning about one.
type RecordError struct {
	Source string
	Line   int64  // 0 if the format has no lines
	Name   string // the record's name, if it is known
	Err    error
}

func (e *RecordError) Error() string {
	s := e.Source
	if e.Line > 0 {
		s += fmt.Sprintf(":%d", e.Line)
	}
	if e.Name != "" && e.Name != e.Source {
		s += fmt.Sprintf(": record %q", e.Name)
	}
	return s + ": " + e.Err.Error()
}

func (e *RecordError) Unwrap() error { return e.Err }
