package rankselect

import "sync/atomic"

// Pages is a sequence of symbols cut into pages of 1<<Bits rows, of which only
// some are in memory. Its methods answer many queries at once: they find all
// the lines, prefetch them, and then rank. Each appends to missed the indexes
// of the queries that it left untouched, in no fixed order: those whose page is
// nil or whose arguments are absent or out of range, and a few that need a slower
// path. The caller answers these on the [Page].
type Pages struct {
	Slots []atomic.Pointer[Page]
	Bits  uint
}

// lanes is how many queries are in flight at once.
const lanes = 128

// Occ replaces each rows[i] by the Occ of symbols[i] there.
func (ps Pages) Occ(rows []uint64, symbols []uint16, missed []int32) []int32 {
	return ps.inLanes(false, rows, symbols, missed)
}

// Access sets each symbols[i] to the symbol at rows[i], and replaces the row by
// that symbol's Occ there.
func (ps Pages) Access(rows []uint64, symbols []uint16, missed []int32) []int32 {
	return ps.inLanes(true, rows, symbols, missed)
}

func (ps Pages) inLanes(access bool, rows []uint64, symbols []uint16, missed []int32) []int32 {
	if cap(symbols) < len(rows) {
		missed = appendIndexes(missed, cap(symbols), len(rows))
		rows = rows[:cap(symbols)]
	}
	var left [lanes]uint8
	for start := 0; start < len(rows); start += lanes {
		end := min(start+lanes, len(rows))
		n := ps.kernel(access, rows[start:end], symbols[start:end], &left)
		if ps.anyInRuns(rows[start:end], left[:n]) {
			n = ps.inRuns(access, rows[start:end], symbols[start:end], left[:n])
		}
		for _, i := range left[:n] {
			missed = append(missed, int32(start)+int32(i))
		}
	}
	return missed
}

// appendIndexes misses the queries [from, to), which lack an element in some argument.
func appendIndexes(missed []int32, from, to int) []int32 {
	for i := from; i < to; i++ {
		missed = append(missed, int32(i))
	}
	return missed
}

// find returns the page of a row and the row within it, or nil.
func (ps Pages) find(row uint64) (*Page, uint) {
	if p, at := ps.slot(row); p != nil && at <= uint(p.rows) {
		return p, at
	}
	return nil, 0
}

// slot is find without the check that the page has the row.
func (ps *Pages) slot(row uint64) (*Page, uint) {
	if i := row >> (ps.Bits & 63); i < uint64(len(ps.Slots)) {
		return ps.Slots[i].Load(), uint(row & (1<<(ps.Bits&63) - 1))
	}
	return nil, 0
}

// plainKernel is the Go twin of the assembly kernels. It serves up to lanes
// queries, lists those that it missed in left, and returns their number. It leaves
// run-length pages to inRuns.
func (ps Pages) plainKernel(access bool, rows []uint64, symbols []uint16, left *[lanes]uint8) (n int) {
	ps.Prefetch(rows)
	for i, row := range rows {
		switch p, at := ps.find(row); {
		case p != nil && !p.isRuns && access && at < uint(p.rows):
			symbols[i], rows[i] = p.Access(int(at))
		case p != nil && !p.isRuns && !access && int(symbols[i]) < len(p.entries):
			rows[i] = p.Occ(symbols[i], int(at))
		default:
			left[n] = uint8(i)
			n++
		}
	}
	return n
}
