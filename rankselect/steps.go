package rankselect

import (
	"slices"
	"sync/atomic"
)

// If each page's [Form.Before] includes the C-array, Occ is the LF mapping, and
// its result is the next row to rank at. The methods here take many such steps
// through DNA pages in one call, which spares the work between two calls. A query stops at a page
// that is absent or not a DNA page, or at a plain line with a rare symbol. A walk also stops at a
// rare row of a run-length page. The caller takes that step on the [Page].

// stepLanes is how many searches or walks are in flight at once.
const stepLanes = 256

// A Search is a backward search for bases, which are the last four symbols of the
// alphabet.
type Search struct {
	Lo, Hi uint64 // its rows
	Bases  uint64 // the next ones, two bits each from the lowest
	Steps  int32  // how many of them are left, up to 32
	Tag    int32  // for the caller
}

// Search advances each search until it has no steps or no rows left, or is stopped.
func (ps Pages) Search(searches []Search) {
	for some := range slices.Chunk(searches, stepLanes) {
		ps.searchKernel(some)
	}
}

// A Walk goes back through the text, from row to row.
type Walk struct {
	Row    uint64
	Steps  int32
	Marked bool
}

// maxWalk bounds the steps of one call, for nothing can interrupt assembly.
const maxWalk = 256

// Walk advances each walk until it is at a marked row, is stopped, or its Steps reaches min(most,
// 256). It sets Marked in the first case. Each element of marks has a bit for each row of that page,
// or is nil, which stops a walk.
func (ps Pages) Walk(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	ps.Slots = ps.Slots[:min(len(ps.Slots), len(marks))]
	for some := range slices.Chunk(walks, stepLanes) {
		ps.walkKernel(some, marks, min(most, maxWalk))
	}
}

// A basePlace is a row of a DNA page of either kind.
type basePlace struct {
	page  *Page // nil if the row is in no such page
	row   uint32
	query int32 // its number among the queries of a baseRound, or -1 in a plain page
}

// A baseRound gathers the rows of one step of all lanes, so that their cache misses overlap.
type baseRound struct {
	places    [2 * stepLanes]basePlace
	queries   [2 * stepLanes]runQuery
	addresses [2 * stepLanes]uintptr
	// How many of each are in use:
	placeCount, queryCount, addressCount int
}

func (r *baseRound) add(ps *Pages, row uint64) {
	place := &r.places[r.placeCount]
	r.placeCount++
	switch p, at := ps.slot(row); {
	case p != nil && at < uint(p.runBaseRows):
		*place = basePlace{p, uint32(at), int32(r.queryCount)}
		r.queries[r.queryCount].node, r.queries[r.queryCount].row = &p.lines[0], uint32(at)
		r.queryCount++
	case p != nil && at < uint(p.baseRows):
		*place = basePlace{p, uint32(at), -1}
		r.addresses[r.addressCount] = p.firstRead(at)
		r.addressCount++
	default:
		place.page = nil
	}
}

// fetch readies the places for use, and empties the round for the next calls of add.
func (r *baseRound) fetch() {
	Prefetch(r.addresses[:r.addressCount])
	rankRuns(r.queries[:r.queryCount])
	r.placeCount, r.queryCount, r.addressCount = 0, 0, 0
}

// occ is [Page.Occ] of a base, where one line gives it.
func (r *baseRound) occ(place *basePlace, base uint) (uint64, bool) {
	switch {
	case place.page == nil:
		return 0, false
	case place.query >= 0:
		return place.page.bases[base] + uint64(r.queries[place.query].ranks[base]), true
	}
	l := &place.page.lines[place.row/lineRows]
	return place.page.bases[base] + uint64(l.rank(base, uint(place.row%lineRows))), l.counts[base]&hasRare == 0
}

// baseAt returns the digit at a place that is not the end of its page. It may be noDigit.
func (r *baseRound) baseAt(place *basePlace) uint {
	if place.query >= 0 {
		return r.queries[place.query].digit()
	}
	return place.page.lines[place.row/lineRows].digit(uint(place.row % lineRows))
}

// plainSearchKernel is the Go twin of the assembly for Search.
func (ps Pages) plainSearchKernel(searches []Search) {
	var queue [stepLanes]*Search
	var round baseRound
	for i := range searches {
		queue[i] = &searches[i]
	}
	for active := queue[:len(searches)]; len(active) > 0; {
		n := 0
		for _, s := range active {
			if s.Steps > 0 && s.Lo < s.Hi {
				round.add(&ps, s.Lo)
				round.add(&ps, s.Hi)
				active[n] = s
				n++
			}
		}
		round.fetch()
		stepping := active[:n]
		active = active[:0]
		for i, s := range stepping {
			lo, loOK := round.occ(&round.places[2*i], uint(s.Bases&3))
			if hi, hiOK := round.occ(&round.places[2*i+1], uint(s.Bases&3)); loOK && hiOK {
				s.Lo, s.Hi, s.Bases, s.Steps = lo, hi, s.Bases>>2, s.Steps-1
				active = append(active, s)
			}
		}
	}
}

// plainWalkKernel is the Go twin of the assembly for Walk.
func (ps Pages) plainWalkKernel(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	var queue [stepLanes]*Walk
	var rows [stepLanes]uint64
	var round baseRound
	for i := range walks {
		queue[i], rows[i] = &walks[i], walks[i].Row
	}
	for n := len(walks); n > 0; {
		ps.prefetchMarks(rows[:n], marks)
		for _, row := range rows[:n] {
			round.add(&ps, row)
		}
		round.fetch()
		stepping := queue[:n]
		n = 0
		for i, w := range stepping {
			if place := &round.places[i]; place.page != nil && round.stepWalk(w, place, marks[w.Row>>(ps.Bits&63)].Load(), most) {
				queue[n], rows[n] = w, w.Row
				n++
			}
		}
	}
}

// stepWalk reports whether the walk has taken a step. Marks are those of its page.
func (r *baseRound) stepWalk(w *Walk, place *basePlace, marks *[]uint64, most int) bool {
	if int(place.row) >= place.page.rows || marks == nil || int(place.row>>6) >= len(*marks) {
		return false
	}
	if (*marks)[place.row>>6]>>(place.row&63)&1 != 0 {
		w.Marked = true
		return false
	}
	base := r.baseAt(place)
	if int(w.Steps) >= most || base == noDigit {
		return false
	}
	row, ok := r.occ(place, base)
	if ok {
		w.Row, w.Steps = row, w.Steps+1
	}
	return ok
}
