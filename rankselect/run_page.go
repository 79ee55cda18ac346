package rankselect

// This file has the queries of a run-length page. run_line.go has its layout.

// rankRun answers one query in the node that starts at the given line. The row may be the node's end.
func (p *Page) rankRun(first, row uint) (ranks [4]uint, digit uint) {
	query := [1]runQuery{{node: &p.lines[first], row: uint32(min(row, MaxRows-1))}}
	rankRuns(query[:])
	q := &query[0]
	ranks, digit = [4]uint{uint(q.ranks[0]), uint(q.ranks[1]), uint(q.ranks[2]), uint(q.ranks[3])}, q.digit()
	if row == MaxRows && digit != noDigit {
		ranks[digit]++ // Row 65,536 does not fit 16 bits, so the rank above has left out the last row.
	}
	return ranks, digit
}

// occInRuns is Occ for a symbol that has a path.
func (p *Page) occInRuns(e entry, row uint) uint64 {
	first := uint(0)
	for path := uint(e.path); ; path >>= 2 + offsetBits {
		ranks, _ := p.rankRun(first, row)
		if row, first = ranks[path&3], path>>2&offsetMask; first == 0 {
			return e.before + uint64(row)
		}
	}
}

func (p *Page) accessInRuns(row uint) (symbol uint16, occ uint64) {
	for c := child(0); ; {
		ranks, digit := p.rankRun(uint(c.value()), row)
		if digit == noDigit {
			symbol = p.rareIn(row, row+1)[0].Symbol
			return symbol, p.Occ(symbol, int(row))
		}
		row, c = ranks[digit], p.nodes[c.index()][digit]
		if c.isLeaf() {
			return c.index(), c.value() + uint64(row)
		}
	}
}

// matchRuns sets a bit of mask for each of a node's rows that has a digit.
func matchRuns(mask []uint64, node *line, rows int, digit uint) {
	clear(mask)
	// Each change between runs with and without the digit flips one bit, and a prefix XOR then fills the runs.
	var inside uint32
	lines := runLinesOf(node)
	for i := range lines {
		has := lines[i].mask(digit)
		for run, start := range &lines[i].starts {
			if int(start) < rows {
				mask[start/64] ^= uint64(has>>run&1^inside) << (start % 64)
				inside = has >> run & 1
			}
		}
	}
	var carry uint64
	for i, word := range mask {
		for shift := 1; shift < 64; shift *= 2 {
			word ^= word << shift
		}
		mask[i] = word ^ carry
		carry = -(mask[i] >> 63)
	}
}

// descentLanes is enough to overlap the cache misses. More would take longer to clear, which a text with
// only a few run-length pages would pay for in every batch.
const descentLanes = 32

// A descent is some queries of one batch that are on their way down the trees of run-length pages.
type descent struct {
	n       int
	queries [descentLanes]runQuery
	lanes   [descentLanes]descentLane
}

type descentLane struct {
	page   *Page
	index  uint8  // of its query in the batch
	way    uint64 // for Occ the rest of the path, and for Access the number of the node
	before uint64 // for Occ
}

// inRuns is given the queries of [Pages.Occ] or [Pages.Access] that the fast path for plain pages
// could not answer. It answers those that lie in run-length pages. It leaves the others in missed,
// and returns their number.
func (ps Pages) inRuns(access bool, rows []uint64, symbols []uint16, missed []uint8) int {
	var d descent
	left := missed[:0]
	for _, i := range missed {
		p, at := ps.find(rows[i])
		lane := descentLane{page: p, index: i}
		served := p != nil && p.isRuns && at < MaxRows
		if served && access {
			served = at < uint(p.rows)
		} else if served = served && int(symbols[i]) < len(p.entries); served {
			e := &p.entries[symbols[i]]
			lane.way, lane.before, served = e.path, e.before, e.path != noPath
		}
		if !served {
			left = append(left, i)
			continue
		}
		d.lanes[d.n], d.queries[d.n].node, d.queries[d.n].row = lane, &p.lines[0], uint32(at)
		if d.n++; d.n == descentLanes {
			left = d.finish(access, rows, symbols, left)
		}
	}
	return len(d.finish(access, rows, symbols, left))
}

