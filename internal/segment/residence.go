package segment

import "github.com/ixstore/ixstore/codec"

// missing estimates from a sample how many of the pages are not in memory.
func (p *pages[T]) missing() float64 {
	stride, seen, absent := len(p.slots)/32+1, 0, 0
	for i := 0; i < len(p.slots); i += stride {
		if seen++; p.slots[i].Load() == nil {
			absent++
		}
	}
	return float64(len(p.slots)*absent) / float64(max(seen, 1))
}

// Missing estimates how many pages are not in memory, of those that locating
// reads and of the text.
func (set *Set) Missing() (index, text float64) {
	for _, s := range set.Segments {
		index, text = index+s.bwt[0].missing()+s.samples.missing(), text+s.text.missing()
	}
	return index, text
}

// Cold reports whether most pages of the first segment's BWT are not in memory.
func (set *Set) Cold() bool {
	bwt := &set.Segments[0].bwt[0]
	return 2*bwt.missing() > float64(len(bwt.slots))
}

// Remote reports whether pages come over a network.
func (set *Set) Remote() bool { return set.remote }

// Crowded reports whether the given parts of some segment do not fit the cache,
// or are remote. Then it pays to search in batches as large as memory allows.
func (set *Set) Crowded(parts ...codec.Part) bool {
	for _, s := range set.Segments {
		if s.lanes(parts...) > warmLanes {
			return true
		}
	}
	return false
}
