package hypal

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/internal/planes"
)

const (
	blockWords = 16 // a filter tests this many words of positions together
	blockBits  = 10 // log2 of the positions in a block
	maxTests   = 32 // of each kind; more would reject next to nothing
)

type block = [blockWords]uint64

// A filter finds the positions at which an anchor's gap of one length may start.
type filter struct {
	length int
	hard   []test // all must hold
	soft   []test // pairs, of which the budget may fail
	// The first blind hard tests hardly ever empty a block. Not asking saves
	// mispredicted branches.
	blind            int
	minWord, maxWord int     // the words that the tests read, relative to a position's
	chance           float64 // that a position in random text survives
}

// A test looks at one letter, x, or at a pair, x and y. The assembly kernels
// read its fields. Each mask is all zeros or all ones.
//
// With A, C, G, T as 0 to 3, two bases pair only if their low bits differ. If
// their high bits differ too they are complements; if both high bits are set
// they are G and T, and if neither is, A and C. Other letters read as A, so
// they can pass a pair test, and the matcher rejects them.
type test struct {
	isPair                       int64
	xWord, xShift, yWord, yShift int64
	xBack, yBack                 int64 // 64 less the shift

	wobble, flip uint64 // a pair: whether wobble is allowed, and whether it is A-C
	// A letter: a base passes if one ^ lo&Lo ^ hi&Hi ^ both&Lo&Hi, and any
	// other letter if other.
	one, lo, hi, both, other uint64

	chance float64
}

func mask(set bool) uint64 {
	if set {
		return ^uint64(0)
	}
	return 0
}

func testAt(x, y int) test {
	return test{
		xWord: int64(x >> 6), xShift: int64(x & 63), xBack: int64(64 - x&63),
		yWord: int64(y >> 6), yShift: int64(y & 63), yBack: int64(64 - y&63),
	}
}

func (p *Program) pairTest(x, y int) test {
	t := testAt(x, y)
	t.isPair, t.wobble, t.flip, t.chance = 1, mask(!p.opts.NoWobble), mask(p.reversed), 6.0/16
	if p.opts.NoWobble {
		t.chance = 4.0 / 16
	}
	return t
}

func appendLetterTest(tests []test, x int, c class) []test {
	if c&baseClass == baseClass {
		return tests
	}
	t := testAt(x, x)
	isA, isC, isG, isT := mask(c&(1<<1) != 0), mask(c&(1<<2) != 0), mask(c&(1<<4) != 0), mask(c&(1<<8) != 0)
	t.one, t.lo, t.hi, t.both = isA, isA^isC, isA^isG, isA^isC^isG^isT
	t.other, t.chance = mask(c&^baseClass != 0), c.chance()
	return append(tests, t)
}

func (p *Program) makeFilters(a *anchor) []filter {
	var left, right []class
	if a.stem != nil {
		left, right = a.stem.left.classes(a.pairs, true), a.stem.right.classes(a.pairs, true)
	}
	var filters []filter
	var tests []test
	for length := p.gaps[a.gap].minLen; length <= p.gaps[a.gap].maxLen; length++ {
		loop := a.loop.classes(length, false)
		if loop == nil {
			continue
		}
		f := filter{length: length, chance: 1}
		tests = tests[:0]
		for i, c := range loop {
			tests = appendLetterTest(tests, length-1-i, c)
		}
		for i := range min(a.pairs, maxTests) {
			if t := p.pairTest(-1-i, length+i); i == 0 || p.opts.Mispairs == 0 {
				tests = append(tests, t)
			} else if a.pairs-1 > p.opts.Mispairs {
				f.soft = append(f.soft, t)
			}
			tests = appendLetterTest(tests, -1-i, left[i]&baseClass)
			tests = appendLetterTest(tests, length+i, right[i]&baseClass)
		}
		slices.SortStableFunc(tests, func(s, t test) int { return cmp.Compare(s.chance, t.chance) })
		f.hard = slices.Clone(tests[:min(len(tests), maxTests)])
		for _, t := range f.hard {
			if f.chance *= t.chance; f.chance > 0.1/(1<<blockBits) {
				f.blind++
			}
		}
		if len(f.soft) > 0 && a.paired[1] > 0 {
			f.chance *= a.paired[len(f.soft)+1] / a.paired[1]
		}
		for _, t := range slices.Concat(f.hard, f.soft) {
			f.minWord, f.maxWord = min(f.minWord, int(t.xWord)), max(f.maxWord, int(t.yWord)+1)
		}
		filters = append(filters, f)
	}
	return filters
}

