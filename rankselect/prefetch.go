package rankselect

import (
	"sync/atomic"
	"unsafe"
)

// Prefetch starts loading the first line that a query at each row reads.
func (ps Pages) Prefetch(rows []uint64) {
	var addresses [lanes]uintptr
	for len(rows) > 0 {
		n := min(len(rows), lanes)
		for i, row := range rows[:n] {
			if p, at := ps.find(row); p != nil {
				addresses[i] = p.firstRead(at)
			}
		}
		Prefetch(addresses[:n])
		rows = rows[n:]
	}
}

// prefetchMarks starts loading the marks of up to stepLanes rows.
func (ps Pages) prefetchMarks(rows []uint64, marks []atomic.Pointer[[]uint64]) {
	var addresses [stepLanes]uintptr
	for i, row := range rows {
		if page := row >> (ps.Bits & 63); page < uint64(len(marks)) {
			if words := marks[page].Load(); words != nil {
				addresses[i] = uintptr(unsafe.Pointer(unsafe.SliceData(*words))) + uintptr(row&(1<<(ps.Bits&63)-1)/8)
			}
		}
	}
	Prefetch(addresses[:len(rows)])
}

// firstRead returns the address of the first line that a query at a row reads.
func (p *Page) firstRead(row uint) uintptr {
	if p.baseRows == 0 && (p.runBaseRows > 0 || p.isRuns) {
		row = 0 // the directory
	}
	return uintptr(unsafe.Pointer(unsafe.SliceData(p.lines))) + uintptr(row/lineRows*64)
}
