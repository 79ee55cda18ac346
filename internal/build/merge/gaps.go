package merge

import (
	"bufio"
	"cmp"
	"context"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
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
	// With at least 32 stripes, the carries of one can be added up where the host's pages were.
	g.stripeShift = min(max(bits.Len64(hostRows/mostStripes), 6), 30)
	g.stripes = make([]stripe, hostRows>>g.stripeShift+1)
	for i := range g.stripes {
		g.stripes[i].counts = counts[i<<g.stripeShift/perByte:]
	}
	return g
}

// writeBits writes a 0 for each row of the guest and a 1 for each of the host, in the order of
// the rows of both. One more 1 ends them. It adds up carries in the spare memory.
func (g *gaps) writeBits(ctx context.Context, w *bufio.Writer, spare []uint64) error {
	if len(spare) < 1<<g.stripeShift {
		spare = make([]uint64, 1<<g.stripeShift)
	}
	var word, used uint64
	for i := range g.stripes {
		s := &g.stripes[i]
		carried := spare[:min(1<<g.stripeShift, g.counters-uint64(i)<<g.stripeShift)]
		if err := cmp.Or(g.sumCarries(s, carried), ctx.Err()); err != nil {
			return err
		}
		for rank, gap := range carried {
			used += gap + uint64(s.counts[uint(rank)/perByte]>>(uint(rank)%perByte*counterBits)&(counterLimit-1))
			for ; used >= 64; used -= 64 {
				writeWord(w, word)
				word = 0
			}
			word |= 1 << used
			used++
		}
	}
	writeWord(w, word)
	return nil
}

// sumCarries sets what the counters of a stripe have lost.
func (g *gaps) sumCarries(s *stripe, carried []uint64) error {
	clear(carried)
	for _, rank := range s.carries {
		carried[rank] += counterLimit
	}
	carries := make([]int32, g.batchRanks)
	for _, offset := range s.written {
		if err := g.carries.readAt(asBytes(carries), offset); err != nil {
			return err
		}
		for _, rank := range carries {
			if uint(rank) >= uint(len(carried)) {
				return scratchError(codec.ErrCorrupt)
			}
			carried[rank] += counterLimit
		}
	}
	return nil
}
