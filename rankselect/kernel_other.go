//go:build !amd64 || purego

package rankselect

import "sync/atomic"

func (ps Pages) kernel(access bool, rows []uint64, symbols []uint16, left *[lanes]uint8) int {
	return ps.plainKernel(access, rows, symbols, left)
}

func (ps Pages) basesKernel(rows []uint64, occ [][4]uint64, left *[baseLanes]uint8) int {
	return ps.plainBasesKernel(rows, occ, left)
}

func (ps Pages) searchKernel(searches []Search) { ps.plainSearchKernel(searches) }

func (ps Pages) walkKernel(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	ps.plainWalkKernel(walks, marks, most)
}

func fillLines(lines []line, digits []byte, sum uint64) uint64 {
	return plainFillLines(lines, digits, sum)
}

func rankRuns(queries []runQuery) { plainRankRuns(queries) }
