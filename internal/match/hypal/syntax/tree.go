// Package syntax parses motifs, written in HyPaL or as a sequence with a
// dot-bracket structure, into stems and the unpaired gaps between their arms.
package syntax

import (
	"fmt"
	"strings"
)

// The limits of a motif.
const (
	MaxSource     = 8192 // bytes of the expression
	MaxLength     = 1000 // letters of the longest hit, and so of any repeat
	MaxNesting    = 32   // depth of parentheses
	MaxStems      = 32
	MaxInsertions = 8
)

// Bases is a set of bases: bits 0 to 3 stand for A, C, G and T.
type Bases uint8

// Any is the letter N.
const Any Bases = 15

var letterBases = func() (t [256]Bases) {
	for i, b := range []byte("ACMGRSVTWYHKDBN") {
		t[b], t[b+'a'-'A'] = Bases(i+1), Bases(i+1)
	}
	t['U'], t['u'] = t['T'], t['T']
	return t
}()

// BasesOf returns the bases of an IUPAC letter, and none for any other byte.
func BasesOf(letter byte) Bases { return letterBases[letter] }

// Complement swaps A with T, and C with G.
func (b Bases) Complement() Bases { return b&1<<3 | b&2<<1 | b&4>>1 | b&8>>3 }

// An Op is a kind of Node.
type Op uint8

// The kinds of Node.
const (
	Letter Op = iota // one letter within Bases
	Concat           // each of Sub in turn
	Either           // one of Sub
	Repeat           // Sub[0], From to To times
	Insert           // Sub[0], with up to To letters put in anywhere
)

// A Node is an expression without pairs. It is never changed once made.
type Node struct {
	Op             Op
	Bases          Bases
	Sub            []*Node
	From, To       int
	MinLen, MaxLen int
	Offset         int // where it starts in the source
}

// Join returns the concatenation of nodes.
func Join(nodes ...*Node) *Node {
	n := &Node{Op: Concat, Sub: nodes}
	for _, s := range nodes {
		n.MinLen += s.MinLen
		n.MaxLen += s.MaxLen
	}
	if len(nodes) > 0 {
		n.Offset = nodes[0].Offset
	}
	return n
}

// Wildcard returns N{from,to}.
func Wildcard(from, to int) *Node { return repeat(letter(Any, 0), from, to) }

func letter(b Bases, offset int) *Node {
	return &Node{Op: Letter, Bases: b, MinLen: 1, MaxLen: 1, Offset: offset}
}

func repeat(n *Node, from, to int) *Node {
	return &Node{Op: Repeat, Sub: []*Node{n}, From: from, To: to,
		MinLen: from * n.MinLen, MaxLen: to * n.MaxLen, Offset: n.Offset}
}

// Backward returns n read from right to left, and complemented if asked.
func (n *Node) Backward(complement bool) *Node {
	r := *n
	if complement {
		r.Bases = n.Bases.Complement()
	}
	r.Sub = make([]*Node, len(n.Sub))
	for i, s := range n.Sub {
		r.Sub[len(n.Sub)-1-i] = s.Backward(complement)
	}
	return &r
}

// An Arm is one side of a stem.
type Arm struct {
	Pattern *Node
	Partner int // the index of the other side
}

// A Tree is a motif: Gaps[0] Arms[0] Gaps[1] ... Arms[n-1] Gaps[n]. Stems nest
// or follow each other, and never cross. A gap is a Concat, and may be empty.
type Tree struct {
	Gaps []*Node
	Arms []Arm
}

// Opposite returns the motif as it reads on the other strand.
func (t *Tree) Opposite() *Tree {
	r := new(Tree)
	for i := len(t.Gaps) - 1; i >= 0; i-- {
		r.Gaps = append(r.Gaps, t.Gaps[i].Backward(true))
	}
	for i := len(t.Arms) - 1; i >= 0; i-- {
		r.Arms = append(r.Arms, Arm{t.Arms[i].Pattern.Backward(true), len(t.Arms) - 1 - t.Arms[i].Partner})
	}
	return r
}

// Span returns the least and greatest length of the parts in [from, to), where
// gap i is part 2i and arm i is part 2i+1.
func (t *Tree) Span(from, to int) (least, most int) {
	for i := from; i < to; i++ {
		n := t.part(i)
		least, most = least+n.MinLen, most+n.MaxLen
	}
	return least, most
}

// Parts returns the number of gaps and arms.
func (t *Tree) Parts() int { return len(t.Gaps) + len(t.Arms) }

func (t *Tree) part(i int) *Node {
	if i%2 == 0 {
		return t.Gaps[i/2]
	}
	return t.Arms[i/2].Pattern
}

// An Error is a fault at a byte offset of the source. All that precedes the
// offset is ASCII, so the offset is a column too.
type Error struct {
	Offset int
	Reason string
}

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Offset+1, e.Reason) }

func errorAt(offset int, format string, args ...any) error {
	return &Error{offset, fmt.Sprintf(format, args...)}
}

const spaces = " \t\r\n"

// Parse reads a motif in either notation. Every error is an *Error.
func Parse(src string) (*Tree, error) {
	if len(src) > MaxSource {
		return nil, errorAt(0, "the motif is written in %d bytes; the limit is %d", len(src), MaxSource)
	}
	parse := parseHyPaL
	if isDotBracket(src) {
		parse = parseDotBracket
	}
	t, err := parse(src)
	if err != nil {
		return nil, err
	}
	least, most := 0, 0
	for i := range t.Parts() {
		n := t.part(i)
		if least, most = least+n.MinLen, most+n.MaxLen; most > MaxLength {
			return nil, tooLong(n.Offset)
		}
		if i/2 >= 2*MaxStems && i%2 == 1 {
			return nil, errorAt(n.Offset, "more than %d stems", MaxStems)
		}
	}
	if strings.Trim(src, spaces) == "" {
		return nil, errorAt(0, "the motif is empty")
	}
	if least == 0 {
		return nil, errorAt(0, "the motif can match the empty string")
	}
	return t, nil
}

func tooLong(offset int) error {
	return errorAt(offset, "a hit could be longer than the limit of %d letters", MaxLength)
}
