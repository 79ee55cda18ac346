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

// batchFor returns how many increments of a stripe each of some threads should gather, within some
// memory. Larger batches share more lines of the processor's cache, and take fewer writes.
func batchFor(guestRows uint64, threads int, memory int64) int {
	// A rank takes four bytes in a batch, and the carries take up to two batches more.
	affordable := uint64(memory) / uint64(3*4*mostStripes*threads)
	useful := guestRows / mostStripes
	return 1 << (bits.Len64(max(min(max(affordable, 1<<10), useful, 1<<14), ahead)) - 1)
}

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

// A counter is one thread's way to the gaps.
type counter struct {
	*gaps
	batches []int32 // batchRanks for each stripe, counted from its start
	filled  []int   // where the next rank of each stripe goes
	wrapped []int32
	err     error
}

func (g *gaps) newCounter() *counter {
	c := &counter{
		gaps:    g,
		batches: make([]int32, len(g.stripes)*g.batchRanks),
		filled:  make([]int, len(g.stripes)),
		wrapped: make([]int32, g.batchRanks),
	}
	for i := range c.filled {
		c.filled[i] = i * g.batchRanks
	}
	return c
}

func (c *counter) add(ranks []uint64) {
	batches, filled := c.batches, c.filled
	shift, inBatch := c.stripeShift&63, c.batchRanks-1
	for _, rank := range ranks {
		i := rank >> shift
		at := filled[i]
		batches[at] = int32(rank - i<<shift)
		filled[i] = at + 1
		if (at+1)&inBatch == 0 {
			c.apply(int(i))
		}
	}
}

func (c *counter) apply(i int) {
	batch := c.batches[i*c.batchRanks : c.filled[i]]
	c.filled[i] = i * c.batchRanks
	s := &c.stripes[i]
	s.mu.Lock()
	defer s.mu.Unlock()
	wrapped := c.wrapped[:0]
	for start := 0; start < len(batch); start += ahead {
		end := min(start+ahead, len(batch))
		mem.Prefetch(s.counts, batch[end:min(end+ahead, len(batch))], uint(bits.Len(perByte-1)))
		n := increment(s.counts, batch[start:end], (*[ahead]int32)(wrapped[len(wrapped):][:ahead]))
		wrapped = wrapped[:len(wrapped)+n]
	}
	s.carries = append(s.carries, wrapped...)
	if len(s.carries) >= c.batchRanks {
		rest := len(s.carries) - c.batchRanks
		c.writeCarries(s, s.carries[rest:])
		s.carries = s.carries[:rest]
	}
}

// ahead is how many counters are prefetched while as many are incremented.
const ahead = 64

// increment adds one to some counters, lists those that wrap round, and returns their number.
// A wrap is unpredictable, so it has no branch on that.
func increment(counts []uint8, ranks []int32, wrapped *[ahead]int32) (n int) {
	for _, rank := range ranks {
		count := &counts[uint32(rank)/perByte]
		next := increments[uint32(rank)%perByte][*count]
		*count = next.counters
		wrapped[uint(n)%ahead] = rank
		n += int(next.carry)
	}
	return n
}

// increments has the outcome of an increment, by the counter's place in its byte and by that byte.
var increments = func() (table [perByte][256]struct{ counters, carry uint8 }) {
	for place := range table {
		one := 1 << (place * counterBits)
		mask := one * (counterLimit - 1)
		for old := range table[place] {
			table[place][old].counters = uint8(old&^mask | (old+one)&mask)
			if old&mask == mask {
				table[place][old].carry = 1
			}
		}
	}
	return table
}()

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