// A sieve applies tests to blocks, starting at the given words of the planes,
// until one has survivors. It leaves those in out and returns how many blocks
// had none. Every word that the tests read must exist, and n is at least 1 and at least blind.
type sieve func(lo, hi, base *uint64, tests *test, n, blind, blocks int, out *block) int

// kernel is the fastest sieve of this processor, or nil. Its twin is sift.
var kernel = func() sieve {
	if k := kernels(); len(k) > 0 {
		return k[0]
	}
	return nil
}()

// A window holds the words of a plane that one shifted block is made of.
type window = [blockWords + 1]uint64

// view returns the words of plane from w on, through spare if some lie outside it.
func view(plane []uint64, w int, spare *window) *window {
	if w >= 0 && w+len(spare) <= len(plane) {
		return (*window)(plane[w:])
	}
	*spare = window{}
	if from, to := max(w, 0), min(w+len(spare), len(plane)); from < to {
		copy(spare[from-w:], plane[from:to])
	}
	return spare
}

func shifted(v *window, i int, shift int64) uint64 {
	return v[i]>>(shift&63) | v[i+1]<<1<<(^shift&63)
}

// apply sets out to the positions that pass t, of the block that starts at word w.
func (t *test) apply(text *planes.Text, w int, spare *[4]window, out *block) {
	x, y, xs, ys := w+int(t.xWord), w+int(t.yWord), t.xShift, t.yShift
	xLo, xHi := view(text.Lo, x, &spare[0]), view(text.Hi, x, &spare[1])
	if t.isPair == 0 {
		xBase := view(text.Base, x, &spare[2])
		for i := range out {
			lo, hi, base := shifted(xLo, i, xs), shifted(xHi, i, xs), shifted(xBase, i, xs)
			out[i] = (t.one^t.lo&lo^hi&(t.hi^t.both&lo))&base | t.other&^base
		}
		return
	}
	yLo, yHi := view(text.Lo, y, &spare[2]), view(text.Hi, y, &spare[3])
	for i := range out {
		hi := shifted(xHi, i, xs)
		out[i] = (shifted(xLo, i, xs) ^ shifted(yLo, i, ys)) & ((hi ^ shifted(yHi, i, ys)) | (hi^t.flip)&t.wobble)
	}
}

// sift leaves in out the positions of the block at word w that pass the hard
// tests, and reports whether there are any.
func (f *filter) sift(text *planes.Text, w int, out *block) bool {
	var spare [4]window
	var pass block
	for i := range out {
		out[i] = ^uint64(0)
	}
	for k := range f.hard {
		f.hard[k].apply(text, w, &spare, &pass)
		var left uint64
		for i := range out {
			out[i] &= pass[i]
			left |= out[i]
		}
		if left == 0 {
			return false
		}
	}
	return true
}

// siftSoft clears the positions of out at which more than budget soft tests fail.
func (f *filter) siftSoft(text *planes.Text, w, budget int, out *block) {
	var spare [4]window
	var pass block
	var within [MaxMispairs + 1]block // by m, the positions with at most m failures
	for m := range budget + 1 {
		within[m] = *out
	}
	for k := range f.soft {
		f.soft[k].apply(text, w, &spare, &pass)
		for m := budget; m > 0; m-- {
			more, fewer := &within[m], &within[m-1]
			for i := range pass {
				more[i] = more[i]&pass[i] | fewer[i]
			}
		}
		for i := range pass {
			within[0][i] &= pass[i]
		}
		if within[budget] == (block{}) {
			break
		}
	}
	*out = within[budget]
}

// next returns the first of the blocks at words w, w+blockWords, ... before end
// in which some position passes the hard tests, and leaves those in out. If
// there is none it returns end or more.
func (f *filter) next(k sieve, text *planes.Text, w, end int, out *block) int {
	words := min(len(text.Lo), len(text.Hi), len(text.Base))
	for w < end {
		blocks := min(end-w+blockWords-1, words-f.maxWord-w) / blockWords
		if k != nil && len(f.hard) > 0 && w+f.minWord >= 0 && blocks > 0 {
			empty := k(&text.Lo[w], &text.Hi[w], &text.Base[w], &f.hard[0], len(f.hard), f.blind, blocks, out)
			if w += empty * blockWords; empty < blocks {
				break
			}
		} else if f.sift(text, w, out) {
			break
		} else {
			w += blockWords
		}
	}
	return w
}
