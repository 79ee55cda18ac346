package segment

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A Reach is how much of a word occurs, and how often.
type Reach struct {
	Len   int
	Count uint64
}

// Longest sets each found[i] to the longest end of words[i] that has a live
// occurrence: its suffix on the left side, and its prefix on the right.
func (ix *Index) Longest(ctx context.Context, side bidi.Side, words [][]byte, found []Reach) error {
	var (
		intervals [warmLanes]bidi.Interval
		searches  [warmLanes]search
		letters   [warmLanes]byte
	)
	clear(found)
	for n, started := 0, 0; n > 0 || started < len(words); {
		if err := ctx.Err(); err != nil {
			return err
		}
		for ; n < warmLanes && started < len(words); started++ {
			if length := len(words[started]); length > 0 {
				intervals[n], searches[n] = ix.Root(), search{int32(started), int32(length)}
				n++
			}
		}
		for i, s := range searches[:n] {
			word, at := words[s.pattern], int(s.rest)-1
			if side == bidi.Right {
				at = len(word) - 1 - at
			}
			letters[i] = word[at]
		}
		if err := ix.Extend(side, intervals[:n], letters[:n]); err != nil {
			return err
		}
		alive := 0
		for i, s := range searches[:n] {
			// A word with only dead rows goes on: a longer one may start before
			// the overlap that it lies in.
			w := intervals[i]
			live, err := ix.Live(w.Lo, w.Width)
			if err != nil {
				return err
			}
			if s.rest--; live > 0 {
				found[s.pattern] = Reach{len(words[s.pattern]) - int(s.rest), live}
			}
			if w.Width > 0 && s.rest > 0 {
				intervals[alive], searches[alive] = w, s
				alive++
			}
		}
		n = alive
	}
	return nil
}
