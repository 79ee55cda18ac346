package regex

import (
	"regexp/syntax"
	"unicode"
	"unicode/utf8"
)

// unbounded stands for any length. Sums of a few of them do not overflow.
const unbounded = 1 << 60

// A shape tells how much text around a place decides the matches there.
type shape struct {
	extent
	barrier   [256]bool // the bytes that no match contains
	looksBack bool      // it has ^, \A, \b or \B
	anchored  bool      // a match can only start a document
}

type extent struct {
	shortest, longest int64 // bounds on the bytes of a match
	size              int64 // as MaxSize counts it
}

func measure(tree *syntax.Regexp) shape {
	var s shape
	for b := range s.barrier {
		s.barrier[b] = true
	}
	s.extent = s.walk(tree)
	for tree.Op == syntax.OpConcat || tree.Op == syntax.OpCapture {
		tree = tree.Sub[0]
	}
	s.anchored = tree.Op == syntax.OpBeginText
	return s
}

func (s *shape) walk(re *syntax.Regexp) extent {
	e := extent{size: 1}
	switch re.Op {
	case syntax.OpBeginLine, syntax.OpBeginText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		s.looksBack = true
	case syntax.OpLiteral, syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		for _, c := range classesOf(re) {
			e.shortest++
			e.longest += s.admit(c)
		}
		e.size = e.shortest
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			x := s.walk(sub)
			e = extent{e.shortest + x.shortest, min(e.longest+x.longest, unbounded), e.size + x.size}
		}
	case syntax.OpAlternate:
		e.shortest = unbounded
		for _, sub := range re.Sub {
			x := s.walk(sub)
			e = extent{min(e.shortest, x.shortest), max(e.longest, x.longest), e.size + x.size}
		}
	case syntax.OpQuest, syntax.OpStar, syntax.OpPlus, syntax.OpRepeat:
		least, most := repeats(re)
		x := s.walk(re.Sub[0])
		e = extent{x.shortest * least, unbounded, 1 + x.size*max(least, most, 1)}
		if most >= 0 && x.longest < unbounded {
			e.longest = x.longest * most
		}
	}
	return e
}

// repeats returns the bounds of a repetition; most is -1 if there is none.
func repeats(re *syntax.Regexp) (least, most int64) {
	switch re.Op {
	case syntax.OpQuest:
		return 0, 1
	case syntax.OpStar:
		return 0, -1
	case syntax.OpPlus:
		return 1, -1
	default:
		return int64(re.Min), int64(re.Max)
	}
}

// admit notes that a match may contain c, and returns its longest encoding.
func (s *shape) admit(c class) int64 {
	top := rune(0)
	for i := 0; i < len(c); i += 2 {
		top = max(top, c[i+1])
		for r := c[i]; r <= min(c[i+1], unicode.MaxASCII); r++ {
			s.barrier[r] = false
		}
	}
	if top <= unicode.MaxASCII {
		return 1
	}
	clear(s.barrier[utf8.RuneSelf:])
	return int64(len(string(top)))
}

// A class is a set of runes, as pairs of first and last in any order.
type class []rune

func (c class) has(r rune) bool {
	for i := 0; i < len(c); i += 2 {
		if c[i] <= r && r <= c[i+1] {
			return true
		}
	}
	return false
}

// classesOf returns a class for each rune that a leaf of the tree consumes.
func classesOf(re *syntax.Regexp) []class {
	switch re.Op {
	case syntax.OpCharClass:
		return []class{re.Rune}
	case syntax.OpAnyChar:
		return []class{{0, unicode.MaxRune}}
	case syntax.OpAnyCharNotNL:
		return []class{{0, '\n' - 1, '\n' + 1, unicode.MaxRune}}
	case syntax.OpLiteral:
		classes := make([]class, len(re.Rune))
		for i, r := range re.Rune {
			classes[i] = class{r, r}
			if re.Flags&syntax.FoldCase != 0 {
				for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
					classes[i] = append(classes[i], other, other)
				}
			}
		}
		return classes
	default:
		return nil
	}
}
