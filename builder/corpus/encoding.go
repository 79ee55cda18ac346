package corpus

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8BOM = "\xef\xbb\xbf"

// The wide encodings turn their byte-order mark into UTF-8's.
var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

func findEncoding(name string) (encoding.Encoding, error) {
	bare := strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(name))
	switch bare {
	case "utf8", "utf8sig":
		return encoding.Nop, nil
	case "utf16", "utf16le":
		return utf16LE, nil
	case "utf16be":
		return utf16BE, nil
	case "utf32", "utf32le":
		return utf32LE, nil
	case "utf32be":
		return utf32BE, nil
	case "macroman":
		name = "macintosh"
	case "cp932":
		name = "shift_jis"
	}
	for _, name := range []string{name, bare} {
		if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %q: want a name such as utf-8, utf-16le, latin1, windows-1251 or shift_jis", name)
}

// markedEncoding returns the wide encoding whose byte-order mark starts head, or nil.
func markedEncoding(head []byte) encoding.Encoding {
	switch {
	case hasAt(head, 0, "\xff\xfe\x00\x00"):
		return utf32LE
	case hasAt(head, 0, "\x00\x00\xfe\xff"):
		return utf32BE
	case hasAt(head, 0, "\xff\xfe"):
		return utf16LE
	case hasAt(head, 0, "\xfe\xff"):
		return utf16BE
	}
	return nil
}

// wideEncoding recognises UTF-16 and UTF-32: by a byte-order mark, or by the
// zeros beside Latin letters. Either way head must decode to clean text, which
// binary data does not.
func wideEncoding(head []byte) encoding.Encoding {
	e := markedEncoding(head)
	switch {
	case e != nil:
	case len(head) < 16 || bytes.IndexByte(head, 0) < 0:
		return nil
	default:
		var zeros [2]int
		for i, c := range head {
			if c == 0 {
				zeros[i%2]++
			}
		}
		if most := len(head) * 3 / 8; zeros[1] > most {
			e = utf16LE
		} else if zeros[0] > most {
			e = utf16BE
		} else {
			return nil
		}
	}
	text, err := e.NewDecoder().Bytes(head)
	// The head may end inside a letter.
	if err != nil || bytes.ContainsFunc(bytes.TrimRight(text, "\ufffd"), func(r rune) bool {
		return r == utf8.RuneError || r < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1a\x1b", r)
	}) {
		return nil
	}
	if unmarked := !hasAt(text, 0, utf8BOM); unmarked && !bytes.ContainsAny(text, " \n\r>{") {
		return nil // single letters with zeros between them
	}
	return e
}

// decode returns a layer that turns b into UTF-8, or nil if b is to stay as it
// is. What the file says of itself counts for more than Options.Encoding.
func (s *session) decode(b *buffer) *buffer {
	head, _ := b.sample(headSize, func(head []byte) bool { return len(head) >= 4 || hasLine(head) })
	e := wideEncoding(head)
	if e == nil && !hasAt(head, 0, utf8BOM) {
		e = s.encoding
		wide := e == utf16LE || e == utf16BE || e == utf32LE || e == utf32BE
		if marked := markedEncoding(head); wide && marked != nil {
			e = marked // "utf-16" leaves the byte order to the mark
		}
		if !wide && s.file.found() && bytes.IndexByte(head, 0) >= 0 {
			return nil // a binary file among the texts
		}
	}
	if e == nil || e == encoding.Nop {
		return nil
	}
	decoded := s.newBuffer(e.NewDecoder().Reader(b))
	decoded.watch.decoded = true
	return decoded
}

// A textWatch warns, once a file, of text in another encoding than was assumed.
type textWatch struct {
	on      bool
	decoded bool // a decoder has put U+FFFD for what it could not read
	part    [utf8.UTFMax]byte
	n       int // bytes in part: the start of a letter that the last read cut
}

func (s *session) watchText(b *buffer, format Format) {
	head := b.unread()
	binary := format == Text && bytes.IndexByte(head[:min(len(head), sampleSize)], 0) >= 0
	b.watch.on = s.opts.Warn != nil && !binary
	b.watch.see(s, head, b.err != nil && b.end() == nil)
}

func (w *textWatch) see(s *session, p []byte, last bool) {
	if !w.on {
		return
	}
	ok := true
	for w.n > 0 && len(p) > 0 {
		w.part[w.n], p = p[0], p[1:]
		if w.n++; utf8.FullRune(w.part[:w.n]) {
			ok, w.n = w.clean(w.part[:w.n]), 0
		}
	}
	for i := len(p) - 1; i >= max(0, len(p)-utf8.UTFMax+1); i-- {
		if !utf8.FullRune(p[i:]) {
			w.n, p = copy(w.part[:], p[i:]), p[:i]
			break
		}
	}
	if ok && w.clean(p) && (!last || w.n == 0) {
		return
	}
	w.on = false
	if w.decoded {
		s.hint(guessWrongEncoding, 0, "bytes that the encoding does not define became U+FFFD; check --encoding, or use --format raw")
	} else {
		s.hint(guessNotUTF8, 0, "not valid UTF-8, so kept as bytes; to convert the text, name its character set with --encoding")
	}
}

func (w *textWatch) clean(p []byte) bool {
	if w.decoded {
		return !bytes.Contains(p, []byte("\ufffd"))
	}
	return utf8.Valid(p)
}
