//go:build !amd64 || purego

package rankselect

func (ps Pages) kernel(access bool, rows []uint64, symbols []uint16, left *[lanes]uint8) int {
	return ps.plainKernel(access, rows, symbols, left)
}
