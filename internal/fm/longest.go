package fm

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// Longest is a backward search that goes toward either side and notes its last
// success. It takes bidirectional steps, because only the rows of the forward BWT
// say which occurrences are dead.

// A Reach is how much of a word occurs, and how often.
type Reach struct {
	Len       int
	Lo, Width uint64 // its rows
	Count     uint64 // the live ones
}

// A reaching is one search of Longest.
type reaching struct {
	interval bidi.Interval
	word     int32
	matched  int32 // letters
}

type reacher struct {
	session *Session
	side    bidi.Side
	words   [][]byte
	found   []Reach

	intervals []bidi.Interval
	letters   []byte
}

// Longest sets each found[i] to the longest end of words[i] that has a live
// occurrence: its suffix on the left side, and its prefix on the right.
func (ix *Index) Longest(ctx context.Context, side bidi.Side, words [][]byte, found []Reach) error {
	r := &reacher{session: ix.Begin(), side: side, words: words, found: found}
	defer r.session.End()
	d := driver[reaching]{
		ctx:   ctx,
		round: r.round,
		row:   func(search *reaching) uint64 { return facing(side, search.interval).Lo },
	}
	d.plan(ix, ix.strategyFor(BWTPart(bidi.Left), BWTPart(bidi.Right)), len(words))
	clear(found)
	shortcut := ix.Shortcut(len(words))
	var starts [NarrowWidth]bidi.Interval
	for first := 0; first < len(words); first += NarrowWidth {
		some := words[first:min(first+NarrowWidth, len(words))]
		known := shortcut.Start(side, some, starts[:])
		for i, word := range some {
			search := reaching{starts[i], int32(first + i), int32(known)}
			if search.interval != ix.Root() {
				if err := r.note(&search); err != nil {
					return err
				}
			}
			if found[search.word].Count == 0 {
				// The table is of no use, and some shorter end may occur.
				search = reaching{interval: ix.Root(), word: search.word}
			}
			if int(search.matched) < len(word) {
				d.batch = append(d.batch, search)
			}
		}
		if err := d.makeRoom(); err != nil {
			return err
		}
	}
	return d.finish()
}

// note records how far a search has come, if it has live rows there.
func (r *reacher) note(search *reaching) (err error) {
	ix, w := r.session.ix, search.interval
	live := w.Width
	if ix.layout.Dead != 0 {
		live, err = ix.segment.Live(w.Lo, w.Width)
	}
	if live > 0 {
		r.found[search.word] = Reach{int(search.matched), w.Lo, w.Width, live}
	}
	return err
}

func (r *reacher) round(searches []reaching) ([]reaching, error) {
	r.intervals = resize(r.intervals, len(searches))
	r.letters = resize(r.letters, len(searches))
	for i := range searches {
		search := &searches[i]
		word := r.words[search.word]
		at := int(search.matched)
		if r.side == bidi.Left {
			at = len(word) - 1 - at
		}
		r.intervals[i] = search.interval
		r.letters[i] = word[at]
	}
	if err := r.session.Extend(r.side, r.intervals, r.letters); err != nil {
		return nil, err
	}
	kept := 0
	for i, interval := range r.intervals {
		search := reaching{interval, searches[i].word, searches[i].matched + 1}
		if err := r.note(&search); err != nil {
			return nil, err
		}
		// A word with only dead rows goes on: a longer one may start before the
		// overlap that it lies in.
		if interval.Width > 0 && int(search.matched) < len(r.words[search.word]) {
			searches[kept] = search
			kept++
		}
	}
	return searches[:kept], nil
}
