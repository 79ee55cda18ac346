package corpus

import (
	"strings"

	"github.com/ixstore/ixstore/codec"
)

// A byteSet holds 0 for its members and 1 for all other bytes, so that eight
// look-ups can share one branch.
type byteSet [256]uint8

func setOf(member func(c byte) bool) *byteSet {
	var set byteSet
	for c := range set {
		if !member(byte(c)) {
			set[c] = 1
		}
	}
	return &set
}

func among(members string) *byteSet {
	return setOf(func(c byte) bool { return strings.IndexByte(members, c) >= 0 })
}

func (t *byteSet) has(c byte) bool { return t[c] == 0 }

// span returns the number of members that p starts with.
func (t *byteSet) span(p []byte) int {
	rest := p
	for len(rest) >= 8 && t[rest[0]]|t[rest[1]]|t[rest[2]]|t[rest[3]]|t[rest[4]]|t[rest[5]]|t[rest[6]]|t[rest[7]] == 0 {
		rest = rest[8:]
	}
	for i, c := range rest {
		if t[c] != 0 {
			return len(p) - len(rest) + i
		}
	}
	return len(p)
}

func sequenceSet(a codec.Alphabet) *byteSet {
	return setOf(func(c byte) bool { _, ok := a.Fold(c); return ok })
}

var (
	bases = among("ACGTUNacgtun")
	// filler is what people put into a sequence for the eye. 0x1a ends DOS files.
	filler = among(" \t\v\f\x1a0123456789")
	// anyLetter is what a sequence may hold when no alphabet restricts it.
	anyLetter = setOf(func(c byte) bool { return c > ' ' && c < 0x7f && c != '>' && !filler.has(c) })
	qualities = setOf(func(c byte) bool { return c > ' ' && c < 0x7f })
	inLine    = setOf(func(c byte) bool { return c != '\n' && c != '\r' })

	// letters holds what a FASTA or FASTQ sequence may contain, by alphabet.
	letters = [...]*byteSet{
		0: anyLetter, codec.Bytes: anyLetter,
		codec.DNA: sequenceSet(codec.DNA), codec.Protein: sequenceSet(codec.Protein),
	}
	letterNames = [...]string{codec.Bytes: "bytes", codec.DNA: "DNA", codec.Protein: "protein"}
)

// noBreakSpace comes with sequences that were copied from a web page.
const noBreakSpace = "\u00a0"

// A tally counts the bytes of a sample.
type tally struct {
	count [256]int
	total int
}

func (t *tally) add(p []byte) {
	for _, c := range p {
		t.count[c]++
	}
	t.total += len(p)
}

func (t *tally) in(set *byteSet) (n int) {
	for c, k := range &t.count {
		if set[c] == 0 {
			n += k
		}
	}
	return n
}

// of counts upper-case letters in either case.
func (t *tally) of(upper string) (n int) {
	for _, c := range []byte(upper) {
		n += t.count[c] + t.count[c+'a'-'A']
	}
	return n
}

// residues counts the letters of a sequence, without its gaps.
func (t *tally) residues() int { return t.of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") }

// nucleotides reports whether nearly all letters are bases.
func (t *tally) nucleotides() bool {
	n := t.in(bases)
	return n > 0 && n*10 >= t.residues()*9
}

// trimSpace is bytes.TrimSpace for ASCII alone, as the text may be in any encoding.
func trimSpace(p []byte) []byte {
	for len(p) > 0 && isSpace(p[0]) {
		p = p[1:]
	}
	for len(p) > 0 && isSpace(p[len(p)-1]) {
		p = p[:len(p)-1]
	}
	return p
}

func isSpace(c byte) bool { return c <= ' ' && filler.has(c) }

// tidy trims a line of a record format. Joined files leave byte-order marks in
// the middle.
func tidy(line []byte) []byte {
	if hasAt(line, 0, utf8BOM) {
		line = line[len(utf8BOM):]
	}
	return trimSpace(line)
}

// codeFence is around records that were copied from Markdown.
const codeFence = "```"

func isComment(line []byte) bool {
	return len(line) > 0 && (line[0] == '#' || line[0] == ';' || line[0] == '!') ||
		hasAt(line, 0, "//") || hasAt(line, 0, codeFence)
}
