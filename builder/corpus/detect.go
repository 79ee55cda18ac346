package corpus

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/codec"
)

// binaryFormat recognises the formats that have a signature.
func binaryFormat(head []byte) Format {
	switch {
	case hasAt(head, 0, twoBitLittle), hasAt(head, 0, twoBitBig):
		return TwoBit
	case isEncryptedParquet(head):
		return Parquet // to be refused
	case hasAt(head, 0, "PAR1") && len(head) > 4 && (head[4] < ' ' && head[4] > '\r' || bytes.IndexByte(head, 0) >= 0):
		return Parquet // and not a text about the gene PAR1
	}
	return Auto
}

// isEncryptedParquet tells a Parquet file with an encrypted footer from a text
// that starts with "PARENT". One of three things follows the signature.
func isEncryptedParquet(head []byte) bool {
	if !hasAt(head, 0, "PARE") {
		return false
	}
	// The first column is encrypted: the length of its first page header.
	encryptedPage := hasAt(head, 7, "\x00") && !hasAt(head, 4, "\x00\x00\x00")
	// It is not: a page header in Thrift, whose first two fields are integers.
	plainPage := hasAt(head, 4, "\x15") && hasAt(head, 6, "\x15")
	// There are no rows: a Thrift struct that names one of the two ciphers.
	noPage := hasAt(head, 4, "\x1c\x1c") || hasAt(head, 4, "\x1c\x2c")
	return encryptedPage || plainPage || noPage
}

// formatByName is what a file's name claims. That lets a file whose very first
// record is broken be refused, where content alone would make it a text.
func formatByName(name string) Format {
	switch extension(name) {
	case ".fa", ".fasta", ".fna", ".faa", ".ffn", ".frn", ".fas", ".fsa", ".mfa", ".pep":
		return FASTA
	case ".fq", ".fastq":
		return FASTQ
	case ".gb", ".gbk", ".gbff", ".genbank", ".gpff":
		return GenBank
	case ".embl":
		return EMBL
	case ".jsonl", ".ndjson":
		return JSONL
	}
	return Auto
}

// detect tells the format of a text from its start. Records are chosen only on
// evidence, because reading a text as records would lose some of it.
func (s *session) detect(b *buffer) Format {
	data, whole := b.sample(sampleSize, func(data []byte) bool {
		if first := tidy(data); s.patterns && len(first) > 0 && first[0] != '>' && first[0] != '@' && !isComment(first) && flatFormatOf(first) == Auto {
			return hasLine(data)
		}
		// Waiting costs a text nothing, as it is not complete before the end.
		return s.formatOf(data[:bytes.LastIndexAny(data, "\r\n")+1], false) != Text
	})
	format := s.formatOf(data, whole)
	switch {
	case format == Text && s.datasetOf(data) != Auto:
		return s.datasetOf(data)
	case format != Text:
		s.hintAtRecords(format)
	case s.patterns:
		return Lines
	case whole && len(bytes.TrimSpace(data)) == 0 && (formatByName(s.file.name) != Auto || len(data) == 0 && s.pipe != nil && !s.file.found()):
		s.skip("empty input")
		s.warn(0, "holds no records")
		return cmp.Or(formatByName(s.file.name), Lines)
	case b.end() != nil: // the error will say more than a warning could
	case s.file.found():
		s.hintAtFoundText(data, whole)
	default:
		s.hintAtNamedText(data)
	}
	return format
}

// signedDataset recognises the data sets that have a signature.
func (s *session) signedDataset(head []byte) Format {
	switch {
	case hasAt(head, 0, "ARROW1\x00\x00"):
		return Arrow
	// A stream starts with a mark and the length of its schema, which is padded to eight bytes.
	case hasAt(head, 0, "\xff\xff\xff\xff") && len(head) > 8 && head[4]%8 == 0 && head[7] == 0 && !hasAt(head, 4, "\x00\x00\x00"):
		return Arrow
	case hasAt(head, 0, "WARC/1.") && (bytes.Contains(head, []byte("WARC-Type: conversion")) || strings.HasSuffix(extension(s.file.name), ".wet")):
		return WET
	}
	return Auto
}

// datasetOf returns the format of a text that is read as records because a field is named.
func (s *session) datasetOf(head []byte) Format {
	if !s.fieldsNamed || s.patterns {
		return Auto
	}
	signed := s.signedDataset(head)
	if signed != Auto {
		return signed
	}
	named := slices.Contains([]string{".csv", ".tsv", ".tab"}, extension(s.file.name))
	if named && !s.file.found() {
		return CSV // If it lacks the field, the error says which it has.
	}
	lines := sampleLines{rest: head}
	for i := 0; i <= maxTitle && len(lines.rest) > 0; i++ {
		_, columns := s.splitHeader(lines.nextRaw(), csvSeparators)
		// Without the name, only a first line of several columns is evidence.
		if named && columns != nil || i == 0 && len(columns) > 1 && !s.file.found() {
			return CSV
		}
	}
	return Auto
}

func isAlphanumeric(c byte) bool { return c|0x20-'a' < 26 || c-'0' < 10 }

// sampleLines goes through the lines of a sample that are not blank or comments.
type sampleLines struct {
	rest []byte
	cut  bool // the last line returned had no end
}

func (l *sampleLines) next() []byte {
	for len(l.rest) > 0 {
		if line := l.nextRaw(); len(line) > 0 && !isComment(line) {
			return line
		}
	}
	return nil
}

func (l *sampleLines) nextRaw() []byte {
	line, i := l.rest, indexEOL(l.rest)
	if l.cut = i < 0; l.cut {
		l.rest = nil
	} else if line, l.rest = line[:i], line[i+1:]; hasAt(line[:i+1], i, "\r") && hasAt(l.rest, 0, "\n") {
		l.rest = l.rest[1:]
	}
	return tidy(line)
}

