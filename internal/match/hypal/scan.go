package hypal

import (
	"context"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
	"github.com/ixstore/ixstore/internal/planes"
)

// chunkLen is how many starts a scan takes at a time, which bounds its memory.
const chunkLen = 1 << 18

// A Scanner holds the scratch memory of Scan and Verify for one goroutine. The
// zero value is ready, and serves any number of programs in turn.
type Scanner struct {
	m matcher

	// The chunk at hand: text[i] is letter origin+i of the window. Only words
	// near a survivor of the filter are decoded.
	origin  int
	text    []bases
	decoded []bool   // by word
	marks   []uint64 // the starts to match from; all zero between chunks
	marked  []int    // the words of marks that are not zero
	block   block

	window  *planes.Text
	letters func(from, to int) []byte
}

// Scan yields the hits of p that start in [from, to) of a window, in the order
// of Compare, until yield returns false. The window's ends count as the ends of
// a document, so the caller includes p.Margin letters on each side where the
// document has them. letters returns canonical letters of the window, with 0
// for a separator; it is asked for at most 64 at a time, only where some are
// not bases, and its result is not kept.
func (s *Scanner) Scan(ctx context.Context, p *Program, text *planes.Text, letters func(from, to int) []byte,
	from, to int, yield func(Match) bool) error {
	s.window, s.letters = text, letters
	defer func() { s.window, s.letters = nil, nil }()
	for from, to = max(from, 0), min(to, text.Len); from < to; from += chunkLen {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(from+chunkLen, to)
		s.origin = max(from-p.Margin(), 0) &^ 63
		s.text = resize(s.text, min((end+2*p.Margin()+63)&^63, text.Len)-s.origin)
		words := (len(s.text) + 63) / 64
		s.decoded, s.marks = resize(s.decoded, words), resize(s.marks, words)
		clear(s.decoded)
		s.m.reset(ctx, p, s.text, p.scanAnchor)
		for i := range p.filters {
			s.filter(&p.filters[i], from, end)
		}
		more := s.eachMark(func(start int) bool {
			s.decode(start-p.context, start+p.Margin())
			return s.m.hits(start, func(f *found) bool {
				return yield(Match{f.Start + s.origin, f.End + s.origin, f.Mispairs, f.Structure})
			})
		})
		if !more || s.m.err != nil {
			return s.m.err
		}
	}
	return nil
}

// filter marks the starts in [from, to) that have an anchor which passes f.
func (s *Scanner) filter(f *filter, from, to int) {
	a, reach := s.m.scanAnchor, 0
	if a.stem != nil {
		reach = a.stem.maxLen
	}
	first, last := from+a.minLead+a.pairs, min(to-1+a.maxLead+reach, s.window.Len-f.length)
	mark := func(i, j int) { s.mark(max(i, from-s.origin), min(j, to-1-s.origin)) }
	for w, end := first>>6, last>>6+1; !s.m.stopped(); w += blockWords {
		if w = f.next(kernel, s.window, w, end, &s.block); w >= end {
			return
		}
		if len(f.soft) > 0 {
			f.siftSoft(s.window, w, s.m.opts.Mispairs, &s.block)
		}
		for i, word := range &s.block {
			for ; word != 0; word &= word - 1 {
				if at := (w+i)<<6 + bits.TrailingZeros64(word); first <= at && at <= last {
					at -= s.origin
					s.decode(at-reach, at+f.length+reach)
					s.m.starts(a, at, at+f.length, mark)
				}
			}
		}
	}
}

// mark marks the starts from first to last.
func (s *Scanner) mark(first, last int) {
	for ; first <= last; first = (first | 63) + 1 {
		w := first >> 6
		if s.marks[w] == 0 {
			s.marked = append(s.marked, w)
		}
		s.marks[w] |= ^uint64(0) << (first & 63) & (^uint64(0) >> (63 - min(last-w<<6, 63)))
	}
}

// eachMark visits the marks in order until visit returns false, and clears them all.
func (s *Scanner) eachMark(visit func(start int) bool) bool {
	slices.Sort(s.marked)
	more := true
	for _, w := range s.marked {
		for word := s.marks[w]; word != 0 && more; word &= word - 1 {
			more = visit(w<<6 + bits.TrailingZeros64(word))
		}
		s.marks[w] = 0
	}
	s.marked = s.marked[:0]
	return more
}

// quads has the four bases that a nibble of Lo and one of Hi spell.
var quads = func() (t [256][4]bases) {
	for x := range t {
		for i := range 4 {
			t[x][i] = 1 << (x>>i&1 | x>>(4+i)&1<<1)
		}
	}
	return t
}()

// decode makes s.text[from:to] valid, as far as it exists.
func (s *Scanner) decode(from, to int) {
	for w := max(from, 0) >> 6; w<<6 < min(to, len(s.text)); w++ {
		if s.decoded[w] {
			continue
		}
		s.decoded[w] = true
		dst, at := s.text[w<<6:min(w<<6+64, len(s.text))], s.origin+w<<6
		if s.window.Base[at>>6] != ^uint64(0) {
			clear(dst)
			toBases(dst, s.letters(at, at+len(dst)))
			continue
		}
		lo, hi := s.window.Lo[at>>6], s.window.Hi[at>>6]
		for ; len(dst) >= 4; dst, lo, hi = dst[4:], lo>>4, hi>>4 {
			*(*[4]bases)(dst) = quads[lo&15|hi&15<<4]
		}
	}
}

func toBases(dst []bases, letters []byte) {
	for i, b := range letters[:min(len(letters), len(dst))] {
		dst[i] = syntax.BasesOf(b)
	}
}

// Verify yields the hits that belong to one occurrence of a word from
// SearchIndex, in the order of Compare, until yield returns false. Every hit
// belongs to exactly one occurrence, so none comes twice.
//
// The word starts at letters[at], and the hits are offsets in letters too.
// letters is canonical, and holds p.Margin letters on each side of the word
// where the document has them; 0 is a separator.
func (s *Scanner) Verify(ctx context.Context, p *Program, letters []byte, at int, w Word, yield func(Match) bool) error {
	if at < 0 || at+w.Len > len(letters) {
		return errOutsideText
	}
	a := p.indexAnchor
	s.text, s.marks = resize(s.text, len(letters)), resize(s.marks, len(letters)/64+1)
	toBases(s.text, letters)
	s.m.reset(ctx, p, s.text, a)
	loop := span{at + a.pairs, at + w.Len - a.pairs}
	s.m.starts(a, loop.from, loop.to, func(first, last int) { s.mark(max(first, 0), last) })
	s.eachMark(func(start int) bool {
		return s.m.hits(start, func(f *found) bool { return f.anchor != loop || yield(f.Match) })
	})
	return s.m.err
}
