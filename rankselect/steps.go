package rankselect

import (
	"slices"
	"sync/atomic"
)

// If each page's [Form.Before] includes the C-array, Occ is the LF mapping, and
// its result is the next row to rank at. The methods here take many such steps
// through DNA pages in one call, which spares the work between two calls. They
// stop a query where it needs anything else: a page that is absent or general, or
// a line with a rare symbol. The caller takes that step on the [Page].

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

// Walk advances each walk until it is at a marked row, is stopped, or has taken most
// steps in all, or 256. It sets Marked in the first case. Each element of marks has a
// bit for each row of that page, or is nil, which stops a walk.
func (ps Pages) Walk(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	ps.Slots = ps.Slots[:min(len(ps.Slots), len(marks))]
	for some := range slices.Chunk(walks, stepLanes) {
		ps.walkKernel(some, marks, min(most, maxWalk))
	}
}

// occBase is [Page.Occ] where one line gives it.
func (ps Pages) occBase(base uint, row uint64) (uint64, bool) {
	p, at := ps.find(row)
	if p == nil || p.baseRows == 0 {
		return 0, false
	}
	l := &p.lines[at/lineRows]
	return p.bases[base] + uint64(l.rank(base, at%lineRows)), l.counts[base]&hasRare == 0
}

// plainSearchKernel is the Go twin of the assembly for Search.
func (ps Pages) plainSearchKernel(searches []Search) {
	var queue [stepLanes]*Search
	var rows [2 * stepLanes]uint64
	n := 0
	enqueue := func(s *Search) {
		if s.Steps > 0 && s.Lo < s.Hi {
			queue[n], rows[2*n], rows[2*n+1] = s, s.Lo, s.Hi
			n++
		}
	}
	for i := range searches {
		enqueue(&searches[i])
	}
	for n > 0 {
		ps.Prefetch(rows[:2*n])
		round := queue[:n]
		n = 0
		for _, s := range round {
			lo, loOK := ps.occBase(uint(s.Bases&3), s.Lo)
			if hi, hiOK := ps.occBase(uint(s.Bases&3), s.Hi); loOK && hiOK {
				s.Lo, s.Hi, s.Bases, s.Steps = lo, hi, s.Bases>>2, s.Steps-1
				enqueue(s)
			}
		}
	}
}

// plainWalkKernel is the Go twin of the assembly for Walk.
func (ps Pages) plainWalkKernel(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	var queue [stepLanes]*Walk
	var rows [stepLanes]uint64
	for i := range walks {
		queue[i], rows[i] = &walks[i], walks[i].Row
	}
	for n := len(walks); n > 0; {
		ps.Prefetch(rows[:n])
		ps.prefetchMarks(rows[:n], marks)
		round := queue[:n]
		n = 0
		for _, w := range round {
			if ps.stepWalk(w, marks, most) {
				queue[n], rows[n] = w, w.Row
				n++
			}
		}
	}
}

// stepWalk reports whether the walk has taken a step.
func (ps Pages) stepWalk(w *Walk, marks []atomic.Pointer[[]uint64], most int) bool {
	p, at := ps.find(w.Row)
	if p == nil || at+1 >= p.baseRows {
		return false
	}
	words := marks[w.Row>>(ps.Bits&63)].Load()
	if words == nil || at>>6 >= uint(len(*words)) {
		return false
	}
	if (*words)[at>>6]>>(at&63)&1 != 0 {
		w.Marked = true
		return false
	}
	l := &p.lines[at/lineRows]
	base := l.digit(at % lineRows)
	if int(w.Steps) >= most || l.counts[base]&hasRare != 0 {
		return false
	}
	w.Row, w.Steps = p.bases[base]+uint64(l.rank(base, at%lineRows)), w.Steps+1
	return true
}
