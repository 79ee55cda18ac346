package merge

import (
	"bufio"
	"cmp"
	"context"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A bitRun is some bits, lowest first. All its words are full, and the rest are in last.
type bitRun struct {
	words    []uint64
	last     uint64
	lastBits uint64
}

// runWords is the most words in a bitRun.
const runWords = 512

// writeBits writes a 0 for each row of the guest and a 1 for each of the host, in the order of
// the rows of both. One more 1 ends them.
//
// Each thread turns one stripe of counters (see gaps.go) at a time into bits. Up to bufferBytes of
// finished bits may wait to be written in order. The threads add up carries in the spare memory,
// which also bounds their number.
func (g *gaps) writeBits(ctx context.Context, w *bufio.Writer, threads int, spare []uint64, bufferBytes int64) error {
	tableWords := 1 << g.stripeShift / 4
	if len(spare) < tableWords {
		spare = make([]uint64, tableWords)
	}
	threads = min(threads, len(spare)/tableWords)
	tables := make(chan []uint16, threads)
	for i := range threads {
		tables <- unsafe.Slice((*uint16)(unsafe.Pointer(&spare[i*tableWords])), 4*tableWords)
	}
	tasks := func(yield func(parallel.Task[bitRun]) bool) {
		for i := range g.stripes {
			task := func(ctx context.Context, emit func(bitRun) error) error {
				table := <-tables
				defer func() { tables <- table }()
				return g.stripeBits(ctx, i, table, emit)
			}
			if !yield(task) {
				return
			}
		}
	}

	var pending, pendingBits uint64
	weight := func(run *bitRun) int { return len(run.words) + 1 }
	err := parallel.OrderedWeighted(ctx, threads, int(bufferBytes/8), weight, tasks, func(run bitRun) error {
		for i, word := range run.words {
			run.words[i], pending = pending|word<<pendingBits, word>>(64-pendingBits)
		}
		writeWords(w, run.words...)
		pending |= run.last << pendingBits
		if pendingBits += run.lastBits; pendingBits >= 64 {
			writeWords(w, pending)
			pendingBits -= 64
			pending = run.last >> (run.lastBits - pendingBits)
		}
		return nil
	})
	writeWords(w, pending)
	return err
}

// stripeBits emits the bits of one stripe.
func (g *gaps) stripeBits(ctx context.Context, number int, table []uint16, emit func(bitRun) error) error {
	s := &g.stripes[number]
	carries := carryCounts{low: table[:min(1<<g.stripeShift, g.counters-uint64(number)<<g.stripeShift)]}
	if err := g.sumCarries(ctx, s, &carries); err != nil {
		return err
	}
	words := make([]uint64, 0, min(runWords, len(table)/16))
	var word, used uint64
	for rank, low := range carries.low {
		carried := uint64(low)
		if low == fullCount {
			carried += carries.more[int32(rank)]
		}
		used += carried*counterLimit + uint64(s.counts[uint(rank)/perByte]>>(uint(rank)%perByte*counterBits)&(counterLimit-1))
		for ; used >= 64; used -= 64 {
			if words, word = append(words, word), 0; len(words) == runWords {
				if err := cmp.Or(emit(bitRun{words: words}), ctx.Err()); err != nil {
					return err
				}
				words = make([]uint64, 0, runWords)
			}
		}
		word |= 1 << used
		used++
	}
	return emit(bitRun{words: words, last: word, lastBits: used})
}

// carryCounts says how often each counter of a stripe has wrapped round.
type carryCounts struct {
	low  []uint16
	more map[int32]uint64 // for the rare counters whose low count is fullCount
}

const fullCount = 1<<16 - 1

// add reports false if a rank is not in the stripe.
func (c *carryCounts) add(ranks []int32) bool {
	for _, rank := range ranks {
		switch {
		case uint(rank) >= uint(len(c.low)):
			return false
		case c.low[rank] == fullCount:
			c.more[rank]++
		default:
			c.low[rank]++
		}
	}
	return true
}

func (g *gaps) sumCarries(ctx context.Context, s *stripe, counts *carryCounts) error {
	clear(counts.low)
	counts.more = map[int32]uint64{}
	counts.add(s.carries)
	carries := make([]int32, g.batchRanks)
	for _, offset := range s.written {
		if err := cmp.Or(g.carries.readAt(asBytes(carries), offset), ctx.Err()); err != nil {
			return err
		}
		if !counts.add(carries) {
			return scratchError(codec.ErrCorrupt)
		}
	}
	return nil
}