// evidence is what is known of a file besides its lines.
type evidence struct {
	whole   bool // the sample is the whole file
	titles  int  // lines above the first record
	wary    bool // the file is one of a tree, or starts with a title
	trusted bool // but not both
}

func (s *session) formatOf(data []byte, whole bool) Format {
	claimed := formatByName(s.file.name)
	found := s.file.found()
	if found && extension(s.file.name) == ".md" {
		return Text // its headings and code fences would pass for comments
	}
	// No text with a '>' or '@' in it could go into a store of sequences.
	sequences := s.opts.Alphabet == codec.DNA || s.opts.Alphabet == codec.Protein
	lines := sampleLines{rest: data}
	for titles := 0; titles <= maxTitle; titles++ {
		line := lines.next()
		if line == nil {
			break
		}
		e := evidence{whole: whole, titles: titles, wary: found || titles > 0, trusted: titles == 0 || !found}
		flat := flatFormatOf(line)
		switch {
		case flat != Auto && (e.trusted || claimed == flat):
			return flat
		case line[0] == '>':
			if (claimed == FASTA || claimed == FASTQ) && e.trusted || sequences && e.trusted ||
				s.patterns && titles == 0 && namesPattern(line, lines) || isFASTA(line, lines, e) {
				return FASTA
			}
		case line[0] == '@':
			if (claimed == FASTA || claimed == FASTQ) && e.trusted || isFASTQ(lines, e) {
				return FASTQ
			}
		case line[0] == '{' && !s.patterns:
			if claimed == JSONL || s.isJSONL(line, lines, e) {
				return JSONL
			}
		case claimed == JSONL && !found && !s.patterns && line[0] == '[':
			return JSONL // to be refused: an array is not what the name says
		case line[0] != '[' && bytes.IndexByte(line, 0) < 0:
			continue
		}
		break
	}
	return Text
}

// namesPattern accepts a header above anything, since a pattern may be a motif.
func namesPattern(header []byte, lines sampleLines) bool {
	next := lines.next()
	return len(header) > 1 && isAlphanumeric(header[1]) && next != nil && next[0] != '>'
}

// isFASTA tells sequences from quoted mail, Markdown and console transcripts.
func isFASTA(header []byte, lines sampleLines, e evidence) bool {
	var t tally
	records, rows, words := 1, 0, 0
	for line := lines.next(); line != nil; line = lines.next() {
		if line[0] == '>' {
			records++
			continue
		}
		t.add(line)
		rows++
		for word := range bytes.FieldsSeq(line) {
			if filler.span(word) < len(word) {
				words++
			}
		}
	}
	n := t.residues()
	odd := t.total - t.in(letters[codec.Protein]) - t.in(filler) - 2*t.count[noBreakSpace[1]]
	upper := t.in(upperCase)
	oneCase := upper*10 >= n*8 || upper == 0
	switch {
	case n == 0:
		return false
	case e.wary && odd*100 > n || odd*4 > n:
		return false
	case t.nucleotides():
		return !e.wary || n >= 20 || e.trusted && (upper == n || !hasAt(header, 1, " "))
	case !oneCase && n < 30*words, rows*2 < records:
		return false
	case n >= 9*words && n >= 30:
		return true // a protein, in lines or in groups of ten
	}
	// A few short lines are peptides only if nothing else speaks against it.
	return words == rows && odd == 0 && e.trusted && !hasAt(header, 1, " ") && (upper == n || !e.wary)
}

// isFASTQ looks at the lines after a possible header.
func isFASTQ(lines sampleLines, e evidence) bool {
	var t tally
	for line := lines.next(); line != nil; line = lines.next() {
		if line[0] != '+' {
			if t.add(line); t.in(letters[codec.Protein])+t.in(filler) < t.total*3/4 {
				return false
			}
			continue
		}
		if t.total == 0 { // an empty read says nothing, so ask the next
			if !hasAt(lines.next(), 0, "@") {
				return false
			}
			continue
		}
		if t.nucleotides() && (!e.wary || t.residues() >= 20) {
			return true
		}
		return t.in(letters[codec.Protein]) == t.total && len(lines.nextRaw()) == t.total &&
			(t.in(upperCase) == t.total || t.nucleotides())
	}
	// The first read is longer than the sample, or the file was cut in it.
	return t.nucleotides() && t.total >= 20 && t.residues() == t.total && (!e.whole || !e.wary)
}

func (s *session) isJSONL(line []byte, lines sampleLines, e evidence) bool {
	var j jsonScanner
	var all, objects, records int
	for ; line != nil && all < 100; line = lines.next() {
		err := j.scan(line)
		cut := lines.cut && !e.whole && errors.Is(err, errJSONCut)
		if all == 0 && err != nil && !cut && len(j.fields) == 0 || all > 0 && cut {
			break // the brace of an indented file, or the end of the sample
		}
		if all++; err != nil && !cut {
			continue
		}
		objects++
		if slices.ContainsFunc(j.fields, func(f field) bool { return s.leadsToText(unquote(nil, f.key)) }) {
			records++
		}
	}
	chosen := s.opts.TextField != "text"
	switch {
	case s.file.found():
		// One object alone is as likely to be somebody's settings.
		return e.titles == 0 && records*2 > all && (records > 1 || chosen || !e.whole)
	case records > 0:
		return objects*2 >= all && (e.titles == 0 || objects == all && e.titles <= 3)
	}
	// Objects without the text field are refused, with the names that they have.
	return e.titles == 0 && objects == all && (objects > 1 || objects == 1 && chosen)
}
