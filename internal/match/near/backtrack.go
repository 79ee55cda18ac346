package near

import (
	"context"

	"github.com/ixstore/ixstore/internal/bands"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/cost"
)

// In the index, a pattern without edits is matched by backtracking. A search of scheme.go says in
// which order its letters are matched, and how many errors are allowed by each. A word
// that occurs grows by the pattern's next letter or, while an error is allowed, by every
// letter. It becomes a seed when the pattern is used up, or when its rows are so few
// that the text is quicker to ask.
//
// The index is fast only for many words at a time. So in place of recursion, the words
// of all patterns wait on four stacks, by side and by whether they branch, and each
// round takes a batch from the top of one.

// A Seed is a word that occurs in the index, and may be part of a hit.
type Seed struct {
	Lo, Width uint64
	Pattern   int
	Offset    int // where in the pattern the word starts
	Distance  int // if the word is a whole hit, and otherwise -1
}

// A node is what a search knows of a word, beside its interval.
type node struct {
	pattern int32
	step    int32 // the next to take
	errors  int8
}

// A stack holds the words that wait for the same call of the index.
type stack struct {
	words []bidi.Interval
	nodes []node
}

// truncate keeps the first n words.
func (s *stack) truncate(n int) {
	s.words = s.words[:n]
	s.nodes = s.nodes[:n]
}

const (
	// batchWords is how many words go to the index in one call.
	batchWords = 256
	// batchPatterns is how many patterns start together. Each has a few searches.
	batchPatterns = batchWords / 4
)

// A Backtracker searches an index for many patterns at once. It keeps its memory from
// one search to the next. The zero value is ready.
type Backtracker struct {
	ix        Index
	rareLen   int
	patterns  []Pattern
	stepsLeft []float64
	yield     func(Seed)

	// Patterns of one shape share their steps.
	steps      []step
	firstSteps map[shape][]int32 // of each search

	// By side: the words with one letter to try, and those that try all.
	single    [2]stack
	branching [2]stack
	taken     stack // the batch at hand

	// In place of the stacks, if the index has Room: see banded.go.
	bands        bands.Queues[waitingWord]
	turn         []waitingWord
	bandsPerSide uint64

	// Scratch memory.
	parts     [][]byte
	rareParts [][]byte
	letters   []byte
	branches  []bidi.Branch
}

// A shape is all that the steps of a pattern depend on.
type shape struct{ length, errors, anchor int }

// Search yields seeds such that each hit holds one. Those of a pattern without
// errors have no rows in common. Every step for pattern i takes one from
// stepsLeft[i], and the pattern is dropped once that is negative; yield may lower
// it too.
func (b *Backtracker) Search(ctx context.Context, ix Index, patterns []Pattern, stepsLeft []float64, yield func(Seed)) error {
	b.ix = ix
	b.rareLen = ix.rareLen()
	b.patterns = patterns
	b.stepsLeft = stepsLeft
	b.yield = yield
	b.steps = b.steps[:0]
	b.firstSteps = map[shape][]int32{}
	defer b.reset()
	if ix.Room > 0 {
		return b.searchBanded(ctx)
	}

	started := 0
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		s, side, branches := b.chooseStack()
		// More patterns start only when no batch is full, which keeps the stacks low.
		if len(s.words) < batchWords && started < len(patterns) {
			end := min(started+batchPatterns, len(patterns))
			if err := b.start(started, end); err != nil {
				return err
			}
			started = end
			continue
		}
		if len(s.words) == 0 {
			return nil
		}
		if err := b.advance(s, side, branches, batchWords); err != nil {
			return err
		}
	}
}

// advance takes a step with at most so many words from the top of a stack.
func (b *Backtracker) advance(s *stack, side bidi.Side, branches bool, most int) error {
	keep := max(len(s.words)-most, 0)
	b.taken.words = append(b.taken.words[:0], s.words[keep:]...)
	b.taken.nodes = append(b.taken.nodes[:0], s.nodes[keep:]...)
	s.truncate(keep)
	if branches {
		return b.expand(side)
	}
	return b.extend(side)
}

