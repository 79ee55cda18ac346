package segment

import (
	"iter"

	"github.com/ixstore/ixstore/codec"
)

// IsDead reports whether a row no longer counts. For a row below Pieces, that
// is whether the piece with that index is deleted.
func (s *Segment) IsDead(row uint64) (bool, error) {
	if s.Dead == 0 {
		return false, nil
	}
	per := s.PageItems(codec.PartDead)
	d, err := s.dead.get(row / per)
	return err == nil && d.Rows.Contains(uint32(row%per)), err
}

// Live returns how many of the width rows from lo count.
func (s *Segment) Live(lo, width uint64) (uint64, error) {
	if s.Dead == 0 || width == 0 {
		return width, nil
	}
	per, hi := s.PageItems(codec.PartDead), lo+width
	first, err := s.dead.get(lo / per)
	if err != nil {
		return 0, err
	}
	var dead uint64
	if lo/per == hi/per {
		dead = first.Rows.CardinalityInRange(lo%per, hi%per)
	} else {
		last, err := s.dead.get(hi / per)
		if err != nil {
			return 0, err
		}
		dead = last.Before + last.Rows.CardinalityInRange(0, hi%per) - first.Before - first.Rows.CardinalityInRange(0, lo%per)
	}
	if dead > width {
		return 0, s.Damaged("its counts of dead rows contradict each other")
	}
	return width - dead, nil
}

// DeadRows yields the dead rows in order.
func (s *Segment) DeadRows() iter.Seq2[uint64, error] {
	return func(yield func(uint64, error) bool) {
		for page := range s.Pages(codec.PartDead) {
			d, err := s.DeadPage(page)
			if err != nil {
				yield(0, err)
				return
			}
			for rows := d.Rows.Iterator(); rows.HasNext(); {
				if !yield(page*s.PageItems(codec.PartDead)+uint64(rows.Next()), nil) {
					return
				}
			}
		}
	}
}
