package corpus

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// nextLine returns the next line whole, unless it is long and its text field is
// what makes it so. It then returns the line up to that field's opening quote,
// and leaves the text unread.
func (p *jsonlParser) nextLine(b *buffer) (line []byte, open bool, err error) {
	for limit := p.s.longLine; ; limit = min(2*limit, p.s.maxRecord) {
		if line, err = p.readLine(b, limit); err == nil || !errors.Is(err, errLongLine) {
			return line, false, err
		}
		start := b.unread()[:limit]
		if hasAt(start, 0, utf8BOM) {
			start = start[len(utf8BOM):]
		}
		for len(start) > 0 && isSpace(start[0]) {
			start = start[1:]
		}
		if errors.Is(p.scan(start), errJSONCut) && len(p.fields) > 0 {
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

// readLine takes a CR for white space, as JSON Lines does, until a line has one inside
// and is no object. From there on a CR ends a line.
func (p *jsonlParser) readLine(b *buffer, limit int) ([]byte, error) {
	n := b.line
	line, err := b.readLineWithin(limit)
	if b.onlyLF && bytes.IndexByte(bytes.TrimSuffix(line, []byte{'\r'}), '\r') >= 0 && p.scan(tidy(line)) != nil {
		b.r, b.line, b.onlyLF = cap(b.buf)-cap(line), n, false
		return b.readLineWithin(limit)
	}
	return line, err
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
	rest, err := b.readLineWithin(s.maxRecord - len(line))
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
	_, err = s.stream(doc, &checked{s: s, src: tmp, doc: doc})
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