// reset empties the stacks, and lets go of the caller's values.
func (b *Backtracker) reset() {
	for side := range b.single {
		b.single[side].truncate(0)
		b.branching[side].truncate(0)
	}
	b.bands.Reset(0)
	b.ix = Index{}
	b.patterns = nil
	b.stepsLeft = nil
	b.yield = nil
}

// chooseStack returns the fullest stack, unless words that cannot branch fill a batch.
func (b *Backtracker) chooseStack() (s *stack, side bidi.Side, branches bool) {
	side = bidi.Left
	if len(b.single[bidi.Right].words) > len(b.single[bidi.Left].words) {
		side = bidi.Right
	}
	s = &b.single[side]
	if len(s.words) >= batchWords {
		return s, side, false
	}
	for i := range b.branching {
		if len(b.branching[i].words) > len(s.words) {
			s = &b.branching[i]
			side = bidi.Side(i)
			branches = true
		}
	}
	return s, side, branches
}

// settled reports whether the index can do no more for a word that is about to take a
// step. It is one expression so that it is inlined.
func (b *Backtracker) settled(p *Pattern, st *step, rows uint64, errors int8) bool {
	// The pattern is used up,
	return st.left == 0 ||
		// or the index cannot go that way,
		b.ix.OneWay && st.side == bidi.Right ||
		// or the word is unlikely to be chance, and its rows cost less to check.
		rows*cost.StepsPerCheck <= uint64(st.left) && int(st.done)-2*int(errors) >= b.rareLen && p.Errors > 0
}

// push files a word that occurs, or yields it if the index can do no more for it.
func (b *Backtracker) push(word bidi.Interval, n node) {
	p := &b.patterns[n.pattern]
	st := &b.steps[n.step]
	b.stepsLeft[n.pattern]--
	if b.stepsLeft[n.pattern] < 0 {
		return
	}
	if b.settled(p, st, word.Width, n.errors) {
		// Only the text shows that Unicode letters fold.
		distance := -1
		if int(st.done) == len(p.Letters) && !p.Classes.unicode {
			distance = int(n.errors)
		}
		b.yield(Seed{Lo: word.Lo, Width: word.Width, Pattern: int(n.pattern), Offset: int(st.offset), Distance: distance})
		return
	}
	mayErr := n.errors < st.most && !p.isFixed(int(st.position))
	if b.bands.Len() < b.ix.Room {
		b.wait(st.side, word, n)
	} else {
		s := &b.single[st.side&1] // The mask saves a bounds check.
		if mayErr || p.Classes.wide[p.Letters[st.position]] {
			s = &b.branching[st.side&1]
		}
		s.words = append(s.words, word)
		s.nodes = append(s.nodes, n)
	}
}

// extend grows each word of the batch by its pattern's next letter.
func (b *Backtracker) extend(side bidi.Side) error {
	b.letters = b.letters[:0]
	for _, n := range b.taken.nodes {
		position := b.steps[n.step].position
		b.letters = append(b.letters, b.patterns[n.pattern].Letters[position])
	}
	if err := b.ix.Index.Extend(side, b.taken.words, b.letters); err != nil {
		return err
	}
	for i, word := range b.taken.words {
		if word.Width > 0 {
			n := b.taken.nodes[i]
			b.push(word, node{pattern: n.pattern, step: n.step + 1, errors: n.errors})
		}
	}
	return nil
}

// expand grows each word of the batch by every letter that occurs beside it.
func (b *Backtracker) expand(side bidi.Side) (err error) {
	b.branches, err = b.ix.Index.Expand(side, b.taken.words, b.branches[:0])
	if err != nil {
		return err
	}
	for i := range b.branches {
		branch := &b.branches[i]
		n := b.taken.nodes[branch.From]
		p := &b.patterns[n.pattern]
		st := &b.steps[n.step]
		errors := n.errors
		if !p.Classes.sets[p.Letters[st.position]].has(branch.Letter) {
			if p.isFixed(int(st.position)) {
				continue
			}
			errors++
		}
		if st.least <= errors && errors <= st.most {
			b.push(branch.Interval, node{pattern: n.pattern, step: n.step + 1, errors: errors})
		}
	}
	return nil
}
