package corpus

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// header makes a document of a FASTA or FASTQ header without its first sign.
func (s *session) header(title []byte, line int64) (Document, error) {
	title = trimSpace(title)
	end := 0
	for end < len(title) && !isSpace(title[end]) && !hasAt(title, end, noBreakSpace) {
		end++
	}
	doc := Document{Line: line}
	var err error
	if doc.Name, err = s.name(title[:end], line); err != nil {
		return doc, err
	}
	if description := trimSpace(bytes.TrimPrefix(title[end:], []byte(noBreakSpace))); len(description) > 0 {
		const key = `{"description":`
		m := append(make([]byte, 0, len(key)+len(description)+3), key...)
		doc.Metadata = append(appendJSONString(m, description), '}')
	}
	return doc, nil
}

// A preamble is the lines above a file's first record.
type preamble struct {
	titles int
	first  int64  // the line of the first
	title  string // its start, quoted
	over   bool
}

// pass deals with a line that is no record, comment or blank. Above the first
// record a few such lines are a title, unless they look like data.
func (p *preamble) pass(s *session, text []byte, line int64, data bool, want string) error {
	if bytes.Contains(text, []byte("\x1b[")) {
		data, want = true, want+"; the line has terminal colour codes"
	}
	if p.titles++; p.over || data || p.titles > maxTitle {
		p.over = true
		return s.errorf(line, "", "found %.30q, expected %s", text, want)
	}
	if p.titles == 1 {
		p.first, p.title = line, fmt.Sprintf("%.30q", text)
	}
	s.skip("title line")
	return nil
}

// close is called at each record, so that a title is reported with the first.
func (p *preamble) close(s *session) {
	if !p.over && p.titles > 0 {
		s.hint(guessTitle, p.first, "the text above the first record (%s) is taken for a title and left out; --format text keeps the file whole", p.title)
	}
	p.over = true
}

// end is the result of a file that b has reached the end of.
func (p *preamble) end(s *session, b *buffer, want string) error {
	if b.end() == nil && !p.over && p.titles > 0 {
		return s.tolerate(s.errorf(p.first, "", "found %s, expected %s", p.title, want))
	}
	return b.end()
}

// looksLikeSequence tells a record that has lost its header from a title.
func looksLikeSequence(line []byte) bool {
	return len(line) >= 4 && bases.span(line) == len(line) ||
		len(line) >= 30 && upperCase.span(line) == len(line)
}

var upperCase = among("ABCDEFGHIJKLMNOPQRSTUVWXYZ")

func (s *session) readFASTA(b *buffer) error {
	const want = "a FASTA header, which starts with '>'"
	var above preamble
	body := &fastaBody{s: s, b: b, keep: letters[s.alphabet]}
	if s.patterns {
		body.keep = inLine
	}
	for lost := false; ; { // lost: inside a broken record
		if lost && b.more() && !isSpace(b.buf[b.r]) && b.buf[b.r] != '>' && b.buf[b.r] != utf8BOM[0] {
			b.skipLine()
			continue
		}
		n := b.line
		line, err := b.readLine()
		if errors.Is(err, errLongLine) {
			if err := s.passLongLine(b, n); err != nil {
				return err
			}
			lost, above.over = true, true
			continue
		} else if err != nil {
			return above.end(s, b, want)
		}
		switch line = tidy(line); {
		case len(line) == 0, lost && line[0] != '>':
			continue
		case isComment(line):
			s.skip("comment line")
			continue
		case line[0] != '>':
			err = above.pass(s, line, n, looksLikeSequence(line), want)
		default:
			above.close(s)
			var doc Document
			if doc, err = s.header(line[1:], n); err != nil {
				break
			}
			body.name, body.offset, body.midLine = doc.Name, 0, false
			ended, err := s.stream(doc, body)
			if err != nil {
				return err
			}
			if lost = !ended; lost {
				b.skipLine()
			}
			continue
		}
		lost = err != nil
		if err := s.tolerate(err); err != nil {
			return err
		}
	}
}

// A fastaBody reads the letters of one record, and stops before the next header.
type fastaBody struct {
	s       *session
	b       *buffer
	keep    *byteSet
	name    string
	offset  int64
	midLine bool // the line has had a letter or a digit
}

func (f *fastaBody) Read(p []byte) (n int, err error) {
	b := f.b
	for n < len(p) && err == nil {
		if b.r == b.w && n > 0 {
			break // hand over what there is before waiting for more
		}
		if (b.r == b.w || b.afterCR) && !b.more() {
			err = b.err
			break
		}
		if c := b.buf[b.r]; !f.midLine && c|0x20-'a' >= 26 {
			if isSpace(c) {
				b.r++
				continue
			}
			if c == utf8BOM[0] && b.skipPrefix(utf8BOM) {
				continue
			}
			if c == '>' {
				err = io.EOF
				break
			}
			if c == '#' || c == ';' || c == '!' || b.skipPrefix("//") || b.skipPrefix(codeFence) {
				f.s.skip("comment line")
				b.skipLine()
				continue
			}
		}
		in := b.buf[b.r:min(b.w, b.r+len(p)-n)]
		k := f.keep.span(in)
		n += copy(p[n:], in[:k])
		b.r += k
		f.midLine = f.midLine || k > 0
		if k == len(in) {
			continue
		}
		switch c := in[k]; {
		case c == '\n' || c == '\r':
			b.endLine()
			f.midLine = false
		case filler.has(c):
			b.r++
			f.midLine = f.midLine || !isSpace(c)
		case b.skipPrefix(noBreakSpace), b.skipPrefix(utf8BOM):
		default:
			err = f.s.badLetter(b.line, f.name, c, f.offset+int64(n))
		}
	}
	f.offset += int64(n)
	return n, err
}

// badLetter is the error for a byte that a FASTA or FASTQ sequence cannot hold.
func (s *session) badLetter(line int64, name string, c byte, offset int64) error {
	switch {
	case c == '>':
		return s.errorf(line, name, "'>' inside a sequence line; a line end may be missing before a header")
	case !anyLetter.has(c):
		return s.errorf(line, name, "letter %s at offset %d cannot be part of a sequence", quoteByte(c), offset)
	}
	return s.misfit(line, name, c, offset)
}

// appendLetters appends a sequence line without its filler. It returns the
// index of the first byte that is neither filler nor in keep, or -1.
func appendLetters(dst, line []byte, keep *byteSet) ([]byte, int) {
	for i := 0; ; {
		k := keep.span(line[i:])
		dst = append(dst, line[i:i+k]...)
		switch i += k; {
		case i == len(line):
			return dst, -1
		case filler.has(line[i]):
			i++
		case bytes.HasPrefix(line[i:], []byte(noBreakSpace)):
			i += len(noBreakSpace)
		default:
			return dst, i
		}
	}
}
