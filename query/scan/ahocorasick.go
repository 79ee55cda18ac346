package scan

import (
	"bytes"
	"slices"
)

const (
	maxTableEntries = 64 << 20 / 4
	// lanes is how many stretches of a block are read in turn, so that their
	// table look-ups overlap.
	lanes = 4
)

// automaton is the Aho-Corasick engine. It holds the words reversed and reads
// the text from right to left: the state at a byte then names the longest word
// that starts there, and matches need no sorting by start.
//
// States are the nodes of the trie, level by level, with the root as 0. The
// first of them, where a scan spends its time, have a full row of transitions.
// The rest follow trie edges and failure links.
type automaton struct {
	label   []byte  // the byte on the edge into each state
	child   []int32 // the children of s are the states child[s] to child[s+1]-1
	fail    []int32 // the state of the longest proper suffix of each state's path
	output  []int32 // the longest word that ends each state's path, or none
	class   [256]uint8
	classes int32   // bytes in no word share one class
	rows    int32   // states below this have a row
	table   []int32 // rows × classes
	longest int
}

func newAutomaton(words [][]byte, tableEntries int) *automaton {
	a := new(automaton)
	a.buildTrie(words)
	a.classify()
	a.rows = int32(max(1, min(len(a.label), tableEntries/int(a.classes))))
	a.table = make([]int32, a.rows*a.classes)
	a.fail = make([]int32, len(a.label))
	// A failure link points to a higher level, which is complete by then.
	for s := range int32(len(a.label)) {
		fail := a.fail[s]
		if a.output[s] == none {
			a.output[s] = a.output[fail]
		}
		if s < a.rows {
			copy(a.table[s*a.classes:][:a.classes], a.table[fail*a.classes:])
		}
		for c := a.child[s]; c < a.child[s+1]; c++ {
			if s != 0 {
				a.fail[c] = a.step(fail, a.label[c])
			}
			if s < a.rows {
				a.table[s*a.classes+int32(a.class[a.label[c]])] = c
			}
		}
	}
	return a
}

// buildTrie sorts the reversed words, so that those below a node are a run.
func (a *automaton) buildTrie(words [][]byte) {
	type path struct {
		bytes []byte
		word  int32
	}
	paths := make([]path, len(words))
	for i, w := range words {
		paths[i] = path{slices.Clone(w), int32(i)}
		slices.Reverse(paths[i].bytes)
		a.longest = max(a.longest, len(w))
	}
	slices.SortFunc(paths, func(p, q path) int { return bytes.Compare(p.bytes, q.bytes) })
	states := 1
	var previous []byte
	for _, p := range paths {
		shared := 0
		for shared < len(previous) && previous[shared] == p.bytes[shared] {
			shared++
		}
		states += len(p.bytes) - shared
		previous = p.bytes
	}
	a.label = make([]byte, 1, states)
	a.child = make([]int32, 0, states+1)
	a.output = make([]int32, 0, states)

	level, next := [][]path{paths}, [][]path(nil)
	for depth := 0; len(level) > 0; depth++ {
		for _, run := range level {
			output := int32(none)
			if len(run) > 0 && len(run[0].bytes) == depth {
				output, run = run[0].word, run[1:]
			}
			a.output = append(a.output, output)
			a.child = append(a.child, int32(len(a.label)))
			for len(run) > 0 {
				c, n := run[0].bytes[depth], 1
				for n < len(run) && run[n].bytes[depth] == c {
					n++
				}
				a.label = append(a.label, c)
				next, run = append(next, run[:n]), run[n:]
			}
		}
		level, next = next, level[:0]
	}
	a.child = append(a.child, int32(len(a.label)))
}

func (a *automaton) classify() {
	var used [256]bool
	for _, c := range a.label[1:] {
		used[c] = true
	}
	if slices.Contains(used[:], false) {
		a.classes = 1
	}
	for c := range used {
		if used[c] {
			a.class[c] = uint8(a.classes)
			a.classes++
		}
	}
}

// step returns the state that follows s on the byte c.
func (a *automaton) step(s int32, c byte) int32 {
	for ; s >= a.rows; s = a.fail[s] {
		for next := a.child[s]; next < a.child[s+1]; next++ {
			if a.label[next] == c {
				return next
			}
		}
	}
	return a.table[s*a.classes+int32(a.class[c])]
}

// enter returns the state at window[at], as far as any word can tell.
func (a *automaton) enter(window []byte, at int) (state int32) {
	for i := min(len(window), at+a.longest-1) - 1; i >= at; i-- {
		state = a.step(state, window[i])
	}
	return state
}

func (a *automaton) sites(window []byte, limit int, s *scratch) []site {
	// Each lane reads a word's length to enter, which only long lanes repay.
	lane := limit / lanes
	if lane < 4*a.longest {
		lane = 0
	}
	sites := s.sites[:0]
	state := a.enter(window, limit)
	for i := limit - 1; i >= lane*lanes; i-- {
		if state = a.step(state, window[i]); a.output[state] != none {
			sites = append(sites, site{int32(i), a.output[state]})
		}
	}
	if lane > 0 {
		a.readLanes(window, lane, &s.lanes)
		for _, found := range slices.Backward(s.lanes[:]) {
			sites = append(sites, found...)
		}
	}
	slices.Reverse(sites)
	s.sites = sites
	return sites
}

// readLanes sets found[l] to the sites in window[l*lane:(l+1)*lane], last first.
func (a *automaton) readLanes(window []byte, lane int, found *[lanes][]site) {
	var states [lanes]int32
	for l := range lanes {
		states[l] = a.enter(window, (l+1)*lane)
		found[l] = found[l][:0]
	}
	table, output, rows, classes := a.table, a.output, a.rows, a.classes
	for i := lane - 1; i >= 0; i-- {
		for l, at := 0, i; l < lanes; l, at = l+1, at+lane {
			state := states[l]
			if state < rows {
				state = table[state*classes+int32(a.class[window[at]])]
			} else {
				state = a.step(state, window[at])
			}
			if states[l] = state; output[state] != none {
				found[l] = append(found[l], site{int32(at), output[state]})
			}
		}
	}
}
