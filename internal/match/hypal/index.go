package hypal

import (
	"context"
	"errors"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

var errOutsideText = errors.New("the index gives a position outside the text")

// batch is how many words go to the index in one call.
const batch = 256

// A Word is a candidate from SearchIndex: a piece of a possible hit.
type Word struct{ Len int }

// A Shard is part Index of Count independent parts of a search, which together
// yield each word once. The zero value is the whole search.
type Shard struct{ Index, Count int }

// A node is what a search knows of a word, beside its interval.
type node struct {
	left, right uint16 // states of the arms; left is the loop's state before that
	length      uint16 // of the loop
	mispairs    uint8
	waiting     bases // the letter on the left that has no partner yet
}

// A level holds the words that wait for the same step.
type level struct {
	words []bidi.Interval
	nodes []node
}

func (l *level) push(w bidi.Interval, n node) {
	l.words, l.nodes = append(l.words, w), append(l.nodes, n)
}

type indexSearch struct {
	*Program
	*anchor
	shard Shard
	// Every shard follows the words wider than this. A word that falls to it
	// goes to one shard, with all its extensions.
	shared uint64
	yield  func(bidi.Interval, Word) error
	// One level for each letter of the loop, and then two for each pair.
	levels    []level
	firstPair int
}

// SearchIndex yields the intervals of the words that hold the anchor of a hit,
// in no useful order. The caller locates each row and gives it to
// [Scanner.Verify]. An error from yield ends the search and is returned.
func (p *Program) SearchIndex(ctx context.Context, ix bidi.Index, shard Shard, yield func(bidi.Interval, Word) error) error {
	a, root := p.indexAnchor, ix.Root()
	if root.Width == 0 {
		return nil
	}
	s := indexSearch{Program: p, anchor: a, shard: shard, yield: yield, firstPair: p.gaps[a.gap].maxLen}
	if shard.Count > 1 {
		s.shared = min(max(root.Width>>14, 4), root.Width-1)
	}
	s.levels = make([]level, s.firstPair+2*a.pairs)
	if err := s.inLoop(root, node{left: 1}); err != nil {
		return err
	}
	var branches []bidi.Branch
	for depth := s.choose(); depth >= 0; depth = s.choose() {
		if err := ctx.Err(); err != nil {
			return err
		}
		l := &s.levels[depth]
		keep := max(len(l.words)-batch, 0)
		words, nodes := l.words[keep:], l.nodes[keep:]
		l.words, l.nodes = l.words[:keep], l.nodes[:keep]
		side := bidi.Left
		if depth >= s.firstPair && (depth-s.firstPair)%2 == 1 {
			side = bidi.Right
		}
		var err error
		if branches, err = ix.Expand(side, words, branches[:0]); err != nil {
			return err
		}
		if shard.Count > 1 {
			branches = slices.DeleteFunc(branches, func(b bidi.Branch) bool {
				return b.Width <= s.shared && words[b.From].Width > s.shared && !s.owns(b.Interval)
			})
		}
		switch {
		case depth < s.firstPair:
			err = s.growLoop(branches, nodes)
		case side == bidi.Left:
			s.openPair(depth, branches, nodes)
		default:
			err = s.closePair(depth, branches, nodes)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// choose returns the deepest level with a full batch, which bounds the memory;
// or else the shallowest with any word, which fills the others; or -1.
func (s *indexSearch) choose() int {
	depth := -1
	for i := len(s.levels) - 1; i >= 0; i-- {
		if n := len(s.levels[i].words); n >= batch {
			return i
		} else if n > 0 {
			depth = i
		}
	}
	return depth
}

func (s *indexSearch) owns(w bidi.Interval) bool {
	return int(w.Lo*0x9e3779b97f4a7c15>>33)%s.shard.Count == s.shard.Index
}

func (s *indexSearch) finish(w bidi.Interval, n node) error {
	if s.shard.Count > 1 && w.Width > s.shared && !s.owns(w) {
		return nil
	}
	return s.yield(w, Word{int(n.length) + 2*s.anchor.pairs})
}

// inLoop files a word that is the end of a loop, and perhaps all of it.
func (s *indexSearch) inLoop(w bidi.Interval, n node) error {
	if int(n.length) < s.firstPair {
		s.levels[n.length].push(w, n)
	}
	if !s.loop[n.left].accept {
		return nil
	}
	if s.stem == nil {
		return s.finish(w, n)
	}
	s.levels[s.firstPair].push(w, node{left: 1, right: 1, length: n.length})
	return nil
}

func (s *indexSearch) growLoop(branches []bidi.Branch, nodes []node) error {
	for i := range branches {
		b := &branches[i]
		n := nodes[b.From]
		if n.left = s.loop[n.left].next[syntax.BasesOf(b.Letter)&15]; n.left != 0 {
			n.length++
			if err := s.inLoop(b.Interval, n); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *indexSearch) openPair(depth int, branches []bidi.Branch, nodes []node) {
	next, arm := &s.levels[depth+1], s.stem.left
	for i := range branches {
		b := &branches[i]
		n := nodes[b.From]
		n.waiting = syntax.BasesOf(b.Letter)
		if n.left = arm[n.left].next[n.waiting&15]; n.left != 0 && isBase(n.waiting) {
			next.push(b.Interval, n)
		}
	}
}

func (s *indexSearch) closePair(depth int, branches []bidi.Branch, nodes []node) error {
	arm, budget := s.stem.right, uint8(s.opts.Mispairs)
	last := depth == len(s.levels)-1
	if depth == s.firstPair+1 {
		budget = 0
	}
	// Whether a letter pairs is a coin toss, so the survivors are packed to the
	// front without a branch.
	kept := 0
	for i := range branches {
		b := branches[i]
		n := &nodes[b.From]
		unpaired := uint8(^s.Program.pairs[n.waiting&15]>>(syntax.BasesOf(b.Letter)&15)) & 1
		branches[kept] = b
		kept += int((n.mispairs + unpaired - budget - 1) >> 7)
	}
	for i := range branches[:kept] {
		b := &branches[i]
		n, y := nodes[b.From], syntax.BasesOf(b.Letter)
		if !s.pair(n.waiting, y) {
			n.mispairs++
		}
		if n.right = arm[n.right].next[y&15]; n.right == 0 || !isBase(y) {
			continue
		}
		if !last {
			s.levels[depth+1].push(b.Interval, n)
		} else if err := s.finish(b.Interval, n); err != nil {
			return err
		}
	}
	return nil
}
