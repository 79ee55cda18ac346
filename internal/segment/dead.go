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

// Live returns how many of the width rows from lo are not dead.
func (s *Segment) Live(lo, width uint64) (uint64, error) {
	if s.Dead == 0 || width == 0 {
		return width, nil
	}
	dead, err := s.countDead(lo, lo+width)
	if err != nil {
		return 0, err
	}
	if dead > width {
		return 0, s.Damaged("its counts of dead rows contradict each other")
	}
	return width - dead, nil
}

// countDead counts the dead rows in [lo, hi). It reads only the pages of the two ends,
// for each page knows how many dead rows come before it.
func (s *Segment) countDead(lo, hi uint64) (uint64, error) {
	perPage := s.PageItems(codec.PartDead)
	first, err := s.dead.get(lo / perPage)
	if err != nil {
		return 0, err
	}
	if lo/perPage == hi/perPage {
		return first.Count(lo%perPage, hi%perPage), nil
	}
	last, err := s.dead.get(hi / perPage)
	if err != nil {
		return 0, err
	}
	beforeLo := first.Before + first.Rows.CardinalityInRange(0, lo%perPage)
	beforeHi := last.Before + last.Rows.CardinalityInRange(0, hi%perPage)
	return beforeHi - beforeLo, nil
}

// EachDead calls use, in order, for the dead ones among width rows from lo.
func (s *Segment) EachDead(lo, width uint64, use func(row uint64)) error {
	if s.Dead == 0 {
		return nil
	}
	perPage := s.PageItems(codec.PartDead)
	hi := lo + width
	for pageStart := lo - lo%perPage; pageStart < hi; pageStart += perPage {
		page, err := s.dead.get(pageStart / perPage)
		if err != nil {
			return err
		}
		rows := page.Rows.Iterator()
		rows.AdvanceIfNeeded(uint32(max(lo, pageStart) - pageStart))
		for rows.HasNext() {
			row := pageStart + uint64(rows.Next())
			if row >= hi {
				break
			}
			use(row)
		}
	}
	return nil
}
