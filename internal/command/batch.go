package command

import (
	"errors"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/internal/command/rows"
	"github.com/ixstore/ixstore/query"
)

// entryBytes is the memory of a pattern, apart from its text.
const entryBytes = 80

// A Batch is some of a command's patterns. It may span files, so that several
// small ones cost a scan no more passes than one.
type Batch struct {
	files   []string // all of the command's; none for the command line
	Texts   [][]byte
	Entries []entry
	// unusable has the patterns that were taken out of texts, in order.
	unusable []unusablePattern
	bytes    int64
	More     bool // the files go on
}

// An entry is what is known of a pattern besides its text.
type entry struct {
	Name    string
	quality []byte
	file    int // an index of the batch's files
	line    int64
}

func (b *Batch) add(p corpus.Pattern, file int) {
	b.Texts = append(b.Texts, p.Text)
	b.Entries = append(b.Entries, entry{Name: p.Name, quality: p.Quality, file: file, line: p.Line})
	b.bytes += int64(entryBytes + len(p.Text) + len(p.Name) + len(p.Quality))
}

func argumentBatch(args ...string) *Batch {
	b := &Batch{Texts: make([][]byte, len(args)), Entries: make([]entry, len(args))}
	// A request to a server may have many thousands, which share one allocation.
	letters := []byte(strings.Join(args, ""))
	for i, arg := range args {
		b.Texts[i] = letters[:len(arg):len(arg)]
		letters = letters[len(arg):]
	}
	return b
}

func (b *Batch) fromArguments() bool { return len(b.files) == 0 }

// label adds the field that stands for pattern i.
func (b *Batch) label(out *rows.Writer, key string, i int) {
	b.Entries[i].label(out, key, b.Texts[i])
}

func (e *entry) label(out *rows.Writer, key string, text []byte) {
	if e.Name != "" {
		out.String(key, e.Name)
	} else {
		out.Bytes(key, text)
	}
}

// A patternFileError is a fault in a file of patterns, and not in an input.
type patternFileError struct{ error }

func (e patternFileError) Unwrap() error { return e.error }

// blame says where pattern i, which is at fault, comes from.
func (b *Batch) blame(i int, err error) error {
	if b.fromArguments() {
		return Usagef("pattern %.60q: %w", b.Texts[i], err)
	}
	return patternFileError{b.inFile(i, err)}
}

// inFile gives a remark the file, line and name of pattern i.
func (b *Batch) inFile(i int, remark error) error {
	e := b.Entries[i]
	return &corpus.RecordError{Source: b.files[e.file], Line: e.line, Name: e.Name, Err: remark}
}

// explain blames the pattern that the error of a search is about, if any.
func (b *Batch) explain(err error) error {
	if e, ok := errors.AsType[*query.PatternError](err); ok {
		return b.blame(e.Pattern, e.Err)
	}
	return err
}
