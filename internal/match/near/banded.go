package near

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// If the index does not fit in memory, a batch from a stack would read a page for each
// of its words. So the words of as many patterns as there is room for wait in bands
// instead, those that grow leftward in the first half of the bands and the others in the
// second. All of them go to Expand, so that a band's pages are read once a turn.
//
// That is breadth first, which can take any amount of memory. The words that find the
// bands full go on the stacks, and are taken to their ends before the next turn.

// A waitingWord is a word in a band.
type waitingWord struct {
	word bidi.Interval
	node node
}

// WaitingWordBytes is about the memory that each of [Index.Room] words takes, with its
// share of a turn's scratch memory.
const WaitingWordBytes = 64

// headroom is by how much the words of the patterns that have started may multiply
// before the bands are full.
const headroom = 2

// searchBanded is the loop of Search for an index that has Room.
func (b *Backtracker) searchBanded(ctx context.Context) error {
	b.bandsPerSide = b.ix.Index.Root().Width>>b.ix.BandShift + 1
	b.bands.Reset(2 * int(b.bandsPerSide))
	turnLen := max(b.ix.Room/8, batchWords)
	started := 0
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		var err error
		s, side, branches := b.chooseStack()
		switch {
		case len(s.words) > 0:
			err = b.advance(s, side, branches, turnLen)
		case started < len(b.patterns) && b.bands.Len() <= b.ix.Room/headroom:
			end := min(started+batchPatterns, len(b.patterns))
			err = b.start(started, end)
			started = end
		case b.bands.Len() > 0:
			var band int
			b.turn, band = b.bands.Take(b.turn[:0], turnLen)
			err = b.takeTurn(bidi.Side(uint64(band) / b.bandsPerSide))
		default:
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (b *Backtracker) takeTurn(side bidi.Side) error {
	b.taken.truncate(0)
	for i := range b.turn {
		b.taken.words = append(b.taken.words, b.turn[i].word)
		b.taken.nodes = append(b.taken.nodes, b.turn[i].node)
	}
	return b.expand(side)
}

// wait puts a word that is to grow on a side into its band.
func (b *Backtracker) wait(side bidi.Side, word bidi.Interval, n node) {
	row := word.Lo
	if side == bidi.Right {
		row = word.Aux
	}
	band := min(row>>(b.ix.BandShift&63), b.bandsPerSide-1)
	b.bands.Put(uint64(side)*b.bandsPerSide+band, &waitingWord{word, n})
}
