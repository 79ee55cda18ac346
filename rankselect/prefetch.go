package rankselect

import "unsafe"

// Prefetch starts loading the first line that a query at each row reads.
func (ps Pages) Prefetch(rows []uint64) {
	var addresses [lanes]uintptr
	for len(rows) > 0 {
		n := min(len(rows), lanes)
		for i, row := range rows[:n] {
			if p, at := ps.find(row); p != nil {
				addresses[i] = uintptr(unsafe.Pointer(unsafe.SliceData(p.lines))) + uintptr(at/lineRows*64)
			}
		}
		Prefetch(addresses[:n])
		rows = rows[n:]
	}
}
