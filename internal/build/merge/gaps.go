package merge

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/ixstore/ixstore/internal/build/write"
)

// gaps count the guest's rows before each row of the host, and after the last. A counter is one
// byte, so that a host can be large. Each time one wraps round, its number goes to a scratch file.
type gaps struct {
	counts []uint8
	// Threads lock a stripe of the counters, for a batch of increments.
	stripes     []sync.Mutex
	stripeShift int

	carrying sync.Mutex
	carries  *tape
}

func newGaps(memory []uint64, hostRows uint64, work *write.Workspace) *gaps {
	clear(memory)
	g := &gaps{counts: unsafe.Slice((*uint8)(unsafe.Pointer(&memory[0])), hostRows+1), carries: &tape{stager: work.Stager}}
	g.stripeShift = bits.Len64(hostRows / uint64(min(4*work.Threads, 64)))
	g.stripes = make([]sync.Mutex, hostRows>>g.stripeShift+1)
	return g
}

// batchRanks is how many increments of a stripe a thread gathers.
const batchRanks = 2048

// A counter is one thread's way to the gaps.
type counter struct {
	*gaps
	batches []uint64 // batchRanks for each stripe
	filled  []int    // where the next rank of each stripe goes
	wrapped []byte   // the carries that are not yet written
	err     error
}

func (g *gaps) newCounter() *counter {
	c := &counter{gaps: g, batches: make([]uint64, len(g.stripes)*batchRanks), filled: make([]int, len(g.stripes))}
	for stripe := range c.filled {
		c.filled[stripe] = stripe * batchRanks
	}
	return c
}

func (c *counter) add(ranks []uint64) {
	batches, filled, shift := c.batches, c.filled, c.stripeShift&63
	for _, rank := range ranks {
		stripe := rank >> shift
		at := filled[stripe]
		batches[at] = rank
		filled[stripe] = at + 1
		if (at+1)%batchRanks == 0 {
			c.apply(int(stripe))
		}
	}
}

func (c *counter) apply(stripe int) {
	counts := c.counts
	c.stripes[stripe].Lock()
	for _, rank := range c.batches[stripe*batchRanks : c.filled[stripe]] {
		counts[rank]++
		if counts[rank] == 0 {
			c.wrapped = binary.LittleEndian.AppendUint64(c.wrapped, rank)
		}
	}
	c.stripes[stripe].Unlock()
	c.filled[stripe] = stripe * batchRanks
	if len(c.wrapped) >= 32<<10 {
		c.writeCarries()
	}
}

func (c *counter) writeCarries() {
	c.carrying.Lock()
	defer c.carrying.Unlock()
	if len(c.wrapped) > 0 && c.err == nil {
		_, c.err = c.carries.Write(c.wrapped)
	}
	c.wrapped = c.wrapped[:0]
}

// flush counts all that has been added.
func (c *counter) flush() error {
	for stripe := range c.stripes {
		c.apply(stripe)
	}
	c.writeCarries()
	return c.err
}

// writeBits writes a 0 for each row of the guest and a 1 for each of the host, in the order of
// the rows of both. One more 1 ends them. It reads the carries once for each len(spare) gaps.
func (g *gaps) writeBits(ctx context.Context, w *bufio.Writer, spare []uint64) error {
	out := bitWriter{to: w}
	for first := 0; first < len(g.counts); first += len(spare) {
		counts := g.counts[first:min(first+len(spare), len(g.counts))]
		carried := spare[:len(counts)]
		if err := cmp.Or(g.sumCarries(carried, uint64(first)), ctx.Err()); err != nil {
			return err
		}
		word, used := out.word, out.used
		for i, count := range counts {
			used += uint64(count) + carried[i]
			for ; used >= 64; used -= 64 {
				out.put(word)
				word = 0
			}
			word |= 1 << used
			used++
		}
		out.word, out.used = word, used
	}
	out.put(out.word)
	return nil
}

// sumCarries sets what the counters from first on have lost.
func (g *gaps) sumCarries(carried []uint64, first uint64) error {
	clear(carried)
	carries := section{tape: g.carries, size: g.carries.size}
	r := carries.open()
	for range carries.size / 8 {
		rank, err := readWord(r)
		if err != nil {
			return err
		}
		if rank-first < uint64(len(carried)) {
			carried[rank-first] += 256
		}
	}
	return nil
}

// A bitWriter has the word that is being filled.
type bitWriter struct {
	to         *bufio.Writer
	word, used uint64
}

func (w *bitWriter) put(word uint64) {
	_, _ = w.to.Write(binary.LittleEndian.AppendUint64(w.to.AvailableBuffer(), word)) // Flush reports a failure.
}
