package segment

import "github.com/ixstore/ixstore/codec"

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

// EachDead calls use, in order, for the dead ones among width rows from lo.
func (s *Segment) EachDead(lo, width uint64, use func(row uint64)) error {
	per, hi := s.PageItems(codec.PartDead), lo+width
	for first := lo - lo%per; s.Dead != 0 && first < hi; first += per {
		d, err := s.dead.get(first / per)
		if err != nil {
			return err
		}
		rows := d.Rows.Iterator()
		for rows.AdvanceIfNeeded(uint32(max(lo, first) - first)); rows.HasNext() && first+uint64(rows.PeekNext()) < hi; {
			use(first + uint64(rows.Next()))
		}
	}
	return nil
}
