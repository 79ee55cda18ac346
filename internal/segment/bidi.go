package segment

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// The step of the bidirectional wavelet index (chapter 6 of the thesis). On the
// side that grows it is backward search. On the other, the interval narrows to
// the rows of the new letter, which follow those of all smaller letters.

// Root implements [bidi.Index].
func (ix *Index) Root() bidi.Interval { return bidi.Interval{Width: ix.Rows} }

// facing swaps the two ends of an interval for the right side, so that Lo is in
// the BWT that the step ranks in. It is its own inverse.
func facing(side bidi.Side, w bidi.Interval) bidi.Interval {
	if side == bidi.Right {
		w.Lo, w.Aux = w.Aux, w.Lo
	}
	return w
}

// stepBlock is how many words are prefetched together.
const stepBlock = warmLanes / 2

func (ix *Index) prefetchWords(side bidi.Side, words []bidi.Interval) {
	var rows [2 * stepBlock]uint64
	for i, w := range words {
		lo := facing(side, w).Lo
		rows[2*i], rows[2*i+1] = lo, lo+w.Width
	}
	ix.batch[side].Prefetch(rows[:2*len(words)])
	ix.set.cache.Count(2*len(words), 0)
}

// onlyBases ranks the last four symbols at both ends of w, which faces the side.
// It reports false unless that was cheap and w holds no other symbol.
func (ix *Index) onlyBases(side bidi.Side, w bidi.Interval, lo, hi *[4]uint64) bool {
	pages := ix.batch[side]
	return len(ix.Header.Letters) >= 4 && pages.OccBases(w.Lo, lo) && pages.OccBases(w.Lo+w.Width, hi) &&
		hi[0]+hi[1]+hi[2]+hi[3]-lo[0]-lo[1]-lo[2]-lo[3] == w.Width
}

// characters lists the symbols in the BWT's rows of w, which faces the side, in
// order and with the rows that they lead to.
func (ix *Index) characters(b *batch, side bidi.Side, w bidi.Interval) ([]rankselect.Character, error) {
	lo, hi, mask := w.Lo, w.Lo+w.Width, ix.PageRows()-1
	if hi > ix.Rows || hi < lo {
		return nil, ix.Damaged("it refers to a row that it does not have")
	}
	first, err := ix.bwt[side].get(lo >> ix.PageBits)
	if err != nil {
		return nil, err
	}
	b.characters = b.characters[:0]
	if lo>>ix.PageBits == hi>>ix.PageBits {
		b.characters = first.Characters(int(lo&mask), int(hi&mask), b.characters)
		slices.SortFunc(b.characters, func(a, b rankselect.Character) int { return cmp.Compare(a.Symbol, b.Symbol) })
		return b.characters, nil
	}
	last, err := ix.bwt[side].get(hi >> ix.PageBits)
	if err != nil {
		return nil, err
	}
	sigma := len(ix.Header.Counts)
	b.next = resize(b.next, 2*sigma)
	from, to := b.next[:sigma], b.next[sigma:]
	first.OccAll(int(lo&mask), from)
	last.OccAll(int(hi&mask), to)
	for s := range sigma {
		if from[s] < to[s] {
			b.characters = append(b.characters, rankselect.Character{Symbol: uint16(s), From: from[s], To: to[s]})
		}
	}
	return b.characters, nil
}

// child returns the word that extends w, which faces the side, into rows [lo, hi)
// when smaller of its rows have a smaller symbol.
func (ix *Index) child(side bidi.Side, w bidi.Interval, lo, hi, smaller uint64) bidi.Interval {
	if ix.OneWay {
		smaller = 1 // Aux is the word's length.
	}
	return facing(side, bidi.Interval{Lo: lo, Width: hi - lo, Aux: w.Aux + smaller})
}

// Expand implements [bidi.Index]. Letters come in the order of the alphabet map.
func (ix *Index) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	if ix.OneWay && side == bidi.Right {
		return ix.expandBySearch(words, dst)
	}
	b := getBatch()
	defer b.release()
	letters := ix.Header.Letters
	for i, w := range words {
		if i%stepBlock == 0 {
			ix.prefetchWords(side, words[i:min(i+stepBlock, len(words))])
		}
		if w.Width == 0 {
			continue
		}
		w = facing(side, w)
		smaller := uint64(0)
		var lo, hi [4]uint64
		if ix.onlyBases(side, w, &lo, &hi) {
			// Writing all four and keeping some spares four unpredictable branches.
			n := len(dst)
			dst = slices.Grow(dst, 4)[:n+4]
			for base, letter := range letters[len(letters)-4:] {
				dst[n] = bidi.Branch{Interval: ix.child(side, w, lo[base&3], hi[base&3], smaller), From: int32(i), Letter: letter}
				width := hi[base&3] - lo[base&3]
				smaller += width
				n += int(-width >> 63)
			}
			dst = dst[:n]
			continue
		}
		characters, err := ix.characters(b, side, w)
		if err != nil {
			return dst, err
		}
		for _, c := range characters {
			if c.Symbol != 0 {
				dst = append(dst, bidi.Branch{Interval: ix.child(side, w, c.From, c.To, smaller), From: int32(i), Letter: letters[c.Symbol-1]})
			}
			smaller += c.To - c.From
		}
	}
	return dst, nil
}

// Extend implements [bidi.Index]. It takes letters in any spelling.
func (ix *Index) Extend(side bidi.Side, words []bidi.Interval, letters []byte) error {
	if ix.OneWay && side == bidi.Right {
		return ix.extendBySearch(words, letters)
	}
	b := getBatch()
	defer b.release()
	firstBase := len(ix.Header.Counts) - 4
	for i, w := range words {
		if i%stepBlock == 0 {
			ix.prefetchWords(side, words[i:min(i+stepBlock, len(words))])
		}
		symbol := ix.Symbols[letters[i]]
		if words[i] = (bidi.Interval{}); w.Width == 0 || symbol == 0 {
			continue
		}
		w = facing(side, w)
		var lo, hi [4]uint64
		if base := int(symbol) - firstBase; base >= 0 && ix.onlyBases(side, w, &lo, &hi) {
			a, c, g := hi[0]-lo[0], hi[1]-lo[1], hi[2]-lo[2]
			words[i] = ix.child(side, w, lo[base&3], hi[base&3], [4]uint64{0, a, a + c, a + c + g}[base&3])
			continue
		}
		characters, err := ix.characters(b, side, w)
		if err != nil {
			return err
		}
		smaller := uint64(0)
		for _, c := range characters {
			if c.Symbol == symbol {
				words[i] = ix.child(side, w, c.From, c.To, smaller)
			}
			smaller += c.To - c.From
		}
	}
	return nil
}
