//go:build !purego

package suffixsort

import (
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var haveVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasPOPCNT

const (
	lanes = 16 // the rows in a vector
	// mostKernelRows keeps a call short, for the garbage collector cannot interrupt assembly.
	mostKernelRows = 1 << 13
)

// read is plainRead. Its assembly is about three times as fast.
func (p *pass) read(rows []int32, list *inducedList) {
	// A vector holds offsets into the text as signed 32-bit numbers.
	if !haveVectors || len(p.text.bytes) > math.MaxInt32 {
		p.plainRead(rows, list)
		return
	}
	for len(rows) >= lanes {
		count := min(len(rows)&^(lanes-1), mostKernelRows)
		n := len(list.symbols)
		symbols, contents := list.symbols[:n+count], list.contents[:n+count]
		n += vectorRead(rows[:count], unsafe.SliceData(p.text.bytes), int32(p.text.width), p.step, &p.keep, &symbols[n], &contents[n])
		list.symbols, list.contents, rows = symbols[:n], contents[:n], rows[count:]
	}
	if len(rows) > 0 {
		p.plainRead(rows, list)
	}
}

// vectorRead returns the number of induced suffixes. Symbols and contents have room for one for each row.
//
//go:noescape
func vectorRead(rows []int32, text *byte, width, step int32, keep *keeper, symbols, contents *int32) int
