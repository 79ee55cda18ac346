package corpus

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/ixstore/ixstore/codec"
)

// Patterns yields the patterns of a file, or of standard input for "-": one a
// line, or one a FASTA or FASTQ record. An error is the last thing yielded.
//
// Empty lines are passed over, and every other line is a pattern just as it
// stands. But if [Options.Alphabet] is DNA or protein, where they can mean
// nothing, spaces around a line and lines that start with '#' are dropped.
// Letters are not checked, as a pattern may be a regular expression or a motif.
// JSON Lines are lines like any others, and get a warning unless
// [Options.Format] is [Lines]. With [Options.PatternFields], each record of a data set
// is one pattern.
func Patterns(ctx context.Context, path string, opts Options) iter.Seq2[Pattern, error] {
	return func(yield func(Pattern, error) bool) {
		opts := opts
		fromRecords := len(opts.PatternFields) > 0
		if fromRecords {
			opts.TextField = opts.PatternFields[0]
			opts.MoreTextFields = opts.PatternFields[1:]
		}
		r, err := openOne(path, opts)
		if err == nil {
			defer r.Close()
			p := patternReader{s: r.newSession(ctx), yield: yield}
			p.s.patterns = !fromRecords
			p.s.alphabet = 0
			p.s.deliver = p.deliver
			p.s.textFlag = "--pattern-field"
			err = r.run(p.s)
		}
		if err != nil {
			yield(Pattern{}, err)
		}
	}
}

func openOne(path string, opts Options) (*Reader, error) {
	r, err := Open([]string{path}, opts)
	if err == nil && r.inputs[0].info != nil && r.inputs[0].info.IsDir() {
		return nil, inFile(path, errors.New("is a directory"))
	}
	return r, err
}

type patternReader struct {
	s      *session
	yield  func(Pattern, error) bool
	text   bytes.Buffer
	src    io.LimitedReader
	warned bool // of white space at the end of a line
	begun  bool // a pattern has been yielded
}

func (p *patternReader) deliver(doc Document) error {
	s := p.s
	if !s.patterns && !s.format.hasFields() {
		return inFile(s.file.source, fmt.Errorf("it has no records with the field %q, for it is read as %s; --format overrides that", s.opts.TextField, s.format))
	}
	p.text.Reset()
	p.src = io.LimitedReader{R: doc.Text, N: int64(s.maxRecord) + 1}
	if _, err := p.text.ReadFrom(&p.src); err != nil {
		return nil // the parser meets the same error
	}
	text := p.text.Bytes()
	if len(text) > s.maxRecord {
		return s.tolerate(s.tooLarge(doc.Line, doc.Name))
	}
	pattern := Pattern{Name: doc.Name, Line: doc.Line}
	sequences := s.opts.Alphabet == codec.DNA || s.opts.Alphabet == codec.Protein
	switch {
	case s.format == FASTQ:
		pattern.Quality = bytes.Clone(s.quality)
	case s.format.holdsSequences():
		text = p.sequence(text)
	case s.format != Lines:
	case sequences:
		if text = tidy(text); len(text) == 0 || text[0] == '#' {
			return nil
		}
	case !p.warned && isSpace(text[len(text)-1]):
		p.warned = true
		s.warn(doc.Line, "the pattern ends in white space, which is searched for too")
	}
	if !p.begun && p.startsJSONLines(text) {
		s.warn(doc.Line, "this looks like JSON Lines, but each whole line is taken as one pattern; --pattern-field FIELD searches for a field")
	}
	p.begun = true
	pattern.Text = bytes.Clone(text)
	return stopUnless(p.yield(pattern, nil))
}

// startsJSONLines reports whether the first pattern of a file shows that it was
// only guessed to hold plain lines, and holds JSON.
func (p *patternReader) startsJSONLines(first []byte) bool {
	if p.s.format != Lines || p.s.opts.Format != Auto {
		return false
	}
	// A number or a quoted word is JSON too, so those need the file's name as well.
	isObject := bytes.HasPrefix(trimSpace(first), []byte("{"))
	isNamed := formatByName(p.s.file.name) == JSONL
	return (isObject || isNamed) && json.Valid(first)
}

// sequence takes spaces and position numbers out of a FASTA record, unless it
// is an expression or a text, in which they have a meaning.
func (p *patternReader) sequence(text []byte) []byte {
	keep := letters[codec.Protein]
	if p.s.opts.Alphabet == codec.Bytes {
		keep = bases
	}
	var bad int
	if p.s.scratch, bad = appendLetters(p.s.scratch[:0], text, keep); bad < 0 {
		return p.s.scratch
	}
	return trimSpace(text)
}
