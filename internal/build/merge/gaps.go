package merge

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/ixstore/ixstore/internal/backend"
)

// A counter has few bits, so that a host can be large.
const (
	counterBits  = 2
	counterLimit = 1 << counterBits
	perByte      = 8 / counterBits
)

// gaps count the guest's rows before each row of the host, and after the last. Each time a counter
// wraps round, its number goes to a scratch file as a carry.
type gaps struct {
	counters uint64
	// The counters are cut into stripes, which threads lock for a batch of increments.
	stripes     []stripe
	stripeShift int
	batchRanks  int // a power of two

	carrying sync.Mutex
	carries  *tape
}

type stripe struct {
	mu      sync.Mutex
	counts  []uint8
	carries []int32 // that are not yet on the tape
	written []int64 // where each batchRanks of the others are
}

// mostStripes bounds the stripes of all but a host of 2^36 rows.
const mostStripes = 64

// gapWords returns the memory for the counters of a host.
func gapWords(hostRows uint64) int { return int(hostRows/(8*perByte) + 1) }

func newGaps(memory []uint64, hostRows uint64, batchRanks int, stager backend.Stager) *gaps {
	clear(memory)
	counts := unsafe.Slice((*uint8)(unsafe.Pointer(&memory[0])), 8*len(memory))
	g := &gaps{counters: hostRows + 1, batchRanks: batchRanks, carries: &tape{stager: stager}}
	// With at least 32 stripes, the carries of several can be added up where the host's pages were.
	g.stripeShift = min(max(bits.Len64(hostRows/mostStripes), 6), 30)
	g.stripes = make([]stripe, hostRows>>g.stripeShift+1)
	for i := range g.stripes {
		g.stripes[i].counts = counts[i<<g.stripeShift/perByte:]
	}
	return g
}
