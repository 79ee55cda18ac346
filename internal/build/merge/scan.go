package merge

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/rankselect"
)

// A scan ranks each suffix of a node's guest among those of its host. A step puts one more of the
// guest's symbols in front of a suffix, which takes one rank in the host.
//
// Each step waits for memory, so many lanes go through different stretches of the text at once.
// A lane needs the rank at its start, which a scout finds: backward search from any place soon
// narrows to an empty interval, and that is the exact rank. A scout inside a long repeat that the
// host shares gives up, and leaves its stretch to the lane before.
type scan struct {
	*merger
	node *node
	side bidi.Side
	host rankselect.Pages
	gaps *gaps

	stretches []stretch
}

// A stretch is the steps [next, end), and the rank before them.
type stretch struct{ next, end, rank uint64 }

const (
	lanes = 128
	// stretchesPerLane keeps the lanes full until near the end.
	stretchesPerLane = 4
	// scoutShare bounds a scout to one in so many steps of a stretch. It is far slower than a lane.
	scoutShare = 64
)

func (s *scan) run(ctx context.Context) error {
	if err := s.findStretches(ctx); err != nil {
		return err
	}
	return parallel.Share(ctx, s.threads, len(s.stretches), func(ctx context.Context, _ int, numbers iter.Seq[int]) error {
		next, stop := iter.Pull(numbers)
		defer stop()
		return s.runLanes(ctx, next)
	})
}

// separatorRank is the rank of the guest's separators, which sort by position.
func (s *scan) separatorRank() uint64 {
	if s.node.hostIsFirst {
		return s.node.host.pieces
	}
	return 0
}

// readSteps fills symbols with those of the steps from the given one on. The BWT that extends
// words to the left is that of the text, whose suffixes grow as a scan goes backward.
func (s *scan) readSteps(symbols []uint16, step uint64) error {
	first := s.node.guest.inputs[0].firstPosition
	if s.side == bidi.Right {
		return s.text.read(symbols, first+step)
	}
	err := s.text.read(symbols, first+s.node.guest.rows+1-step-uint64(len(symbols)))
	slices.Reverse(symbols)
	return err
}

// stepFrom returns the rank after one step.
func (s *scan) stepFrom(rank uint64, symbol uint16) uint64 {
	if symbol == 0 {
		return s.separatorRank()
	}
	return s.host.Slots[rank>>s.host.Bits].Load().Occ(symbol, int(rank&(1<<s.host.Bits-1)))
}

func (s *scan) findStretches(ctx context.Context) error {
	steps := s.node.guest.rows
	length := max(steps/uint64(s.threads*lanes*stretchesPerLane), s.work.Settings.PageRows()/4)
	// The first step is a separator, so the first stretch needs no rank.
	found := make([]stretch, (steps+length-1)/length)
	err := parallel.Each(ctx, s.threads, len(found)-1, func(_ context.Context, i int) (err error) {
		from := uint64(i+1) * length
		found[i+1], err = s.scout(from, min(from+max(length/scoutShare, 8), steps))
		return err
	})
	if err != nil {
		return err
	}

	s.stretches = []stretch{{end: steps}}
	for _, start := range found[1:] {
		if start.next > 0 && start.next < steps {
			s.stretches[len(s.stretches)-1].end = start.next
			s.stretches = append(s.stretches, stretch{next: start.next, end: steps, rank: start.rank})
		}
	}
	return nil
}

// scout returns the first start within some steps whose rank it can tell, or else the zero value.
func (s *scan) scout(from, to uint64) (stretch, error) {
	lo, hi := uint64(0), s.node.host.rows
	buffer := make([]uint16, min(to-from, 256))
	for from < to {
		symbols := buffer[:min(to-from, uint64(len(buffer)))]
		if err := s.readSteps(symbols, from); err != nil {
			return stretch{}, err
		}
		for _, symbol := range symbols {
			from++
			lo = s.stepFrom(lo, symbol)
			hi = s.stepFrom(hi, symbol)
			if lo == hi {
				return stretch{next: from, rank: lo}, nil
			}
		}
	}
	return stretch{}, nil
}

