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
	"github.com/ixstore/ixstore/internal/mem"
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

	carrying sync.Mutex
	carries  *tape
}

type stripe struct {
	mu      sync.Mutex
	counts  []uint8
	carries []int32 // that are not yet on the tape
	written []int64 // where each batchRanks of the others are
}

// batchRanks is how many increments of a stripe a thread gathers.
const batchRanks = 1024

// gapWords returns the memory for the counters of a host.
func gapWords(hostRows uint64) int { return int(hostRows/(8*perByte) + 1) }

func newGaps(memory []uint64, hostRows uint64, stager backend.Stager) *gaps {
	clear(memory)
	counts := unsafe.Slice((*uint8)(unsafe.Pointer(&memory[0])), 8*len(memory))
	g := &gaps{counters: hostRows + 1, carries: &tape{stager: stager}}
	// With at least 32 stripes, the carries of one can be added up where the host's pages were.
	g.stripeShift = min(max(bits.Len64(hostRows/64), 6), 30)
	g.stripes = make([]stripe, hostRows>>g.stripeShift+1)
	for i := range g.stripes {
		g.stripes[i].counts = counts[i<<g.stripeShift/perByte:]
	}
	return g
}

// A counter is one thread's way to the gaps.
type counter struct {
	*gaps
	batches []int32 // batchRanks for each stripe, counted from its start
	filled  []int   // where the next rank of each stripe goes
	wrapped [batchRanks + 1]int32
	err     error
}

func (g *gaps) newCounter() *counter {
	c := &counter{gaps: g, batches: make([]int32, len(g.stripes)*batchRanks), filled: make([]int, len(g.stripes))}
	for i := range c.filled {
		c.filled[i] = i * batchRanks
	}
	return c
}

func (c *counter) add(ranks []uint64) {
	batches, filled, shift := c.batches, c.filled, c.stripeShift&63
	for _, rank := range ranks {
		i := rank >> shift
		at := filled[i]
		batches[at] = int32(rank - i<<shift)
		filled[i] = at + 1
		if (at+1)&(batchRanks-1) == 0 {
			c.apply(int(i))
		}
	}
}

func (c *counter) apply(i int) {
	batch := c.batches[i*batchRanks : c.filled[i]]
	c.filled[i] = i * batchRanks
	s := &c.stripes[i]
	s.mu.Lock()
	defer s.mu.Unlock()
	counts := s.counts
	wrapped := 0
	const ahead = 64
	for start := 0; start < len(batch); start += ahead {
		end := min(start+ahead, len(batch))
		mem.Prefetch(counts, batch[end:min(end+ahead, len(batch))], uint(bits.Len(perByte-1)))
		// A wrap is unpredictable, so the loop has no branch on it.
		for _, rank := range batch[start:end] {
			at, shift := uint32(rank)/perByte, uint32(rank)%perByte*counterBits
			old := uint32(counts[at])
			carry := (old>>shift&(counterLimit-1) + 1) >> counterBits
			counts[at] = uint8(old + (1-carry*counterLimit)<<shift)
			c.wrapped[wrapped] = rank
			wrapped += int(carry)
		}
	}
	s.carries = append(s.carries, c.wrapped[:wrapped]...)
	if len(s.carries) >= batchRanks {
		rest := len(s.carries) - batchRanks
		c.writeCarries(s, s.carries[rest:])
		s.carries = s.carries[:rest]
	}
}

func (c *counter) writeCarries(s *stripe, carries []int32) {
	c.carrying.Lock()
	defer c.carrying.Unlock()
	s.written = append(s.written, c.carries.size)
	if c.err == nil {
		_, c.err = c.carries.Write(asBytes(carries))
	}
}

// flush counts all that has been added.
func (c *counter) flush() error {
	for i := range c.stripes {
		c.apply(i)
	}
	return c.err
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
	carries := make([]int32, batchRanks)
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
