package lineregex

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// The DFA is built as the text calls for its states. A state is the set of instructions
// that some match may have reached, and the kind of character that came last. Empty
// operators look at the next character too, so they are followed as that is taken. A match
// therefore shows one character late, at the latest at the end of its line.
//
// The states are a cache. When it is full it is emptied, so at worst each character costs
// a step of all instructions at once, as it would without a DFA.

// A state is its offset in the table of moves, or one of the values below.
type state = int32

const (
	lineStart state = 0
	unknown   state = -1 // not worked out yet, or the byte is not ASCII
	matched   state = -2

	// maxStates take 4 MiB, and maxBytes is for their instructions and maxOtherMoves.
	maxStates     = 4096
	maxBytes      = 4 << 20
	maxOtherMoves = 1 << 16
)

type otherMove struct {
	from state
	on   rune
}

type dfa struct {
	program *syntax.Prog
	moves   []state             // 256 for each state
	others  map[otherMove]state // on what is not ASCII

	// A key is the last character, or one like it, and then each instruction in four bytes.
	keys   []string
	states map[string]state
	bytes  int // of the keys

	// Scratch memory.
	visited []uint32 // by instruction: the step in which it was last seen
	step    uint32
	stack   []uint32
	reached []uint32
	key     []byte
}

// These stand for the last character in a key.
const (
	afterEdge  = '^'
	afterWord  = 'a'
	afterOther = ' '
)

func newDFA(program *syntax.Prog) *dfa {
	d := &dfa{program: program, visited: make([]uint32, len(program.Inst))}
	d.reset()
	return d
}

func (d *dfa) reset() {
	d.moves = d.moves[:0]
	d.keys = d.keys[:0]
	d.others = map[otherMove]state{}
	d.states = map[string]state{}
	d.bytes = 0
	d.stateOf([]byte{afterEdge})
}

func (d *dfa) stateOf(key []byte) state {
	s, known := d.states[string(key)]
	if known {
		return s
	}
	s = state(len(d.moves))
	d.keys = append(d.keys, string(key))
	d.states[d.keys[len(d.keys)-1]] = s
	d.bytes += len(key)
	for range 256 {
		d.moves = append(d.moves, unknown)
	}
	return s
}

// find returns a place in the first line that matches, or -1. The text is whole lines.
func (d *dfa) find(text []byte) int {
	s := lineStart
	for at := 0; at < len(text); {
		moves := d.moves
		next := moves[s+state(text[at])]
		for next >= 0 {
			s = next
			at++
			if at == len(text) {
				return -1
			}
			next = moves[s+state(text[at])]
		}
		size := 1
		if next == unknown {
			next, size = d.move(s, text[at:])
		}
		if next == matched {
			return at
		}
		s = next
		at += size
	}
	return -1
}

// move takes the first character of some text, where the table has no move for it.
func (d *dfa) move(from state, text []byte) (to state, size int) {
	r, size := decode(text)
	isASCII := text[0] < utf8.RuneSelf
	if IsLineEnd(text[0]) {
		r = lineEdge
	}
	if !isASCII {
		if to, known := d.others[otherMove{from, r}]; known {
			return to, size
		}
	}
	if len(d.keys) >= maxStates || d.bytes >= maxBytes || len(d.others) >= maxOtherMoves {
		key := d.keys[from/256]
		d.reset()
		from = d.stateOf([]byte(key))
	}
	to = d.take(d.keys[from/256], r)
	if isASCII {
		d.moves[from+state(text[0])] = to
	} else {
		d.others[otherMove{from, r}] = to
	}
	return to, size
}

// take works out the state that follows a key on a character.
func (d *dfa) take(key string, r rune) state {
	before := rune(key[0])
	if before == afterEdge {
		before = lineEdge
	}
	ops := emptyOpsBetween(before, r)
	// A match may start anywhere.
	d.stack = append(d.stack[:0], uint32(d.program.Start))
	for rest := key[1:]; rest != ""; rest = rest[4:] {
		d.stack = append(d.stack, binary.LittleEndian.Uint32([]byte(rest[:4])))
	}
	d.step++
	if d.step == 0 {
		clear(d.visited)
		d.step++
	}
	d.reached = d.reached[:0]
	for len(d.stack) > 0 {
		pc := d.stack[len(d.stack)-1]
		d.stack = d.stack[:len(d.stack)-1]
		if d.visited[pc] == d.step {
			continue
		}
		d.visited[pc] = d.step
		inst := &d.program.Inst[pc]
		switch inst.Op {
		case syntax.InstMatch:
			return matched
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			d.stack = append(d.stack, inst.Out, inst.Arg)
		case syntax.InstCapture, syntax.InstNop:
			d.stack = append(d.stack, inst.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(inst.Arg)&^ops == 0 {
				d.stack = append(d.stack, inst.Out)
			}
		default:
			if r >= 0 && inst.MatchRune(r) {
				d.reached = append(d.reached, inst.Out)
			}
		}
	}
	if r == lineEdge {
		return lineStart
	}
	d.key = append(d.key[:0], afterOther)
	if isWord(r) {
		d.key[0] = afterWord
	}
	slices.Sort(d.reached)
	for _, pc := range slices.Compact(d.reached) {
		d.key = binary.LittleEndian.AppendUint32(d.key, pc)
	}
	return d.stateOf(d.key)
}
