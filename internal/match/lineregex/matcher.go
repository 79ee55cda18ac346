package lineregex

import (
	"bytes"
	"slices"
)

// A Matcher searches one text after another. It serves one goroutine.
type Matcher struct {
	re      *Regex
	dfa     *dfa
	machine machine

	text    []byte
	sought  []byte // the text that literals are sought in
	lowered []byte
	next    []int // where each literal was last found, or -1
}

// NewMatcher returns a Matcher without a text.
func (re *Regex) NewMatcher() *Matcher {
	return &Matcher{
		re:      re,
		dfa:     newDFA(re.program),
		machine: machine{program: re.program, visited: make([]int, len(re.program.Inst))},
		next:    make([]int, len(re.literals.all)),
	}
}

// Reset starts on a text of whole lines, each with its end.
func (m *Matcher) Reset(text []byte) {
	m.text = text
	m.sought = text
	if m.re.literals.folded {
		m.lowered = appendLower(m.lowered[:0], text)
		m.sought = m.lowered
	}
	for i := range m.next {
		m.next[i] = -1
	}
}

// Next returns the first line that matches, from the one that starts at a given place on.
// Its end is the place of the byte that ends it. From one call to the next, from must not
// go back.
func (m *Matcher) Next(from int) (start, end int, found bool) {
	if len(m.next) == 0 {
		at := m.dfa.find(m.text[from:])
		if at < 0 {
			return 0, 0, false
		}
		start, end = m.lineAround(from + at)
		return start, end, true
	}
	for ; ; from = end + 1 {
		for i := range m.next {
			if m.next[i] < from {
				m.next[i] = m.re.literals.all[i].index(m.sought, from)
			}
		}
		at := slices.Min(m.next)
		if at == len(m.text) {
			return 0, 0, false
		}
		start, end = m.lineAround(at)
		if m.Matches(m.text[start : end+1]) {
			return start, end, true
		}
	}
}

func (m *Matcher) lineAround(at int) (start, end int) {
	return LastLineEnd(m.text[:at]) + 1, at + LineEnd(m.text[at:])
}

// Matches reports whether a line, with its end, matches.
func (m *Matcher) Matches(line []byte) bool { return m.dfa.find(line) >= 0 }

// AppendSpans appends the matches of a line, which comes without its end.
func (m *Matcher) AppendSpans(dst []Span, line []byte) []Span {
	return m.machine.appendSpans(dst, line)
}

// LineEnd returns the place of the first byte that ends a line, or -1.
func LineEnd(text []byte) int {
	// A text may have only one of the two kinds, so neither is sought far ahead.
	const window = 512
	for from := 0; from < len(text); from += window {
		part := text[from:min(from+window, len(text))]
		end := bytes.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if zero := bytes.IndexByte(part, 0); zero >= 0 {
			end = zero
		}
		if end >= 0 {
			return from + end
		}
	}
	return -1
}

// LastLineEnd returns the place of the last byte that ends a line, or -1.
func LastLineEnd(text []byte) int {
	at := len(text) - 1
	for at >= 0 && !IsLineEnd(text[at]) {
		at--
	}
	return at
}
