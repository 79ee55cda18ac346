package merge

import (
	"math/bits"

	"github.com/ixstore/ixstore/internal/mem"
)

// batchFor returns how many increments of a stripe each of some threads should gather, within some
// memory. Larger batches share more lines of the processor's cache, and take fewer writes.
func batchFor(guestRows uint64, threads int, memory int64) int {
	const least, most = 1 << 10, 1 << 14
	// A rank takes four bytes in a batch, and the carries take up to two batches more.
	affordable := uint64(memory) / uint64(3*4*mostStripes*threads)
	ranks := min(max(affordable, least), most)
	// A small guest would not fill those, but any batch has room for one call of increment.
	ranks = max(min(ranks, guestRows/mostStripes), ahead)
	return 1 << (bits.Len64(ranks) - 1)
}

// A tally is one thread's way to the gaps.
type tally struct {
	*gaps
	batches []int32 // batchRanks for each stripe, counted from its start
	filled  []int   // where the next rank of each stripe goes
	wrapped []int32
	err     error
}

func (g *gaps) newTally() *tally {
	t := &tally{
		gaps:    g,
		batches: make([]int32, len(g.stripes)*g.batchRanks),
		filled:  make([]int, len(g.stripes)),
		wrapped: make([]int32, g.batchRanks),
	}
	for i := range t.filled {
		t.filled[i] = i * g.batchRanks
	}
	return t
}

func (t *tally) add(ranks []uint64) {
	batches, filled := t.batches, t.filled
	shift, inBatch := t.stripeShift&63, t.batchRanks-1
	for _, rank := range ranks {
		i := rank >> shift
		at := filled[i]
		batches[at] = int32(rank - i<<shift)
		filled[i] = at + 1
		if (at+1)&inBatch == 0 {
			t.apply(int(i))
		}
	}
}

func (t *tally) apply(i int) {
	batch := t.batches[i*t.batchRanks : t.filled[i]]
	t.filled[i] = i * t.batchRanks
	s := &t.stripes[i]
	s.mu.Lock()
	defer s.mu.Unlock()
	wrapped := t.wrapped[:0]
	for start := 0; start < len(batch); start += ahead {
		end := min(start+ahead, len(batch))
		mem.Prefetch(s.counts, batch[end:min(end+ahead, len(batch))], uint(bits.Len(perByte-1)))
		n := increment(s.counts, batch[start:end], (*[ahead]int32)(wrapped[len(wrapped):][:ahead]))
		wrapped = wrapped[:len(wrapped)+n]
	}
	s.carries = append(s.carries, wrapped...)
	if len(s.carries) >= t.batchRanks {
		rest := len(s.carries) - t.batchRanks
		t.writeCarries(s, s.carries[rest:])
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

func (t *tally) writeCarries(s *stripe, carries []int32) {
	t.carrying.Lock()
	defer t.carrying.Unlock()
	s.written = append(s.written, t.carries.size)
	if t.err == nil {
		_, t.err = t.carries.Write(asBytes(carries))
	}
}

// flush counts all that has been added.
func (t *tally) flush() error {
	for i := range t.stripes {
		t.apply(i)
	}
	return t.err
}
