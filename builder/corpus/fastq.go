package corpus

import (
	"bytes"
	"errors"
)

// A fastqParser holds one read at a time: only the length of the sequence tells
// where the quality ends, since a quality line may start with '@'.
type fastqParser struct {
	s                        *session
	b                        *buffer
	title, sequence, quality []byte
}

func (s *session) readFASTQ(b *buffer) error {
	const want = "a FASTQ header, which starts with '@'"
	var above preamble
	p := fastqParser{s: s, b: b}
	for lost := false; ; { // lost: looking for the record after a broken one
		if lost && b.more() && b.buf[b.r] != '@' && !isSpace(b.buf[b.r]) && b.buf[b.r] != utf8BOM[0] {
			b.skipLine()
			continue
		}
		line, n, err := s.nextLine(b)
		if atEnd(err) {
			return above.end(s, b, want)
		} else if err != nil {
			return err
		}
		switch line = tidy(line); {
		case len(line) == 0, lost && line[0] != '@':
			continue
		case isComment(line):
			s.skip("comment line")
			continue
		case line[0] != '@':
			err = above.pass(s, line, n, looksLikeSequence(line), want)
		default:
			above.close(s)
			var doc Document
			if doc, err = p.record(line[1:], n); err == nil {
				lost, s.quality = false, p.quality
				if err := s.emit(doc, p.sequence); err != nil {
					return err
				}
				continue
			}
			if _, broken := errors.AsType[*RecordError](err); broken && lost && len(p.sequence) == 0 {
				continue // that was a quality line of the broken record
			}
		}
		lost = err != nil
		if err := s.tolerate(err); err != nil {
			return err
		}
	}
}

// record reads what follows a header. If that is broken and may be skipped, it
// rewinds to the header's end, since it may have run into the next record.
func (p *fastqParser) record(title []byte, n int64) (Document, error) {
	s, b := p.s, p.b
	p.title, p.sequence, p.quality = append(p.title[:0], trimSpace(title)...), p.sequence[:0], p.quality[:0]
	doc, err := s.header(title, n)
	if err != nil {
		return doc, err
	}
	line, afterCR := b.line, b.afterCR
	if s.opts.SkipBad {
		b.mark = b.r
	}
	if err = p.readSequence(doc.Name); err == nil {
		err = p.readQuality(doc.Name)
	}
	if err != nil && b.mark >= 0 {
		b.r, b.line, b.afterCR = b.mark, line, afterCR
	}
	b.mark = -1
	if err != nil && errors.Is(err, errLongLine) {
		err = s.tooLarge(n, doc.Name)
	}
	return doc, err
}

func (p *fastqParser) readSequence(name string) error {
	s := p.s
	for {
		n := p.b.line
		line, err := p.b.readLineWithin(s.maxRecord / 2)
		if atEnd(err) {
			return s.errorf(n, name, "the file ends before the record's '+' line")
		} else if err != nil {
			return err
		}
		switch line = trimSpace(line); {
		case len(line) == 0:
		case isComment(line):
			s.skip("comment line")
		case line[0] == '@':
			return s.errorf(n, name, "a header comes before the record's '+' line")
		case line[0] == '+':
			if again := trimSpace(line[1:]); len(again) > 0 && !bytes.Equal(again, p.title) && string(again) != name {
				return s.errorf(n, name, "the '+' line names another record, %.100q", again)
			}
			return nil
		case 2*(len(p.sequence)+len(line)) > s.maxRecord: // the quality is as long again
			return errLongLine
		default:
			var bad int
			if p.sequence, bad = appendLetters(p.sequence, line, letters[s.alphabet]); bad >= 0 {
				return s.badLetter(n, name, line[bad], int64(len(p.sequence)))
			}
		}
	}
}

func (p *fastqParser) readQuality(name string) error {
	s := p.s
	for last := p.b.line; len(p.quality) < len(p.sequence); {
		n := p.b.line
		line, err := p.b.readLine()
		if atEnd(err) {
			return s.errorf(last, name, "the file ends after %d quality values for %d letters", len(p.quality), len(p.sequence))
		} else if err != nil {
			return err
		}
		line = trimSpace(line)
		have, good := len(p.quality)+len(line), qualities.span(line)
		switch {
		case (have > len(p.sequence) || good < len(line)) && line[0] == '@' && n > last:
			have = len(p.quality) // this is the next header
		case good < len(line):
			return s.errorf(n, name, "%s is not a quality value", quoteByte(line[good]))
		case have <= len(p.sequence):
			if p.quality = append(p.quality, line...); len(line) > 0 {
				last = n
			}
			continue
		}
		return s.errorf(last, name, "%d quality values for %d letters", have, len(p.sequence))
	}
	return nil
}
