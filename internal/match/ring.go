package match

import (
	"context"
	"slices"
)

// In a circular document, a hit may cross the end once. No index knows those hits, so they get
// a search of their own, which scans the last starts of each document. Both searches judge a hit
// by the letters round the end, and each keeps its own kind.

// Ends says what lies beyond the ends of a document, and which hits are wanted.
type Ends uint8

// The kinds of ends.
const (
	Linear       Ends = iota
	RingInside        // the document again; the hits that do not cross its end
	RingCrossing      // the same; those that do
)

// checkInRing checks the starts [from, to) of a stretch in a circular document.
func (c *windowChecker) checkInRing(ctx context.Context, s *Stretch, from, to uint64) error {
	length, err := s.Piece.DocumentLen()
	if err != nil {
		return err
	}
	before := uint64(c.needs.Before)
	end := to - 1 + uint64(c.needs.After)
	switch {
	case from < before || end > length:
		err = c.loadRing(s, int64(from)-int64(min(before, from+length)), int64(min(end, 2*length)), int64(length))
		c.window.From = int(int64(from) - c.window.Offset)
		c.window.To = int(int64(to) - c.window.Offset)
	case c.ends == RingCrossing:
		return nil
	default:
		err = c.load(s, from, to)
	}
	if err != nil {
		return err
	}
	return c.matcher.Match(ctx, &c.window, func(h Hit) error {
		crosses := h.End > int64(length)
		if crosses != (c.ends == RingCrossing) {
			return nil
		}
		return c.emit(h)
	})
}

// loadRing sets the window to offsets [from, to), which may lie up to a length outside the document.
func (c *windowChecker) loadRing(s *Stretch, from, to, length int64) error {
	c.ring = slices.Grow(c.ring[:0], int(to-from))
	for turn := -length; turn <= length; turn += length {
		first, end := max(from-turn, 0), min(to-turn, length)
		if first >= end {
			continue
		}
		letters, err := c.text.Read(s.Piece, uint64(first), uint64(end))
		if err != nil {
			return err
		}
		c.ring = append(c.ring, letters...)
	}
	c.window = Window{Document: s.Piece.Name, DocumentID: s.Piece.Doc, Offset: from, Strands: s.Strands, Letters: c.ring}
	return nil
}
