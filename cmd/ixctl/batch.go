package main

import (
	"errors"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"
	"github.com/ixstore/ixstore/query"
)

// entryBytes is the memory of a pattern, apart from its text.
const entryBytes = 80

// A batch is some of a command's patterns. It may span files, so that several
// small ones cost a scan no more passes than one.
type batch struct {
	files   []string // all of the command's; none for the command line
	texts   [][]byte
	entries []entry
	// unusable has the patterns that were taken out of texts, in order.
	unusable []unusablePattern
	bytes    int64
	more     bool // the files go on
}

// An entry is what is known of a pattern besides its text.
type entry struct {
	name    string
	quality []byte
	file    int // an index of the batch's files
	line    int64
}

func (b *batch) add(p corpus.Pattern, file int) {
	b.texts = append(b.texts, p.Text)
	b.entries = append(b.entries, entry{name: p.Name, quality: p.Quality, file: file, line: p.Line})
	b.bytes += int64(entryBytes + len(p.Text) + len(p.Name) + len(p.Quality))
}

func argumentBatch(args ...string) *batch {
	b := new(batch)
	for _, arg := range args {
		b.add(corpus.Pattern{Text: []byte(arg)}, 0)
	}
	return b
}

func (b *batch) fromArguments() bool { return len(b.files) == 0 }

// label adds the field that stands for pattern i.
func (b *batch) label(out *rows.Writer, key string, i int) {
	b.entries[i].label(out, key, b.texts[i])
}

func (e *entry) label(out *rows.Writer, key string, text []byte) {
	if e.name != "" {
		out.String(key, e.name)
	} else {
		out.Bytes(key, text)
	}
}

// A patternFileError is a fault in a file of patterns, and not in an input.
type patternFileError struct{ error }

func (e patternFileError) Unwrap() error { return e.error }

// blame says where pattern i, which is at fault, comes from.
func (b *batch) blame(i int, err error) error {
	if b.fromArguments() {
		return usagef("pattern %.60q: %w", b.texts[i], err)
	}
	return patternFileError{b.inFile(i, err)}
}

// inFile gives a remark the file, line and name of pattern i.
func (b *batch) inFile(i int, remark error) error {
	e := b.entries[i]
	return &corpus.RecordError{Source: b.files[e.file], Line: e.line, Name: e.name, Err: remark}
}

// explain blames the pattern that the error of a search is about, if any.
func (b *batch) explain(err error) error {
	if e, ok := errors.AsType[*query.PatternError](err); ok {
		return b.blame(e.Pattern, e.Err)
	}
	return err
}
