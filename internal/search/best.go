package search

import (
	"slices"

	"github.com/ixstore/ixstore/internal/match"
)

// The best hits are sought stratum by stratum: first without errors, then with one, and so on.
// A pattern leaves at the first stratum that has a hit, so most never pay for many errors. A
// batch's hits are held until all its patterns have left, to come out in order.

// A Stratum searches for some patterns with so many errors.
type Stratum func(patterns [][]byte, errors int, emit func(match.Hit) error) error

// Best emits the hits of least distance of each pattern in turn.
func (c *Call) Best(patterns [][]byte, mostErrors int, stratum Stratum, emit func(match.Hit) error) error {
	// Most patterns have one best hit.
	size := max(c.Share.HeldHits()/4, 1)
	for first := 0; first < len(patterns); first += size {
		b := bestBatch{patterns: patterns[first:min(first+size, len(patterns))], stratum: stratum, room: c.Share.HeldHits()}
		if err := b.search(mostErrors); err != nil {
			return err
		}
		err := b.report(func(h match.Hit) error {
			h.Pattern += first
			return emit(h)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

type bestBatch struct {
	patterns [][]byte
	stratum  Stratum
	room     int
	held     []match.Hit
	// unheld has the distance of each pattern whose hits have found no room.
	unheld map[int]int
}

func (b *bestBatch) search(mostErrors int) error {
	b.unheld = map[int]int{}
	placed := make([]bool, len(b.patterns))
	for errors := 0; errors <= mostErrors; errors++ {
		var open [][]byte
		var numbers []int
		for i, pattern := range b.patterns {
			if !placed[i] {
				open = append(open, pattern)
				numbers = append(numbers, i)
			}
		}
		if len(open) == 0 {
			break
		}
		err := b.stratum(open, errors, func(h match.Hit) error {
			h.Pattern = numbers[h.Pattern]
			placed[h.Pattern] = true
			b.hold(h)
			return nil
		})
		if err != nil {
			return err
		}
	}
	slices.SortStableFunc(b.held, func(x, y match.Hit) int { return x.Pattern - y.Pattern })
	return nil
}

// hold keeps a hit, or gives up all those of its pattern, which are the last that are held.
func (b *bestBatch) hold(h match.Hit) {
	_, givenUp := b.unheld[h.Pattern]
	if !givenUp && len(b.held) < b.room {
		b.held = append(b.held, h)
		return
	}
	b.unheld[h.Pattern] = h.Distance
	for len(b.held) > 0 && b.held[len(b.held)-1].Pattern == h.Pattern {
		b.held = b.held[:len(b.held)-1]
	}
}

func (b *bestBatch) report(emit func(match.Hit) error) error {
	for i := range b.patterns {
		for ; len(b.held) > 0 && b.held[0].Pattern == i; b.held = b.held[1:] {
			if err := emit(b.held[0]); err != nil {
				return err
			}
		}
		distance, again := b.unheld[i]
		if !again {
			continue
		}
		err := b.stratum(b.patterns[i:i+1], distance, func(h match.Hit) error {
			h.Pattern = i
			return emit(h)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
