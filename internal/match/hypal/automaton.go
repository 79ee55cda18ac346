package hypal

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

type bases = syntax.Bases

func isBase(b bases) bool { return b != 0 && b&(b-1) == 0 }

// A dfa reads text letters, each given as its set of bases. State 0 is dead and
// state 1 is the start. All words that reach a state have the same length, and
// states are numbered in order of that length.
type dfa []dfaState

type dfaState struct {
	next   [16]uint16
	depth  uint16
	accept bool
}

const (
	maxDFAStates = 1 << 13
	maxNFAStates = 1 << 15
	// compileWork bounds the state visits that the automata of one program take.
	compileWork = 1 << 22
)

// An nfa accepts in state 0.
type nfa []nfaState

type nfaState struct {
	letter bases // a text letter within it leads to next
	next   int
	free   []int // reached without a letter
}

// A compiler makes automata until its work is spent.
type compiler struct{ work int }

func (c *compiler) add(a *nfa, s nfaState) int {
	if c.work--; len(*a) >= maxNFAStates {
		c.work = -1
	}
	*a = append(*a, s)
	return len(*a) - 1
}

// build adds states that read n and go on to next, and returns the first.
func (c *compiler) build(a *nfa, n *syntax.Node, next int) int {
	if c.work--; c.work < 0 {
		return next
	}
	switch n.Op {
	case syntax.Letter:
		return c.add(a, nfaState{letter: n.Bases, next: next})
	case syntax.Concat:
		for _, s := range slices.Backward(n.Sub) {
			next = c.build(a, s, next)
		}
		return next
	case syntax.Either:
		var free []int
		for _, s := range n.Sub {
			free = append(free, c.build(a, s, next))
		}
		return c.add(a, nfaState{free: free})
	case syntax.Repeat:
		exit := next
		for i := n.To; i > 0; i-- {
			if next = c.build(a, n.Sub[0], next); i > n.From {
				next = c.add(a, nfaState{free: []int{next, exit}})
			}
		}
		return next
	}
	// An insertion moves to the same state in the next copy of the automaton.
	inner := nfa{{}}
	start := c.build(&inner, n.Sub[0], 0)
	first, size := len(*a), 2*len(inner)
	for k := 0; k <= n.To && c.work >= 0; k++ {
		base := first + k*size
		for i, s := range inner {
			moved, skip := nfaState{letter: s.letter, next: base + 2*s.next}, nfaState{}
			for _, f := range s.free {
				moved.free = append(moved.free, base+2*f)
			}
			if i == 0 {
				moved.free = append(moved.free, next)
			}
			if k < n.To {
				moved.free = append(moved.free, base+2*i+1)
				skip = nfaState{letter: syntax.Any, next: base + size + 2*i}
			}
			c.add(a, moved)
			c.add(a, skip)
		}
	}
	return first + 2*start
}

// compile returns the automaton of n, or nil if it would be too large.
func (c *compiler) compile(n *syntax.Node) dfa {
	a := nfa{{}}
	start := c.build(&a, n, 0)
	if c.work < 0 {
		return nil
	}
	d, sets := dfa{{}}, [][]int{nil}
	ids := map[string]uint16{}
	seen, stamp := make([]int, len(a)), 0
	var set, todo []int
	var key []byte
	// state returns the state for all that can be reached freely from todo.
	state := func(depth uint16) uint16 {
		stamp, set = stamp+1, set[:0]
		for len(todo) > 0 {
			s := todo[len(todo)-1]
			todo = todo[:len(todo)-1]
			if c.work--; seen[s] != stamp {
				seen[s], todo = stamp, append(todo, a[s].free...)
				if s == 0 || a[s].letter != 0 {
					set = append(set, s)
				}
			}
		}
		if len(set) == 0 {
			return 0
		}
		slices.Sort(set)
		key = binary.LittleEndian.AppendUint16(key[:0], depth)
		for _, s := range set {
			key = binary.LittleEndian.AppendUint16(key, uint16(s))
		}
		id, ok := ids[string(key)]
		if !ok {
			id = uint16(len(d))
			ids[string(key)] = id
			d, sets = append(d, dfaState{depth: depth, accept: set[0] == 0}), append(sets, slices.Clone(set))
		}
		return id
	}
	todo = append(todo, start)
	state(0)
	for i := 1; i < len(d); i++ {
		for b := bases(1); b <= syntax.Any; b++ {
			for _, s := range sets[i] {
				if b&^a[s].letter == 0 {
					todo = append(todo, a[s].next)
				}
			}
			id := state(d[i].depth + 1)
			d[i].next[b] = id
		}
		if c.work < 0 || len(d) > maxDFAStates {
			return nil
		}
	}
	return d
}

// chances returns, by length, the chance that random bases leave d alive, and
// the chance that it accepts them.
func (d dfa) chances() (alive, accepted []float64) {
	n := d[len(d)-1].depth + 1
	alive, accepted = make([]float64, n), make([]float64, n)
	p := make([]float64, len(d))
	p[1] = 1
	for i := 1; i < len(d); i++ {
		alive[d[i].depth] += p[i]
		if d[i].accept {
			accepted[d[i].depth] += p[i]
		}
		for b := 1; b < 16; b <<= 1 {
			p[d[i].next[b]] += p[i] / 4
		}
	}
	return alive, accepted
}

// A class is a set of text letters: bit b stands for the letter with bases b.
type class uint16

const baseClass class = 1<<1 | 1<<2 | 1<<4 | 1<<8

func (c class) chance() float64 { return float64(bits.OnesCount16(uint16(c&baseClass))) / 4 }

// classes returns the letters that each position can hold in an accepted word
// of length n, or with prefix, in the first n letters of any accepted word. It
// returns nil if there is no such word.
func (d dfa) classes(n int, prefix bool) []class {
	out, good := make([]class, n), make([]bool, len(d))
	for i := len(d) - 1; i > 0; i-- {
		switch s := &d[i]; {
		case int(s.depth) == n:
			good[i] = prefix || s.accept
		case int(s.depth) < n:
			for b, to := range s.next {
				if good[to] {
					good[i] = true
					out[s.depth] |= 1 << b
				}
			}
		}
	}
	if !good[1] {
		return nil
	}
	return out
}
