package builder

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/internal/build/write"
)

// Repeated chooses what a name does when it comes again within one add. An add
// lasts from one [Writer.Commit] to the next, over any checkpoints.
type Repeated int

const (
	// RenameRepeated keeps every copy, as NAME, NAME#2, NAME#3 and so on. Such a
	// made-up name never replaces a stored document, even with [Options.Replace]:
	// the store does not record whether a user chose the name NAME#2.
	RenameRepeated Repeated = iota

	// KeepLast keeps only the last copy, and only that one meets a document that
	// was stored before the add.
	//
	// Which copy is the last is not known until the add ends. So a copy that
	// differs from such a document waits for [Writer.Commit], which then replaces
	// the document or reports [ErrExists]. [Writer.Checkpoint] does neither. Past
	// 1 MiB, the copies wait in a file in [os.TempDir].
	KeepLast

	// FailRepeated makes the second copy an error that wraps [ErrRepeated].
	FailRepeated
)

var repeatedNames = []string{RenameRepeated: "rename", KeepLast: "last", FailRepeated: "fail"}

// ParseRepeated reads "rename", "last" or "fail".
func ParseRepeated(name string) (Repeated, error) {
	i := slices.Index(repeatedNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown choice %q for repeated names: want rename, last or fail", name)
	}
	return Repeated(i), nil
}

// ErrRepeated is wrapped by the error about a repeated name under [FailRepeated].
var ErrRepeated = errors.New("the name is repeated within one add")

// An ExistsError is about a name that is stored with other content. It wraps
// [ErrExists].
type ExistsError struct {
	// Name is the name of the stored document.
	Name string
	// Given is the name that the new document came with. It differs from Name if
	// it was repeated, and Name was made up for it.
	Given string

	source string
	line   int64
}

func (e *ExistsError) Error() string {
	if e == nil {
		return ErrExists.Error()
	}
	place := describeDocument(e.Given, e.source, e.line)
	if e.Name == e.Given {
		return fmt.Sprintf("%s: %v", place, ErrExists)
	}
	return fmt.Sprintf("%s: the name is repeated and would become %.200q, but %v", place, e.Name, ErrExists)
}

// Unwrap returns [ErrExists].
func (e *ExistsError) Unwrap() error { return ErrExists }

// existsError is the error about e, which came with the given name.
func existsError(e *write.Entry, given string) error {
	err := &ExistsError{Name: e.Piece.Name, Given: given, source: e.Source, line: e.Line}
	if given == e.Piece.Name {
		return err
	}
	return fmt.Errorf("%w; a made-up name never replaces, so delete that document first, or set Options.Repeated to KeepLast", err)
}
