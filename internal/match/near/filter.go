package near

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/bands"
	"github.com/ixstore/ixstore/internal/bidi"
)

// In the index, edits are only filtered for: see filter_plan.go. Each word that occurs has one
// node, with a column of its alignments, and grows to the left by every letter. It becomes a
// seed when it has passed its search, or when its rows are so few that the text is quicker to
// ask. As in backtrack.go, the nodes of all patterns go to the index in batches: from a stack, or
// from bands if the pages do not fit in memory.

// A filterNode is a word that occurs.
type filterNode struct {
	search    *filterSearch
	lo, width uint64
	column    column
}

// A SuffixFilter searches an index for many patterns with edits at once. It keeps its memory
// from one search to the next. The zero value is ready.
type SuffixFilter struct {
	ix        Index
	rareLen   int
	stepsLeft []float64
	yield     func(Seed)
	spare     map[shape]int

	stack []filterNode
	bands bands.Queues[filterNode]
	room  int // for nodes in the bands

	// Scratch memory.
	taken    []filterNode
	words    []bidi.Interval
	branches []bidi.Branch
	ends     []int
	parts    [][]byte
}

// Search is [Backtracker.Search] for patterns with edits.
func (f *SuffixFilter) Search(ctx context.Context, ix Index, patterns []Pattern, stepsLeft []float64, yield func(Seed)) error {
	f.ix = ix
	f.rareLen = ix.rareLen()
	f.stepsLeft = stepsLeft
	f.yield = yield
	f.spare = map[shape]int{}
	f.room = ix.Room / 3 // A node and its search are that much larger than a waiting word.
	defer f.reset()
	if f.room > 0 {
		f.bands.Reset(int(ix.Index.Root().Width>>ix.BandShift) + 1)
	}
	turnLen := max(f.room/8, batchWords)

	for started := 0; ctx.Err() == nil; {
		// More patterns start only when no batch is full, which keeps the stack low.
		mayStart := len(f.stack) < batchWords && f.bands.Len() <= f.room/headroom
		switch {
		case mayStart && started < len(patterns):
			end := min(started+batchPatterns, len(patterns))
			if err := f.start(patterns, started, end); err != nil {
				return err
			}
			started = end
			continue
		case len(f.stack) > 0:
			keep := max(len(f.stack)-turnLen, 0)
			f.taken = append(f.taken[:0], f.stack[keep:]...)
			f.stack = f.stack[:keep]
		case f.bands.Len() > 0:
			f.taken, _ = f.bands.Take(f.taken[:0], turnLen)
		default:
			return nil
		}
		if err := f.expand(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// reset lets go of the caller's values.
func (f *SuffixFilter) reset() {
	clear(f.stack[:cap(f.stack)])
	clear(f.taken[:cap(f.taken)])
	clear(f.parts[:cap(f.parts)])
	*f = SuffixFilter{stack: f.stack[:0], taken: f.taken, words: f.words, branches: f.branches, ends: f.ends, parts: f.parts}
}

// start takes the searches for patterns [from, to) through their exact parts.
func (f *SuffixFilter) start(patterns []Pattern, from, to int) error {
	searches := make([]filterSearch, 0, (to-from)*(patterns[from].Errors+1))
	for i := from; i < to; i++ {
		if f.stepsLeft[i] >= 0 {
			searches = f.appendSearchesOf(searches, &patterns[i], i)
		}
	}
	f.parts = f.parts[:0]
	for i := range searches {
		s := &searches[i]
		length := min(s.exact, f.rareLen+pastRare)
		f.parts = append(f.parts, s.pattern.Classes.plainSuffix(s.pattern.Letters[s.end-length:s.end]))
	}

	f.words = slices.Grow(f.words[:0], len(searches))[:len(searches)]
	skipped := 0
	if f.ix.Find == nil {
		skipped = f.ix.Start(bidi.Left, f.parts, f.words)
	} else if err := f.ix.Find(f.parts, f.words); err != nil {
		return err
	}
	root := f.ix.Index.Root()
	for i, word := range f.words {
		if word.Width == 0 {
			continue
		}
		depth := len(f.parts[i])
		if f.ix.Find == nil {
			depth = skipped
		}
		if word.Width == root.Width {
			depth = 0
		}
		s := &searches[i]
		f.stack = append(f.stack, filterNode{search: s, lo: word.Lo, width: word.Width, column: s.exactColumn(depth)})
		f.settleTop(s.finishes(&f.stack[len(f.stack)-1].column))
	}
	return nil
}

func (f *SuffixFilter) appendSearchesOf(searches []filterSearch, p *Pattern, number int) []filterSearch {
	n := f.ix.indexedLen(p)
	if n <= p.Errors {
		// Those letters match everywhere.
		f.yield(Seed{Width: f.ix.Index.Root().Width, Pattern: number, Distance: -1})
		return searches
	}
	key := shape{length: n, errors: p.Errors}
	spare, known := f.spare[key]
	if !known {
		spare, _, _ = f.ix.chooseSpare(p, n)
		f.spare[key] = spare
	}
	f.ends = appendEnds(f.ends[:0], p.Letters[:n], p.Errors+spare)
	first := len(searches)
	searches = appendSearches(searches, f.ends, p.Errors)
	for i := first; i < len(searches); i++ {
		searches[i].pattern = p
		searches[i].number = number
	}
	return searches
}

// expand grows each word of the batch by every letter that occurs before it.
func (f *SuffixFilter) expand() (err error) {
	f.words = f.words[:0]
	for i := range f.taken {
		f.words = append(f.words, bidi.Interval{Lo: f.taken[i].lo, Width: f.taken[i].width})
	}
	f.branches, err = f.ix.Index.Expand(bidi.Left, f.words, f.branches[:0])
	if err != nil {
		return err
	}
	f.stack = slices.Grow(f.stack, len(f.branches))
	for i := range f.branches {
		branch := &f.branches[i]
		parent := &f.taken[branch.From]
		// The child is made in its place on the stack, which spares copying it.
		grown := f.stack[:len(f.stack)+1]
		child := &grown[len(f.stack)]
		aligns, finished := parent.search.step(&parent.column, branch.Letter, &child.column)
		if !aligns {
			continue
		}
		child.search = parent.search
		child.lo = branch.Lo
		child.width = branch.Width
		f.stack = grown
		f.settleTop(finished)
	}
	return nil
}

// settleTop takes the newest node off the stack again, if it is a seed or belongs in a band.
func (f *SuffixFilter) settleTop(finished bool) {
	top := len(f.stack) - 1
	n := &f.stack[top]
	s := n.search
	f.stepsLeft[s.number]--
	switch {
	case f.stepsLeft[s.number] < 0:
	case finished || f.likelyHit(n):
		f.yield(Seed{Lo: n.lo, Width: n.width, Pattern: s.number, Offset: s.end - int(n.column.depth), Distance: -1})
	case f.bands.Len() < f.room:
		f.bands.Put(min(n.lo>>(f.ix.BandShift&63), uint64(f.bands.Bands()-1)), n)
	default:
		return
	}
	f.stack = f.stack[:top]
}

// lettersPerError is how many more letters a word with an error needs to be as unlikely to
// drop out later. In a repeat, most that have used their errors soon do.
const lettersPerError = 16

// likelyHit reports whether a word's rows cost less to check than to follow.
func (f *SuffixFilter) likelyHit(n *filterNode) bool {
	depth := int(n.column.depth)
	return n.width*rowSteps <= uint64(max(n.search.end-depth, 0)) && depth-lettersPerError*int(n.column.fewest) >= f.rareLen
}
