package rankselect

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"
)

// In a run-length page, each node of the wavelet tree holds runs of equal digits, in place of single
// digits. A node is a directory followed by its run lines. A rank reads the directory, and then one line.
//
// The directory is 16-bit numbers, padded with noStart to whole cache lines. Line 0 always starts at
// row 0, so its place holds the number of lines:
//
//	+-----------------+----------------------+----------------------+-----+
//	| number of lines | first row of line 1  | first row of line 2  | ... |
//	+-----------------+----------------------+----------------------+-----+

const (
	lineRuns        = 22 // the runs in a line
	directoryStarts = 32 // the numbers in one cache line of a directory
	noStart         = math.MaxUint16
	// noDigit is the digit of a run of a rare symbol, which no rank counts.
	noDigit = 4
)

// A runLine is one cache line of runs.
//
//	+----------------+-----------------+---------------------+
//	| counts (4 x 2) | masks (4 x 3)   | starts (22 x 2)     |
//	+----------------+-----------------+---------------------+
//
// A run ends where the next starts, and the last run of a line has no end. The unused places of a
// node's last line start at noStart, and have the digit of its last run.
type runLine struct {
	counts [4]uint16 // of each digit, in the node's earlier lines
	masks  [12]byte  // for each digit, a bit for each run that has it
	starts [lineRuns]uint16
}

func (l *runLine) mask(digit uint) uint32 {
	// The load takes one more byte, which for the last digit belongs to starts.
	return binary.LittleEndian.Uint32((*[4]byte)(unsafe.Add(unsafe.Pointer(&l.masks), 3*(digit&3)))[:]) & (1<<lineRuns - 1)
}

// digitOf returns the digit of a run, or noDigit.
func (l *runLine) digitOf(run uint32) uint {
	has := func(digit uint) uint { return uint(l.mask(digit) >> (run & 31) & 1) }
	return noDigit - 4*has(0) - 3*has(1) - 2*has(2) - has(3)
}

// directoryOf returns the directory of the node that starts at a line.
func directoryOf(node *line) []uint16 {
	first := (*uint16)(unsafe.Pointer(node))
	return unsafe.Slice(first, *first)
}

func directoryLines(runLines int) int { return (runLines + directoryStarts - 1) / directoryStarts }

// runLinesOf returns the run lines of the node that starts at a line.
func runLinesOf(node *line) []runLine {
	n := len(directoryOf(node))
	return unsafe.Slice((*runLine)(unsafe.Add(unsafe.Pointer(node), 64*directoryLines(n))), n)
}

// A runQuery asks for the ranks of all digits at one row of a node.
type runQuery struct {
	node *line
	row  uint32 // less than MaxRows
	// The answer:
	run   uint32 // the place in line of the run that has the row
	line  *runLine
	ranks [4]uint16
}

// digit returns the digit at the query's row, or noDigit.
func (q *runQuery) digit() uint { return q.line.digitOf(q.run) }

// plainRankRuns answers some queries. It is the Go twin of the assembly.
func plainRankRuns(queries []runQuery) {
	var addresses [64]uintptr
	for ; len(queries) > 0; queries = queries[min(len(addresses), len(queries)):] {
		some := queries[:min(len(addresses), len(queries))]
		for i := range some {
			q := &some[i]
			q.line = &runLinesOf(q.node)[lastAtMost(directoryOf(q.node), q.row)]
			addresses[i] = uintptr(unsafe.Pointer(q.line))
		}
		Prefetch(addresses[:len(some)])
		for i := range some {
			q, l := &some[i], some[i].line
			q.run = uint32(lastAtMost(l.starts[:], q.row))
			for digit := range uint(4) {
				mask, rank := l.mask(digit), l.counts[digit]
				for earlier := mask & (1<<q.run - 1); earlier != 0; earlier &= earlier - 1 {
					run := bits.TrailingZeros32(earlier)
					rank += l.starts[run+1] - l.starts[run]
				}
				q.ranks[digit] = rank + (uint16(q.row)-l.starts[q.run])*uint16(mask>>q.run&1)
			}
		}
	}
}

// lastAtMost returns the index of the last of some ascending starts that is at most row. It never reads
// the first, and returns 0 if no other qualifies.
func lastAtMost(starts []uint16, row uint32) int {
	found := 0
	for n := len(starts); n > 1; n -= n / 2 {
		// The mask takes the place of a branch that would be mispredicted half of the time.
		found += n / 2 & ((int(starts[found+n/2]) - int(row) - 1) >> 63)
	}
	return found
}
