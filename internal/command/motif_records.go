package command

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"

	"github.com/ixstore/ixstore/builder/corpus"
)

// Folding programs and databases give a structure on a line of its own:
//
//	>name                   The sign > may be missing, or the whole line.
//	GGGCAAAAGCCC
//	((((....)))) ( -5.40)   RNAfold adds the free energy.
//
// A motif has the same on one line: the sequence, a space and the structure.

// structureSyntax takes the brackets of pseudoknots too, so that the parser of
// motifs can say what is wrong with them.
const structureSyntax = `([.(][.()\[\]{}<>]*)(?:\s+\(\s*[-+]?\d+(?:\.\d+)?\s*\))?`

var (
	structureLine = regexp.MustCompile(`^` + structureSyntax + `$`)
	// The reader of FASTA joins the lines of a record.
	joinedRecord = regexp.MustCompile(`^([A-Za-z]+)\s*` + structureSyntax + `$`)
)

// structureRecords passes on the patterns of a file of motifs, and makes a motif
// of each record that has a sequence and a structure on separate lines.
func structureRecords(path string, patterns iter.Seq2[corpus.Pattern, error]) iter.Seq2[corpus.Pattern, error] {
	return func(yield func(corpus.Pattern, error) bool) {
		parser := recordParser{path: path}
		emit := func(motifs []corpus.Pattern, err error) bool {
			for _, m := range motifs {
				if !yield(m, nil) {
					return false
				}
			}
			if err != nil {
				yield(corpus.Pattern{}, err)
			}
			return err == nil
		}
		for pattern, err := range patterns {
			if err != nil {
				emit(nil, err)
				return
			}
			if !emit(parser.add(pattern)) {
				return
			}
		}
		emit(parser.end())
	}
}

// A recordParser groups the lines of one file. Without the sign >, a name such
// as tRNA or hairpin1 is a motif too. So the place of the first structure decides
// for the whole file: on line 2 or 3, it ends a record of so many lines.
type recordParser struct {
	path           string
	linesPerRecord int // 0 while it is unknown, and 1 for a motif a line
	held           []corpus.Pattern
}

// add takes a line or a FASTA record, and returns the motifs that it completes.
func (p *recordParser) add(pattern corpus.Pattern) ([]corpus.Pattern, error) {
	const mostLines = 3
	if pattern.Name != "" {
		pattern.Text = splitJoined(pattern.Text)
		return []corpus.Pattern{pattern}, nil
	}
	p.held = append(p.held, pattern)
	structure := structureLine.FindSubmatch(pattern.Text)
	if p.linesPerRecord == 0 && structure != nil {
		p.linesPerRecord = len(p.held)
	} else if p.linesPerRecord == 0 && len(p.held) == mostLines {
		p.linesPerRecord = 1
	}
	if p.linesPerRecord == 0 || len(p.held) < p.linesPerRecord {
		return nil, nil
	}
	lines := p.held
	p.held = nil
	if p.linesPerRecord == 1 {
		return lines, nil
	}
	if structure == nil {
		cause := fmt.Errorf("found %.30q, expected a structure, as the file's first record has %d lines", pattern.Text, p.linesPerRecord)
		return nil, &corpus.RecordError{Source: p.path, Line: pattern.Line, Err: cause}
	}
	record := corpus.Pattern{Line: lines[0].Line}
	record.Text = fmt.Appendf(nil, "%s %s", lines[len(lines)-2].Text, structure[1])
	if len(lines) == mostLines {
		record.Name = string(lines[0].Text)
	}
	return []corpus.Pattern{record}, nil
}

// end returns the motifs that are still held at the end of the file.
func (p *recordParser) end() ([]corpus.Pattern, error) {
	if p.linesPerRecord > 1 && len(p.held) > 0 {
		cause := errors.New("the file ends before this record's structure")
		return nil, &corpus.RecordError{Source: p.path, Line: p.held[0].Line, Err: cause}
	}
	return p.held, nil
}

// splitJoined puts a space between the sequence and the structure of a FASTA
// record. It leaves a HyPaL expression, which has no dot, as it is.
func splitJoined(text []byte) []byte {
	parts := joinedRecord.FindSubmatch(text)
	if parts == nil {
		return text
	}
	sequence, structure := parts[1], parts[2]
	if len(sequence) != len(structure) && !bytes.Contains(structure, []byte(".")) {
		return text
	}
	return fmt.Appendf(nil, "%s %s", sequence, structure)
}