// finish takes all lanes to their leaves, and appends the queries that it cannot answer to left.
func (d *descent) finish(access bool, rows []uint64, symbols []uint16, left []uint8) []uint8 {
	for d.n > 0 {
		rankRuns(d.queries[:d.n])
		if access {
			left = d.stepAccess(rows, symbols, left)
		} else {
			d.stepOcc(rows)
		}
	}
	return left
}

// stepOcc takes the lanes one level down, and drops those at a leaf. Which those are is unpredictable, so
// each lane writes a result, and a deeper level overwrites it.
func (d *descent) stepOcc(rows []uint64) {
	kept := uint(0)
	for k := range d.lanes[:d.n] {
		l := d.lanes[k]
		rank, first := d.queries[k].ranks[l.way&3], l.way>>2&offsetMask
		rows[l.index] = l.before + uint64(rank)
		l.way >>= 2 + offsetBits
		d.lanes[kept%descentLanes], d.queries[kept%descentLanes].node, d.queries[kept%descentLanes].row = l, &l.page.lines[first], uint32(rank)
		kept += uint(-first >> 63)
	}
	d.n = int(kept)
}

// stepAccess is stepOcc for Access. It appends the queries that meet a rare symbol to missed.
func (d *descent) stepAccess(rows []uint64, symbols []uint16, missed []uint8) []uint8 {
	kept := uint(0)
	for k := range d.lanes[:d.n] {
		l, digit := d.lanes[k], d.queries[k].digit()
		if digit >= noDigit {
			missed = append(missed, l.index)
			continue
		}
		rank, c := d.queries[k].ranks[digit], l.page.nodes[l.way][digit]
		symbols[l.index], rows[l.index] = c.index(), c.value()+uint64(rank)
		isInner := uint64(^c / leafBit & 1)
		l.way = uint64(c.index())
		d.lanes[kept%descentLanes], d.queries[kept%descentLanes].node, d.queries[kept%descentLanes].row = l, &l.page.lines[c.value()&-isInner], uint32(rank)
		kept += uint(isInner)
	}
	d.n = int(kept)
	return missed
}

// basesInRuns is inRuns for [Pages.OccBases].
func (ps Pages) basesInRuns(rows []uint64, occ [][4]uint64, missed []uint8) (stillMissed int) {
	var pages [baseLanes]*Page
	var indexes [baseLanes]uint8
	var queries [baseLanes]runQuery
	n := 0
	for _, i := range missed {
		if p, at := ps.find(rows[i]); p != nil && at < uint(p.runBaseRows) {
			pages[n], indexes[n], queries[n].node, queries[n].row = p, i, &p.lines[0], uint32(at)
			n++
		} else {
			missed[stillMissed] = i
			stillMissed++
		}
	}
	rankRuns(queries[:n])
	for k, p := range pages[:n] {
		r := &queries[k].ranks
		occ[indexes[k]] = [4]uint64{p.bases[0] + uint64(r[0]), p.bases[1] + uint64(r[1]), p.bases[2] + uint64(r[2]), p.bases[3] + uint64(r[3])}
	}
	return stillMissed
}

// isInRuns reports whether a row lies in a run-length page that is in memory.
func (ps Pages) isInRuns(row uint64) bool {
	p, _ := ps.find(row)
	return p != nil && (p.runBaseRows > 0 || p.baseRows == 0 && p.isRuns)
}

// anyInRuns reports whether some missed query lies in a run-length page.
func (ps Pages) anyInRuns(rows []uint64, missed []uint8) bool {
	for _, i := range missed {
		if ps.isInRuns(rows[i]) {
			return true
		}
	}
	return false
}
