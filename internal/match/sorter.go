package match

import (
	"errors"
	"math"
	"slices"
)

// A Sorter orders the hits of several patterns and strands that are found one after
// the other in a window. It holds only so many: if there are more, it drops them and
// has a quarter as many starts searched at a time.
type Sorter struct {
	capacity int // the hits that it may hold
	room     int // the same for the starts at hand
	// stride is the most starts that are taken at a time. Under a limit it starts
	// small, so that a search that matches nearly everywhere can end after a few.
	stride int
	hits   []Hit
}

const (
	// limitedStride is the first stride under a limit.
	limitedStride = 64
	// maxHitsAtStart is the room for a single start, which cannot be divided.
	maxHitsAtStart = 1 << 20
)

var errSorterFull = errors.New("too many hits to sort at once")

// NewSorter returns a Sorter that holds up to capacity hits, for a search with a
// limit on hits, or 0 for none.
func NewSorter(capacity int, limit int64) Sorter {
	if limit > 0 {
		return Sorter{capacity: capacity, stride: limitedStride}
	}
	return Sorter{capacity: capacity, stride: math.MaxInt32}
}

// Add takes a hit from the find function of [Sorter.Run], which must return its error.
func (s *Sorter) Add(h Hit) error {
	s.hits = append(s.hits, h)
	if len(s.hits) > s.room {
		return errSorterFull
	}
	return nil
}

// Run calls find for ranges of a window's starts, and emits their hits in order.
func (s *Sorter) Run(w *Window, emit func(Hit) error, find func(from, to int) error) error {
	s.room = s.capacity
	step := w.To - w.From
	for from := w.From; from < w.To; {
		s.hits = s.hits[:0]
		if step == 1 {
			s.room = max(s.capacity, maxHitsAtStart)
		}
		to := min(from+min(step, s.stride), w.To)
		s.stride = min(s.stride, math.MaxInt32/2) * 2

		err := find(from, to)
		if errors.Is(err, errSorterFull) {
			if step == 1 {
				return errors.Join(ErrLimit, errors.New("over a million hits start at one position"))
			}
			step = (step + 3) / 4
			continue
		}
		if err != nil {
			return err
		}
		slices.SortFunc(s.hits, CompareHits)
		for i := range s.hits {
			if err := emit(s.hits[i]); err != nil {
				return err
			}
		}
		from = to
	}
	return nil
}
