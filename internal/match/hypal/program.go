// Package hypal is the engine of motif search.
//
// Both ways to search look for an anchor: one unpaired gap of the motif and, if
// that gap is a hairpin's loop, the fewest pairs that its stem must have. A
// scan finds anchors with a bit-parallel filter, and an index by pairing
// outward from the loop: it adds a letter on one side, and then on the other only
// the letters that pair with it. One matcher then decides from the letters around
// an anchor which hits there are.
package hypal

import (
	"cmp"
	"fmt"

	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// MaxMispairs is the largest budget of mispairs.
const MaxMispairs = 8

// Options change what counts as a hit.
type Options struct {
	NoWobble bool // G and T do not pair
	All      bool // keep hits whose outermost stem can grow
	Mispairs int  // for all stems together
}

// A Match is a hit on one strand. Structure reads 5' to 3' on that strand.
type Match struct {
	Start, End int
	Mispairs   int
	Structure  string
}

// Compare orders matches by start, end and structure.
func Compare(a, b Match) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End), cmp.Compare(a.Structure, b.Structure))
}

// A Program is a compiled motif for one strand. It is safe for concurrent use.
type Program struct {
	source   string
	opts     Options
	reversed bool
	opposite *Program

	gaps  []gap
	stems []stem
	outer []*stem   // the stems that no other encloses
	pairs [16]class // by text letter, the letters that pair with it

	minLen, maxLen, context int

	scanAnchor, indexAnchor *anchor
	filters                 []filter
}

type gap struct {
	// parts are read in turn. Each has at most one piece of varying length,
	// which keeps N{0,50} GNRA N{0,50} from needing 2^50 states.
	parts          []dfa
	minLen, maxLen int
	next           *stem // the stem that opens after it, if any
}

type stem struct {
	id                 int
	left, right        dfa // both read from the inside outward
	minLen, maxLen     int // in pairs
	minInner, maxInner int // letters between the arms
	// The gaps before and after the left arm are before and before+1, and
	// those before and after the right arm are after-1 and after.
	before, after int
}

// Compile parses a motif. A fault in the expression is a *syntax.Error.
func Compile(expr string, opts Options) (*Program, error) {
	if opts.Mispairs < 0 || opts.Mispairs > MaxMispairs {
		return nil, fmt.Errorf("a motif takes 0 to %d mispairs, not %d", MaxMispairs, opts.Mispairs)
	}
	t, err := syntax.Parse(expr)
	if err != nil {
		return nil, err
	}
	forward := &Program{source: expr, opts: opts}
	reverse := &Program{source: expr, opts: opts, reversed: true, opposite: forward}
	forward.opposite = reverse
	if err := forward.compile(t); err != nil {
		return nil, err
	}
	if err := reverse.compile(t.Opposite()); err != nil {
		return nil, err
	}
	return forward, nil
}

// String returns the expression that p was compiled from.
func (p *Program) String() string { return p.source }

// MinLen returns a lower bound, at least 1, on the length of a hit.
func (p *Program) MinLen() int { return p.minLen }

// MaxLen returns an upper bound on the length of a hit.
func (p *Program) MaxLen() int { return p.maxLen }

// Context returns how many letters on each side of a hit decide whether its
// outermost stems can grow.
func (p *Program) Context() int { return p.context }

// Margin returns MaxLen+Context: the letters that Scan and Verify need on each
// side of what they are asked about.
func (p *Program) Margin() int { return p.maxLen + p.context }

// Reverse returns the program that finds, in the forward text, the hits of the
// other strand.
func (p *Program) Reverse() *Program { return p.opposite }

func (p *Program) pair(x, y bases) bool { return p.pairs[x&15]>>(y&15)&1 != 0 }

// canPair is false if the letters that s asks for rule out every hit, as they
// do when a structure is written one place off its sequence.
func (p *Program) canPair(s *stem) bool {
	left, right := s.left.classes(s.minLen, true), s.right.classes(s.minLen, true)
	mispairs := 0
	for i := range left {
		if p.pairChance(left[i], right[i]) > 0 {
			continue
		}
		if mispairs++; mispairs > p.opts.Mispairs || i == 0 || i == s.maxLen-1 {
			return false
		}
	}
	return true
}

// pairChance returns the chance that two random bases are in their classes and pair.
func (p *Program) pairChance(left, right class) float64 {
	sum := 0.0
	for x := 1; x < 16; x <<= 1 {
		if left>>x&1 != 0 {
			sum += (p.pairs[x] & right).chance() / 4
		}
	}
	return sum
}

func (p *Program) compile(t *syntax.Tree) error {
	pairs := []string{"AT", "CG", "GT"}
	if p.opts.NoWobble {
		pairs = pairs[:2]
	} else if p.reversed {
		pairs[2] = "CA"
	}
	for _, s := range pairs {
		x, y := syntax.BasesOf(s[0]), syntax.BasesOf(s[1])
		p.pairs[x] |= 1 << y
		p.pairs[y] |= 1 << x
	}
	p.minLen, p.maxLen = t.Span(0, t.Parts())

	c := compiler{compileWork}
	var err error
	automaton := func(n *syntax.Node) dfa {
		d := c.compile(n)
		if d == nil && err == nil {
			err = &syntax.Error{Offset: n.Offset, Reason: "this part can match in too many ways: use fewer alternatives, ranges or insertions in it"}
		}
		return d
	}
	for _, n := range t.Gaps {
		g, from := gap{minLen: n.MinLen, maxLen: n.MaxLen}, 0
		for i, s := range n.Sub {
			if s.MinLen != s.MaxLen || i == len(n.Sub)-1 {
				g.parts, from = append(g.parts, automaton(syntax.Join(n.Sub[from:i+1]...))), i+1
			}
		}
		p.gaps = append(p.gaps, g)
	}
	p.stems = make([]stem, 0, len(t.Arms)/2) // never moved: gaps point into it
	for i, a := range t.Arms {
		if a.Partner < i {
			continue
		}
		s := stem{
			id: len(p.stems), before: i, after: a.Partner + 1,
			left: automaton(a.Pattern.Backward(false)), right: automaton(t.Arms[a.Partner].Pattern),
			minLen: a.Pattern.MinLen, maxLen: a.Pattern.MaxLen,
		}
		if err == nil && !p.canPair(&s) {
			err = &syntax.Error{Offset: a.Pattern.Offset, Reason: "the letters of this stem can never pair"}
		}
		s.minInner, s.maxInner = t.Span(2*i+2, 2*a.Partner+1)
		p.stems = append(p.stems, s)
		p.gaps[i].next = &p.stems[s.id]
	}
	if err != nil {
		return err
	}
	first, last := p.gaps[0], p.gaps[len(p.gaps)-1]
	for s := first.next; s != nil; s = p.gaps[s.after].next {
		p.outer = append(p.outer, s)
		if !p.opts.All && s.maxLen > s.minLen {
			p.context = max(p.context, s.maxLen-s.minLen+max(first.maxLen-first.minLen, last.maxLen-last.minLen))
		}
	}
	p.chooseAnchors(t)
	p.filters = p.makeFilters(p.scanAnchor)
	return nil
}
