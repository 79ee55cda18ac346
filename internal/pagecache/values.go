package pagecache

// Values are evicted by CLOCK, with no reference bit for a hit to write. The hand
// learns what is in use by hiding a page: it clears the page's slot but keeps the page.
// The next reader takes the slow path of [Table.Find] and puts it back. A page that is
// still hidden when the hand returns is evicted.
type values struct {
	ring  []residentPage
	hand  int
	bytes int64
}

func (v *values) add(page residentPage) {
	v.ring = append(v.ring, page)
	v.bytes += page.size
}

// evictOne moves the hand until it has evicted a page. The ring must not be empty.
func (v *values) evictOne() {
	for evicted := false; !evicted; v.hand++ {
		if v.hand >= len(v.ring) {
			v.hand = 0
		}
		page := v.ring[v.hand]
		evicted = !page.owner.hide(page.page)
		if evicted {
			v.remove(v.hand)
		}
	}
}

func (v *values) remove(i int) {
	page, last := v.ring[i], len(v.ring)-1
	page.owner.forget(page.page)
	v.bytes -= page.size
	v.ring[i] = v.ring[last]
	v.ring[last] = residentPage{}
	v.ring = v.ring[:last]
}

func (v *values) removeAll(owners map[pageOwner]bool) {
	for i := len(v.ring) - 1; i >= 0; i-- {
		if owners[v.ring[i].owner] {
			v.remove(i)
		}
	}
}
