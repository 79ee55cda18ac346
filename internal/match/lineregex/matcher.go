package lineregex

import (
	"bytes"
	"slices"

	"github.com/ixstore/ixstore/internal/match/automaton"
)

// A Matcher searches one text after another. It serves one goroutine.
type Matcher struct {
	re      *Regex
	dfa     *automaton.DFA
	machine machine

	text []byte
	next []int // the last find of each sieve, or -1
}

// dfaBytes is the memory of a Matcher's states.
const dfaBytes = 4 << 20

// NewMatcher returns a Matcher without a text.
func (re *Regex) NewMatcher() *Matcher {
	return &Matcher{
		re:      re,
		dfa:     automaton.New(re.program, lines, dfaBytes),
		machine: machine{program: re.program, closure: automaton.NewClosure(re.program)},
		next:    make([]int, len(re.sieves)),
	}
}

// Reset starts on a text of whole lines, each with its end.
func (m *Matcher) Reset(text []byte) {
	m.text = text
	for i := range m.next {
		m.next[i] = -1
	}
}

// Next returns the first line that matches, from the one that starts at a given place on.
// Its end is the place of the byte that ends it. From one call to the next, from must not
// go back.
func (m *Matcher) Next(from int) (start, end int, found bool) {
	if from >= len(m.text) {
		return 0, 0, false
	}
	if len(m.next) == 0 {
		at := m.dfa.FirstEnd(automaton.Edge, m.text[from:])
		if at < 0 {
			return 0, 0, false
		}
		start, end = m.lineAround(from + at)
		return start, end, true
	}
	for ; ; from = end + 1 {
		for i := range m.next {
			if m.next[i] < from {
				m.next[i] = m.re.sieves[i].Index(m.text, from)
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
func (m *Matcher) Matches(line []byte) bool { return m.dfa.FirstEnd(automaton.Edge, line) >= 0 }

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
