package rankselect

// baseLanes is how many rows one call of a kernel for the bases takes.
const baseLanes = 256

// OccBases sets each occ[i] to the Occ of the last four symbols of the alphabet
// at rows[i], from one cache line. It misses the rows outside DNA pages.
func (ps Pages) OccBases(rows []uint64, occ [][4]uint64, missed []int32) []int32 {
	if cap(occ) < len(rows) {
		missed = appendIndexes(missed, cap(occ), len(rows))
		rows = rows[:cap(occ)]
	}
	var left [baseLanes]uint8
	for start := 0; start < len(rows); start += baseLanes {
		end := min(start+baseLanes, len(rows))
		n := ps.basesKernel(rows[start:end], occ[start:end], &left)
		if ps.anyInRuns(rows[start:end], left[:n]) {
			n = ps.basesInRuns(rows[start:end], occ[start:end], left[:n])
		}
		for _, i := range left[:n] {
			missed = append(missed, int32(start)+int32(i))
		}
	}
	return missed
}

// plainBasesKernel is the Go twin of the assembly for OccBases.
func (ps Pages) plainBasesKernel(rows []uint64, occ [][4]uint64, left *[baseLanes]uint8) (n int) {
	ps.Prefetch(rows)
	for i, row := range rows {
		p, at := ps.find(row)
		if p == nil || p.baseRows == 0 {
			left[n] = uint8(i)
			n++
			continue
		}
		var r [4]uint
		p.ranks(0, at, &r)
		occ[i] = [4]uint64{p.bases[0] + uint64(r[0]), p.bases[1] + uint64(r[1]), p.bases[2] + uint64(r[2]), p.bases[3] + uint64(r[3])}
	}
	return n
}