// A crew is the lanes of one thread. The first n are at work.
type crew struct {
	*scan
	nextStretch func() (int, bool) // takes the number of a stretch that no thread has yet
	n           int
	stretches   [lanes]stretch // the steps that are not yet in the buffer
	ranks       [lanes]uint64
	// Each lane has a part of the buffer, of which it has yet to take [at, end).
	buffer         []uint16
	start, at, end [lanes]int32
	room           int32
}

func (s *scan) runLanes(ctx context.Context, nextStretch func() (int, bool)) error {
	c := &crew{scan: s, nextStretch: nextStretch}
	// With less than leastRoom, reading the text would take longer than ranking it.
	const leastRoom, mostRoom = 1024, 4096
	affordable := uint64(s.limits.LaneBytes) / uint64(2*lanes*s.work.Threads)
	c.room = int32(min(max(affordable, leastRoom), mostRoom, s.node.guest.rows))
	// A cache line between the parts keeps them out of the same sets of the processor's cache.
	stride := c.room + 32
	c.n = min(lanes, (len(s.stretches)+s.threads-1)/s.threads)
	c.buffer = make([]uint16, c.n*int(stride))
	for i := range int32(c.n) {
		c.start[i] = i * stride
	}

	tally := s.gaps.newTally()
	var unreported uint64
	for {
		steps, err := c.refill()
		if err := cmp.Or(err, tally.err); err != nil {
			return err
		}
		if c.n == 0 {
			s.progress.advance(guestRowCost * unreported)
			return tally.flush()
		}
		c.advance(steps, tally)
		unreported += uint64(c.n) * uint64(steps)
		if unreported > 1<<18 {
			s.progress.advance(guestRowCost * unreported)
			unreported = 0
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
}

// refill gives each lane more symbols or a new stretch, or ends it. It returns how many steps
// all can take.
func (c *crew) refill() (steps int32, err error) {
	steps = c.room
	for i := c.n - 1; i >= 0; i-- {
		own := &c.stretches[i]
		if c.at[i] == c.end[i] && own.next == own.end {
			next, ok := c.nextStretch()
			if !ok {
				c.retire(i)
				continue
			}
			*own = c.scan.stretches[next]
			c.ranks[i] = own.rank
		}
		if c.at[i] == c.end[i] {
			n := min(own.end-own.next, uint64(c.room))
			c.at[i] = c.start[i]
			c.end[i] = c.start[i] + int32(n)
			if err := c.readSteps(c.buffer[c.at[i]:c.end[i]], own.next); err != nil {
				return 0, err
			}
			own.next += n
		}
		steps = min(steps, c.end[i]-c.at[i])
	}
	return steps, nil
}

// retire puts the last lane in the place of another.
func (c *crew) retire(i int) {
	c.n--
	c.stretches[i] = c.stretches[c.n]
	c.ranks[i] = c.ranks[c.n]
	c.start[i] = c.start[c.n]
	c.at[i] = c.at[c.n]
	c.end[i] = c.end[c.n]
}

// advance takes some steps in all lanes, and counts the rank after each.
func (c *crew) advance(steps int32, tally *tally) {
	var symbolMemory [lanes]uint16
	var missedMemory [lanes]int32
	symbols, ranks, at := symbolMemory[:c.n], c.ranks[:c.n], c.at[:c.n]
	for step := range steps {
		text := c.buffer[step:]
		var lessOne uint16 // has its top bit set if some symbol is a separator
		for i, offset := range at {
			symbol := text[offset]
			symbols[i] = symbol
			lessOne |= symbol - 1
		}
		for _, i := range c.host.Occ(ranks, symbols, missedMemory[:0]) {
			ranks[i] = c.stepFrom(ranks[i], symbols[i])
		}
		if lessOne>>15 != 0 {
			for i, symbol := range symbols {
				if symbol == 0 {
					ranks[i] = c.separatorRank()
				}
			}
		}
		tally.add(ranks)
	}
	for i := range at {
		at[i] += steps
	}
}
