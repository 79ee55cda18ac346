package fm

import (
	"math/bits"
	"unsafe"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/rankselect"
)

// The hits of a pattern are consecutive rows. In a repetitive text they mostly have the same letter before
// them, and then one step back takes them to consecutive rows again. So two ranks move up to 64 walks at once.

// A bundle is some walks that are at consecutive rows, after the same number of steps.
type bundle struct {
	row   uint64 // of the walk for bit 0
	walks uint64 // a bit for each walk that has not yet met a marked row
	first int32  // the index of the walk for bit 0
	steps int32
}

// leastBundle is the fewest walks that save more than a bundle's two ranks cost.
const leastBundle = 3

// isRepetitive reports whether much of the forward BWT is in run-length pages. Plain pages take a third
// of a byte a row. Pages of fewer than MaxRows rows occur only in tests. Fixed overhead dominates
// their memory, so they always count as repetitive.
func (ix *Index) isRepetitive() bool {
	memory := ix.layout.BWTMemory[bidi.Left]
	return memory > 0 && (memory < ix.layout.Rows/4 || ix.layout.PageRows() < rankselect.MaxRows)
}

// walkTogether advances new walks for as long as they can share steps, and as far as resident pages let it.
// It sets Marked in a walk that it leaves at a marked row. The caller finishes the others.
func (s *Session) walkTogether(hold pagecache.Hold, walks []rankselect.Walk) {
	active, next := s.bundles[0][:0], s.bundles[1]
	for first := 0; first < len(walks); {
		n := 1
		for n < 64 && first+n < len(walks) && walks[first+n].Row == walks[first].Row+uint64(n) {
			n++
		}
		if n >= leastBundle && walks[first].Row < s.ix.layout.Rows {
			active = append(active, bundle{row: walks[first].Row, walks: 1<<n - 1, first: int32(first)})
		}
		first += n
	}
	for len(active) > 0 {
		active = s.dropMarked(hold, active, walks)
		active, next = s.stepBundles(hold, active, next[:0], walks), active
	}
	s.bundles = [2][]bundle{active, next}
}

// leave takes some walks out of a bundle, and notes how far they have come.
func (b *bundle) leave(some uint64, marked bool, walks []rankselect.Walk) {
	for b.walks &^= some; some != 0; some &= some - 1 {
		i := bits.TrailingZeros64(some)
		walks[int(b.first)+i] = rankselect.Walk{Row: b.row + uint64(i), Steps: b.steps, Marked: marked}
	}
}

// dropMarked takes the walks at marked rows out of their bundles, and dissolves the bundles that cannot go on.
// It returns the others, each with a walk at bit 0.
func (s *Session) dropMarked(hold pagecache.Hold, bundles []bundle, walks []rankselect.Walk) []bundle {
	ix, kept := s.ix, bundles[:0]
	samples := ix.samplesTable.Slots(hold)
	// marksAt returns the word that has a row's mark, or nil if its page is not resident.
	marksAt := func(row uint64) *uint64 {
		if row < ix.layout.Rows {
			if page := samples[ix.pageOf(row)].Load(); page != nil {
				return &page.Marks[ix.inPage(row)/64]
			}
		}
		return nil
	}
	s.markWords, s.addresses = resize(s.markWords, 2*len(bundles)), resize(s.addresses, 2*len(bundles))
	defer clear(s.markWords) // They must not keep pages alive.
	for i, b := range bundles {
		s.markWords[2*i], s.markWords[2*i+1] = marksAt(b.row), marksAt(b.row+uint64(bits.Len64(b.walks>>1)))
	}
	for i, word := range s.markWords {
		s.addresses[i] = uintptr(unsafe.Pointer(word))
	}
	rankselect.Prefetch(s.addresses)
	for i, b := range bundles {
		// If both words are the same one, the bits that the second adds are beyond the bundle's last walk.
		if first, last := s.markWords[2*i], s.markWords[2*i+1]; first != nil && last != nil {
			b.leave(b.walks&(*first>>(b.row%64)|*last<<1<<(63-b.row%64)), true, walks)
		} else {
			b.leave(b.walks, false, walks)
		}
		if bits.OnesCount64(b.walks) < leastBundle || b.steps >= int32(ix.layout.SampleRate)-1 {
			b.leave(b.walks, false, walks)
			continue
		}
		skipped := bits.TrailingZeros64(b.walks)
		kept = append(kept, bundle{row: b.row + uint64(skipped), walks: b.walks >> skipped, first: b.first + int32(skipped), steps: b.steps})
	}
	return kept
}

// stepBundles takes one step with each bundle whose rows all have the same symbol, and halves the others.
// It appends the results to next.
func (s *Session) stepBundles(hold pagecache.Hold, bundles, next []bundle, walks []rankselect.Walk) []bundle {
	s.rows, s.endRows, s.symbols = resize(s.rows, len(bundles)), resize(s.endRows, len(bundles)), resize(s.symbols, len(bundles))
	for i, b := range bundles {
		s.rows[i], s.endRows[i] = b.row, b.row+uint64(bits.Len64(b.walks))
	}
	s.ix.cache.Count(2*len(bundles), 0)
	// A query that is missed gets the symbol of the separator, at which no walk goes on.
	bwt := s.ix.resident(hold, bidi.Left)
	s.missed = bwt.Access(s.rows, s.symbols, s.missed[:0])
	for _, i := range s.missed {
		s.symbols[i] = 0
	}
	s.missed = bwt.Occ(s.endRows, s.symbols, s.missed[:0])
	for _, i := range s.missed {
		s.symbols[i] = 0
	}

	for i, b := range bundles {
		switch width := bits.Len64(b.walks); {
		case s.symbols[i] == 0:
			b.leave(b.walks, false, walks)
		case s.endRows[i]-s.rows[i] == uint64(width):
			b.row, b.steps = s.rows[i], b.steps+1
			next = append(next, b)
		default:
			lower, upper := b, b
			lower.walks &= 1<<(width/2) - 1
			upper.walks &^= lower.walks
			next = append(next, lower, upper)
		}
	}
	return next
}

// setAsideMarked moves the walks that have met a marked row from s.walks to s.arrivals.
func (l *locator) setAsideMarked() {
	s, kept := l.session, 0
	for i, w := range s.walks {
		if w.Marked {
			s.arrivals = append(s.arrivals, arrival{row: w.Row, walk: locating{s.targets[i], w.Steps}})
		} else {
			s.walks[kept], s.targets[kept] = w, s.targets[i]
			kept++
		}
	}
	s.walks = s.walks[:kept]
}
