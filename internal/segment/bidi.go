package segment

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/codec"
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

// prefetchWords starts loading the lines at both ends of some words.
func (ix *Index) prefetchWords(b *batch, side bidi.Side, words []bidi.Interval) {
	b.setEnds(side, words)
	ix.batch[side].Prefetch(b.rows)
	ix.set.cache.Count(len(b.rows), 0)
}

// setEnds sets b.rows to both ends of each word, in the BWT of a side.
func (b *batch) setEnds(side bidi.Side, words []bidi.Interval) {
	b.rows = resize(b.rows, 2*len(words))
	for i, w := range words {
		lo := facing(side, w).Lo
		*(*[2]uint64)(b.rows[2*i:]) = [2]uint64{lo, lo + w.Width}
	}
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
func (ix *Index) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) (_ []bidi.Branch, err error) {
	if ix.OneWay && side == bidi.Right {
		return ix.expandBySearch(words, dst)
	}
	b := getBatch()
	defer b.release()
	if ix.Alphabet == codec.DNA {
		return ix.expandBases(b, side, words, dst)
	}
	for i := 0; i < len(words) && err == nil; i++ {
		if i%warmLanes == 0 {
			ix.prefetchWords(b, side, words[i:min(i+warmLanes, len(words))])
		}
		dst, err = ix.expand(b, side, words[i], i, dst)
	}
	return dst, err
}

// expand appends the branches of word number i.
func (ix *Index) expand(b *batch, side bidi.Side, w bidi.Interval, i int, dst []bidi.Branch) ([]bidi.Branch, error) {
	if w.Width == 0 {
		return dst, nil
	}
	w = facing(side, w)
	characters, err := ix.characters(b, side, w)
	smaller := uint64(0)
	for _, c := range characters {
		if c.Symbol != 0 {
			dst = append(dst, bidi.Branch{Interval: ix.child(side, w, c.From, c.To, smaller), From: int32(i), Letter: ix.Header.Letters[c.Symbol-1]})
		}
		smaller += c.To - c.From
	}
	return dst, err
}

// Extend implements [bidi.Index]. It takes letters in any spelling.
func (ix *Index) Extend(side bidi.Side, words []bidi.Interval, letters []byte) (err error) {
	if ix.OneWay && side == bidi.Right {
		return ix.extendBySearch(words, letters)
	}
	b := getBatch()
	defer b.release()
	if ix.Alphabet == codec.DNA {
		return ix.extendBases(b, side, words, letters)
	}
	for i := 0; i < len(words) && err == nil; i++ {
		if i%warmLanes == 0 {
			ix.prefetchWords(b, side, words[i:min(i+warmLanes, len(words))])
		}
		words[i], err = ix.extend(b, side, words[i], letters[i])
	}
	return err
}

func (ix *Index) extend(b *batch, side bidi.Side, w bidi.Interval, letter byte) (bidi.Interval, error) {
	symbol := ix.Symbols[letter]
	if w.Width == 0 || symbol == 0 {
		return bidi.Interval{}, nil
	}
	w = facing(side, w)
	characters, err := ix.characters(b, side, w)
	smaller := uint64(0)
	for _, c := range characters {
		if c.Symbol == symbol {
			return ix.child(side, w, c.From, c.To, smaller), nil
		}
		smaller += c.To - c.From
	}
	return bidi.Interval{}, err
}
