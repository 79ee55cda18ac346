package rankselect

// This file has the queries of a run-length page. run_line.go has its layout.

// rankRun answers one query in the node that starts at the given line. The row may be the node's end.
func (p *Page) rankRun(first, row uint) (ranks [4]uint, digit uint) {
	query := [1]runQuery{{node: &p.lines[first], row: uint32(min(row, MaxRows-1))}}
	rankRuns(query[:])
	q := &query[0]
	ranks, digit = [4]uint{uint(q.ranks[0]), uint(q.ranks[1]), uint(q.ranks[2]), uint(q.ranks[3])}, q.digit()
	if row == MaxRows && digit != noDigit {
		ranks[digit]++ // That row does not fit 16 bits.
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

// inRuns takes the queries of [Pages.Occ] or [Pages.Access] that a kernel has missed, and answers those in
// run-length pages. It leaves the others in missed, and returns their number.
func (ps Pages) inRuns(access bool, rows []uint64, symbols []uint16, missed []uint8) (stillMissed int) {
	type lane struct {
		page  *Page
		index uint8
		way   uint64 // for Occ the rest of the path, and for Access the number of the node
	}
	var active [lanes]lane
	var queries [lanes]runQuery
	n := 0
	for _, i := range missed {
		p, at := ps.find(rows[i])
		switch {
		case p == nil || !p.isRuns || at >= MaxRows:
		case access && at < uint(p.rows):
			active[n], queries[n].node, queries[n].row = lane{p, i, 0}, &p.lines[0], uint32(at)
			n++
			continue
		case !access && int(symbols[i]) < len(p.entries) && p.entries[symbols[i]].path != noPath:
			active[n], queries[n].node, queries[n].row = lane{p, i, p.entries[symbols[i]].path}, &p.lines[0], uint32(at)
			n++
			continue
		}
		missed[stillMissed] = i
		stillMissed++
	}

	// Each round goes down one level of the tree.
	for n > 0 {
		rankRuns(queries[:n])
		deeper := 0
		for k, l := range active[:n] {
			var rank, first uint64
			if access {
				digit := queries[k].digit()
				if digit == noDigit {
					missed[stillMissed] = l.index
					stillMissed++
					continue
				}
				c := l.page.nodes[l.way][digit]
				if rank = uint64(queries[k].ranks[digit]); c.isLeaf() {
					symbols[l.index], rows[l.index] = c.index(), c.value()+rank
					continue
				}
				first, l.way = c.value(), uint64(c.index())
			} else {
				if rank, first = uint64(queries[k].ranks[l.way&3]), l.way>>2&offsetMask; first == 0 {
					rows[l.index] = l.page.entries[symbols[l.index]].before + rank
					continue
				}
				l.way >>= 2 + offsetBits
			}
			active[deeper], queries[deeper].node, queries[deeper].row = l, &l.page.lines[first], uint32(rank)
			deeper++
		}
		n = deeper
	}
	return stillMissed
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
