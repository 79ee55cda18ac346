package corpus

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// nextLine returns the next line whole, unless it is long and its text field is
// what makes it so. It then returns the line up to that field's opening quote,
// and leaves the text unread.
func (p *jsonlParser) nextLine(b *buffer) (line []byte, open bool, err error) {
	for limit := p.s.longLine; ; limit = min(2*limit, p.s.maxRecord) {
		if line, err = p.readLine(b, nil, limit); err == nil || !errors.Is(err, errLongLine) {
			return line, false, err
		}
		start := b.unread()[:limit]
		if hasAt(start, 0, utf8BOM) {
			start = start[len(utf8BOM):]
		}
		for len(start) > 0 && isSpace(start[0]) {
			start = start[1:]
		}
		if errors.Is(p.scan(start), errJSONCut) && len(p.fields) > 0 && !p.s.takesPaths() {
			last := len(p.fields) - 1
			if p.findFields(); p.text.index == last && p.fields[last].value == nil && p.at(p.lastValue) == '"' {
				b.r += limit - len(start) + p.lastValue + 1
				return start[:p.lastValue+1], true, nil
			}
		}
		if limit >= p.s.maxRecord {
			return nil, false, err
		}
	}
}

// maxInnerCRs bounds how often one line is scanned.
const maxInnerCRs = 64

// readLine returns the rest of a line that starts with head. In a file that has LFs, a
// CR is white space where the object is still open, as JSON Lines has it.
func (p *jsonlParser) readLine(b *buffer, head []byte, limit int) ([]byte, error) {
	for seen, crs := 0, 0; ; crs++ {
		n := b.line
		line, err := b.readLinePast(seen, limit)
		if err != nil || !p.hasLF || !b.afterCR || crs == maxInnerCRs || b.r < b.w && b.buf[b.r] == '\n' {
			return line, err
		}
		// Inside a string, the CR would be an error.
		text := append(tidy(slices.Concat(head, line)), '\r')
		if len(text) == 1 || !errors.Is(p.scan(text), errJSONCut) {
			return line, nil
		}
		b.unreadLine(line, n)
		seen = len(line) + 1
	}
}

// longRecord delivers the record that starts with head. Its text waits in a
// temporary file, because the name and metadata may come after it.
func (p *jsonlParser) longRecord(b *buffer, head []byte, n int64) error {
	s, textField := p.s, p.text.index
	line := append([]byte(nil), head...)
	tmp, err := newTempFile()
	if err != nil {
		return inFile(s.file.source, err)
	}
	defer tmp.discard()
	start := b.offset()
	if err := copyJSONString(tmp, b); err != nil {
		return inFile(s.file.source, err)
	}
	p.gapAt, p.gap = len(line), b.offset()-start
	defer func() { p.gap = 0 }()
	rest, err := p.readLine(b, line, s.maxRecord-len(line))
	if errors.Is(err, errLongLine) {
		return s.passLongLine(b, n)
	} else if err != nil && !atEnd(err) {
		return err
	}
	doc, _, err := p.record(trimSpace(append(line, rest...)), n)
	if err == nil && p.text.index != textField {
		err = s.tooLarge(n, doc.Name) // a later key is the better match, so that was metadata
	}
	if err != nil {
		return s.tolerate(err)
	}
	if _, err := tmp.Seek(0, io.SeekStart); err != nil {
		return inFile(s.file.source, err)
	}
	var text io.Reader = tmp
	if p.latin1 {
		text = transform.NewReader(tmp, charmap.ISO8859_1.NewEncoder())
	}
	_, err = s.stream(doc, &checked{s: s, src: text, doc: doc})
	return err
}

// copyJSONString undoes the escapes of a string's content. It stops before the
// closing quote, or before whatever is wrong, for the scanner to judge.
func copyJSONString(dst io.Writer, b *buffer) error {
	w := bufio.NewWriterSize(dst, sampleSize)
	for b.r < b.w || b.fill() {
		n := plainSpan(b.unread())
		if _, err := w.Write(b.unread()[:n]); err != nil {
			return err
		}
		if b.r += n; b.r == b.w {
			continue
		}
		for b.w-b.r < len(`\ud83d\ude00`) && indexEOL(b.unread()) < 0 {
			if !b.fill() {
				break
			}
		}
		letter, n := appendEscaped(w.AvailableBuffer(), b.unread())
		if n == 0 {
			break
		}
		_, _ = w.Write(letter) // w keeps its error
		b.r += n
	}
	return w.Flush()
}
