package corpus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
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
	if e == nil {
		return "<nil>"
	}
	s := e.Source
	if e.Line > 0 {
		s += fmt.Sprintf(":%d", e.Line)
	}
	if e.Name != "" && e.Name != e.Source {
		s += fmt.Sprintf(": record %q", e.Name)
	}
	cause := "broken record"
	if e.Err != nil {
		cause = e.Err.Error()
	}
	return s + ": " + cause
}

func (e *RecordError) Unwrap() error {
	if e == nil {
		return nil
	}
	return e.Err
}

// ErrLimit is wrapped by the errors for input past one of the stated limits.
var ErrLimit = table.ErrLimit

// A fileError is a failure to read a file at all. It is never skipped, because
// nobody can say how much is missing.
type fileError struct {
	source string
	err    error
}

func (e *fileError) Error() string { return e.source + ": " + e.err.Error() }

func (e *fileError) Unwrap() error { return e.err }

// atEnd reports whether err is a clean end. A wrapped EOF is a failure, such as
// that of a file cut short.
func atEnd(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// explained reports whether a lower layer has named the file, or the error is
// no fault of the file's.
func explained(err error) bool {
	_, named := errors.AsType[*fileError](err)
	return named || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// inFile names the file in an error.
func inFile(source string, err error) error {
	if err == nil || atEnd(err) {
		return err
	}
	if explained(err) {
		return err
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok && e.Path == source {
		err = e.Err
	}
	return &fileError{source, err}
}

// damaged describes a failure of the reader for a kind of container.
func damaged(f file, kind string, err error) error {
	if explained(err) {
		return err
	}
	switch {
	case errors.Is(err, ErrLimit), errors.Is(err, errSeenEnough), errors.Is(err, errors.ErrUnsupported):
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("the %s data is truncated: %w", kind, io.ErrUnexpectedEOF)
	default:
		err = fmt.Errorf("the %s data is damaged: %w", kind, err)
	}
	return refused(f, err)
}

// refused is the error for a file whose content cannot be read. If the file is
// one of many in a directory or archive, it names the flags that get past it.
func refused(f file, err error) error {
	if f.found() {
		advice := excludeFlag(f.name) + " leaves it out"
		if f.rawHelps {
			advice += ", or --format raw takes every file as it is, without unpacking"
		}
		err = fmt.Errorf("%w; %s", err, advice)
	}
	return &fileError{f.source, err}
}

// excludeFlag returns the flag that leaves out the file with this name, as it is
// typed in a shell.
func excludeFlag(name string) string {
	var glob strings.Builder
	if !strings.Contains(name, "/") {
		glob.WriteString("./") // or it would match at any depth
	}
	for _, r := range name {
		switch {
		case strings.ContainsRune(`*?[]{}\`, r):
			glob.WriteString(`\` + string(r))
		case r == '\'':
			glob.WriteString(`'\''`)
		case r == utf8.RuneError || !unicode.IsPrint(r):
			glob.WriteByte('?') // it could not be copied from a terminal
		default:
			glob.WriteRune(r)
		}
	}
	return "--exclude '" + glob.String() + "'"
}

// unsupported is the cause for a container that is sound, but cannot be read here.
func unsupported(what string) error {
	return fmt.Errorf("reading %s is an %w; unpack the file first", what, errors.ErrUnsupported)
}

// quoteByte shows a letter in a message.
func quoteByte(c byte) string {
	if c >= 0x80 {
		return fmt.Sprintf(`'\x%02x'`, c)
	}
	return fmt.Sprintf("%q", c)
}
