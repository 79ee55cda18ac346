package segment

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A Reach is how much of a word occurs, and how often.
type Reach struct {
	Len       int
	Lo, Width uint64 // its rows
	Count     uint64 // the live ones
}

// Longest sets each found[i] to the longest end of words[i] that has a live
// occurrence: its suffix on the left side, and its prefix on the right.
func (ix *Index) Longest(ctx context.Context, side bidi.Side, words [][]byte, found []Reach) error {
	var (
		intervals [warmLanes]bidi.Interval
		starts    [warmLanes]bidi.Interval
		known     int
		searches  [warmLanes]search
		letters   [warmLanes]byte
	)
	clear(found)
	shortcut := ix.Shortcut(len(words))
	for n, started := 0, 0; n > 0 || started < len(words); {
		if err := ctx.Err(); err != nil {
			return err
		}
		for ; n < warmLanes && started < len(words); started++ {
			if started%warmLanes == 0 {
				known = shortcut.Start(side, words[started:min(started+warmLanes, len(words))], starts[:])
			}
			word, w, done := words[started], starts[started%warmLanes], known
			live, err := ix.Live(w.Lo, w.Width)
			if err != nil {
				return err
			}
			if live == 0 || w.Width == ix.Rows {
				w, done = ix.Root(), 0
			} else {
				found[started] = Reach{done, w.Lo, w.Width, live}
			}
			if done < len(word) {
				intervals[n], searches[n] = w, search{int32(started), int32(len(word) - done)}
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
			live := w.Width
			if ix.Dead != 0 {
				var err error
				if live, err = ix.Live(w.Lo, w.Width); err != nil {
					return err
				}
			}
			if s.rest--; live > 0 {
				found[s.pattern] = Reach{len(words[s.pattern]) - int(s.rest), w.Lo, w.Width, live}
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
