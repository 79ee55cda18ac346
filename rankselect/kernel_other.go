//go:build !amd64 || purego

package rankselect

func (ps Pages) kernel(access bool, rows []uint64, symbols []uint16, left *[lanes]uint8) int {
	return ps.plainKernel(access, rows, symbols, left)
}

func (ps Pages) basesKernel(rows []uint64, occ [][4]uint64, left *[baseLanes]uint8) int {
	return ps.plainBasesKernel(rows, occ, left)
}
