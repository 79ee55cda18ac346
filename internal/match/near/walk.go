package near

import (
	"context"
	"math"
	"math/bits"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// A Seed is a word that occurs in the index, and may be part of a hit.
type Seed struct {
	Lo, Width uint64
	Pattern   int
	Offset    int // where in the pattern the word starts
	Distance  int // if the word is a whole hit, and otherwise -1
}

// MaxWalk is the most letters of a pattern that are matched in the index. A hit
// has no more errors in its first letters than in all.
const MaxWalk = 512

// An Index is where a Backtracker looks.
type Index struct {
	bidi.Index
	// Reach is the length of the longest word whose every occurrence it holds.
	Reach int
	// OneWay says that going right is too slow, and is left to the text.
	OneWay bool
	// Variety is about how many letters can follow a word.
	Variety float64
	// Start sets each found[i] to the interval of the first n letters that a search
	// for words[i] toward a side would match, or else to the root.
	Start func(side bidi.Side, words [][]byte, found []bidi.Interval) (n int)
	// Find sets the rows of each word, but not its Aux, for much less than extending.
	Find func(words [][]byte, found []bidi.Interval) error
}

// walked returns how many letters of p are matched in the index.
func (ix Index) walked(p *Pattern) int { return min(len(p.Letters), MaxWalk, ix.Reach-p.Errors) }

// specific returns the length from which a word rarely occurs by chance.
func (ix Index) specific() int {
	return int(math.Log(float64(ix.Root().Width+1))/math.Log(ix.Variety)) + 4
}

// Work estimates, for a random text, the steps that Search takes for p and the
// rows that it yields.
func (ix Index) Work(p *Pattern) (steps, rows float64) {
	n, text := ix.walked(p), float64(ix.Root().Width)
	if n <= p.Errors {
		return 0, text
	}
	if p.Classes != IUPAC && (p.Errors == 0 || n/(p.Errors+1) >= ix.specific()-4) {
		return float64(n * (p.Errors + 1)), 1
	}
	choices := ix.Variety
	if p.Edits {
		choices = 3*ix.Variety + 1
	}
	searches, ends := p.plan(n)
	for _, s := range searches {
		words, each := [MaxErrors + 1]float64{1}, text // by errors; and the rows of one
		for _, st := range s.appendSteps(nil, ends, p.Edits) {
			all := 0.0
			for _, w := range words {
				all += w
			}
			if steps += all * -math.Expm1(-each); st.left == 0 || ix.OneWay && st.side == bidi.Right {
				rows += all * each
				break
			}
			matching := 1.0
			if p.Classes == IUPAC {
				matching = float64(bits.OnesCount8(uint8(syntax.BasesOf(p.Letters[st.position]))))
			}
			for e := st.most; e > 0; e-- {
				words[e] = words[e]*matching + words[e-1]*(choices-matching)
			}
			words[0] *= matching
			clear(words[:st.least])
			each /= ix.Variety
		}
	}
	return steps, rows
}

// A node is what a search knows of a word, beside its interval.
type node struct {
	pattern int32
	step    int32 // the next to take
	errors  int8
	last    edit
}

// An edit is how a node was reached. An insertion next to a deletion is never
// tried, because one substitution does the same.
type edit uint8

const (
	aligned edit = iota
	inserted
	deleted
)

// A stack holds the words that wait for the same call of the index.
type stack struct {
	words []bidi.Interval
	nodes []node
}

// batch is how many words go to the index in one call.
const batch = 256

// lettersPerRow is about how many steps in the index cost as much as checking
// one more row in the text.
const lettersPerRow = 12

// A Backtracker backtracks through an index for many patterns at once. It keeps its
// memory from one search to the next. The zero value is ready.
type Backtracker struct {
	ix       Index
	specific int
	patterns []Pattern
	budgets  []float64
	yield    func(Seed)

	steps []step
	first map[shape][]int32 // the first step of each search

	// By side: the words with one letter to try, and those that try all.
	narrow, wide  [2]stack
	taken         stack
	parts, sifted [][]byte
	letters       []byte
	branches      []bidi.Branch
}

type shape struct{ length, errors, anchor int }

// Search yields seeds such that each hit holds one. Those of a pattern without
// errors have no rows in common. Every step for pattern i takes one from
// budgets[i], and the pattern is dropped once that is negative; yield may lower
// it too.
func (w *Backtracker) Search(ctx context.Context, ix Index, patterns []Pattern, budgets []float64, yield func(Seed)) error {
	w.ix, w.specific, w.patterns, w.budgets, w.yield = ix, ix.specific(), patterns, budgets, yield
	w.steps, w.first = w.steps[:0], map[shape][]int32{}
	defer w.reset()
	for started := 0; ; {
		if err := ctx.Err(); err != nil {
			return err
		}
		s, side, wide := w.choose()
		if len(s.words) < batch && started < len(patterns) {
			end := min(started+batch/4, len(patterns))
			if err := w.start(started, end); err != nil {
				return err
			}
			started = end
			continue
		}
		if len(s.words) == 0 {
			return nil
		}
		keep := max(len(s.words)-batch, 0)
		w.taken.words, w.taken.nodes = append(w.taken.words[:0], s.words[keep:]...), append(w.taken.nodes[:0], s.nodes[keep:]...)
		s.words, s.nodes = s.words[:keep], s.nodes[:keep]
		advance := w.extend
		if wide {
			advance = w.expand
		}
		if err := advance(side); err != nil {
			return err
		}
	}
}

func (w *Backtracker) reset() {
	for _, s := range [...]*stack{&w.narrow[0], &w.narrow[1], &w.wide[0], &w.wide[1]} {
		s.words, s.nodes = s.words[:0], s.nodes[:0]
	}
	w.ix, w.patterns, w.budgets, w.yield = Index{}, nil, nil, nil
}

// choose returns the fullest stack, unless words that cannot branch fill a batch.
func (w *Backtracker) choose() (s *stack, side bidi.Side, wide bool) {
	s = &w.narrow[bidi.Left]
	if len(w.narrow[bidi.Right].words) > len(s.words) {
		s, side = &w.narrow[bidi.Right], bidi.Right
	}
	for i := range w.wide {
		if (wide || len(s.words) < batch) && len(w.wide[i].words) > len(s.words) {
			s, side, wide = &w.wide[i], bidi.Side(i), true
		}
	}
	return s, side, wide
}

// settled reports whether the index can do no more for a word.
func (w *Backtracker) settled(p *Pattern, st *step, rows uint64, errors int8) bool {
	return st.left == 0 || p.Edits && int(st.left) <= p.Errors-int(errors) || w.ix.OneWay && st.side == bidi.Right ||
		rows*lettersPerRow <= uint64(st.left) && int(st.done)-2*int(errors) >= w.specific && p.Errors > 0
}

// push files a word that occurs, or yields it if the index can do no more for it.
func (w *Backtracker) push(word bidi.Interval, n node) {
	p, st := &w.patterns[n.pattern], &w.steps[n.step]
	if w.budgets[n.pattern]--; w.budgets[n.pattern] < 0 {
		return
	}
	if w.settled(p, st, word.Width, n.errors) {
		distance := -1
		if int(st.done) == len(p.Letters) && !p.Edits && !p.Classes.unicode {
			distance = int(n.errors)
		}
		w.yield(Seed{word.Lo, word.Width, int(n.pattern), int(st.offset), distance})
		return
	}
	s := &w.narrow[st.side&1]
	if n.errors < st.most || p.Classes.wide[p.Letters[st.position]] {
		s = &w.wide[st.side&1]
	}
	s.words, s.nodes = append(s.words, word), append(s.nodes, n)
	if p.Edits && n.errors < st.most && n.last != inserted {
		w.push(word, node{n.pattern, n.step + 1, n.errors + 1, deleted})
	}
}

func (w *Backtracker) extend(side bidi.Side) error {
	w.letters = w.letters[:0]
	for _, n := range w.taken.nodes {
		w.letters = append(w.letters, w.patterns[n.pattern].Letters[w.steps[n.step].position])
	}
	if err := w.ix.Extend(side, w.taken.words, w.letters); err != nil {
		return err
	}
	for i, word := range w.taken.words {
		if n := w.taken.nodes[i]; word.Width > 0 {
			w.push(word, node{n.pattern, n.step + 1, n.errors, aligned})
		}
	}
	return nil
}

func (w *Backtracker) expand(side bidi.Side) (err error) {
	if w.branches, err = w.ix.Expand(side, w.taken.words, w.branches[:0]); err != nil {
		return err
	}
	for i := range w.branches {
		b := &w.branches[i]
		n := w.taken.nodes[b.From]
		p, st, errors := &w.patterns[n.pattern], &w.steps[n.step], n.errors
		if !p.Classes.sets[p.Letters[st.position]].has(b.Letter) {
			errors++
		}
		if st.least <= errors && errors <= st.most {
			w.push(b.Interval, node{n.pattern, n.step + 1, errors, aligned})
		}
		if p.Edits && n.errors < st.most && n.last != deleted {
			w.push(b.Interval, node{n.pattern, n.step, n.errors + 1, inserted})
		}
	}
	return nil
}
