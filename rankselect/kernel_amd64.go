//go:build !purego

package rankselect

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var haveKernels = cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

func (ps Pages) kernel(access bool, rows []uint64, symbols []uint16, left *[lanes]uint8) int {
	switch {
	case !haveKernels:
		return ps.plainKernel(access, rows, symbols, left)
	case access:
		return accessKernel(ps.Slots, ps.Bits&63, rows, &symbols[0], left)
	default:
		return occKernel(ps.Slots, ps.Bits&63, rows, &symbols[0], left)
	}
}

var haveVectors = haveKernels && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VPOPCNTDQ

func (ps Pages) basesKernel(rows []uint64, occ [][4]uint64, left *[baseLanes]uint8) int {
	if !haveVectors {
		return ps.plainBasesKernel(rows, occ, left)
	}
	return vectorKernel(ps.Slots, ps.Bits&63, rows, &occ[0], left)
}

// The assembly for many steps stops at a run-length page. Its Go twin takes over from there, and ranks
// in such pages with runsKernel.

func (ps Pages) searchKernel(searches []Search) {
	if haveKernels {
		searchKernel(ps.Slots, ps.Bits&63, searches)
		if !slices.ContainsFunc(searches, func(s Search) bool { return s.Steps > 0 && s.Lo < s.Hi && (ps.isInRuns(s.Lo) || ps.isInRuns(s.Hi)) }) {
			return
		}
	}
	ps.plainSearchKernel(searches)
}

func (ps Pages) walkKernel(walks []Walk, marks []atomic.Pointer[[]uint64], most int) {
	if haveKernels {
		walkKernel(ps.Slots, ps.Bits&63, walks, unsafe.SliceData(marks), most)
		if !slices.ContainsFunc(walks, func(w Walk) bool { return !w.Marked && ps.isInRuns(w.Row) }) {
			return
		}
	}
	ps.plainWalkKernel(walks, marks, most)
}

var haveRunVectors = haveKernels && cpu.X86.HasAVX512BW

func rankRuns(queries []runQuery) {
	if haveRunVectors && len(queries) > 0 {
		runsKernel(queries)
	} else {
		plainRankRuns(queries)
	}
}

func fillLines(lines []line, digits []byte, sum uint64) uint64 {
	if !haveVectors || len(lines) == 0 {
		return plainFillLines(lines, digits, sum)
	}
	return fillKernel(lines, &digits[:48*len(lines)][0], sum)
}

// The frames in steps_amd64.s have room for so many lanes.
const _ uint = 256 - stepLanes

// The kernels take at least one row. They keep pointers to pages where the
// garbage collector does not look. That is safe because assembly is never
// preempted, so no collection can begin or end during a call, and a slot that
// is cleared during a collection keeps its old page alive until the next.

//go:noescape
func occKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, symbols *uint16, left *[lanes]uint8) int

//go:noescape
func accessKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, symbols *uint16, left *[lanes]uint8) int

//go:noescape
func vectorKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, occ *[4]uint64, left *[baseLanes]uint8) int

//go:noescape
func searchKernel(slots []atomic.Pointer[Page], bits uint, searches []Search)

//go:noescape
func walkKernel(slots []atomic.Pointer[Page], bits uint, walks []Walk, marks *atomic.Pointer[[]uint64], most int)

//go:noescape
func fillKernel(lines []line, digits *byte, sum uint64) uint64

//go:noescape
func runsKernel(queries []runQuery)
