package segment

import (
	"context"
	"encoding/binary"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/rankselect"
)

// progress is what a [rankselect.Search] leaves out.
type progress struct {
	held int32 // the steps that it had when it went to the kernel
	rest int32 // the letters that come after those
}

// findBases is FindAll for one batch in DNA. The kernel takes up to 32 steps of a
// search in one go. Where it stops short, one step goes the general way.
func (ix *Index) findBases(ctx context.Context, b *batch, words *wordTable, patterns [][]byte, found []Rows) error {
	ix.startSprints(b, words, patterns)
	for sprints := b.sprints; len(sprints) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		ix.batch[bidi.Left].Search(sprints)
		b.rows, b.symbols = b.rows[:0], b.symbols[:0]
		n, steps := 0, 0
		for i := range sprints {
			s := &sprints[i]
			at := &b.progress[s.Tag]
			steps += int(at.held - s.Steps)
			if s.Steps == 0 && at.rest > 0 && s.Lo < s.Hi {
				s.Bases, s.Steps = ix.packBases(patterns[s.Tag][:at.rest])
				at.rest -= s.Steps
			}
			if s.Lo >= s.Hi || s.Steps|at.rest == 0 {
				found[s.Tag] = Rows{s.Lo, s.Hi}.valid()
				continue
			}
			symbol := ix.firstWordSymbol() + uint16(s.Bases&3)
			if s.Steps > 0 {
				s.Bases, s.Steps = s.Bases>>2, s.Steps-1
			} else {
				at.rest--
				symbol = ix.Symbols[patterns[s.Tag][at.rest]]
			}
			if symbol == 0 {
				found[s.Tag] = Rows{}
				continue
			}
			at.held, sprints[n] = s.Steps, *s
			b.rows, b.symbols = append(b.rows, s.Lo, s.Hi), append(b.symbols, symbol, symbol)
			n++
		}
		ix.set.cache.Count(2*steps, 0)
		if err := ix.step(b, bidi.Left, b.rows, b.symbols, false); err != nil {
			return err
		}
		sprints = sprints[:n]
		for i := range sprints {
			sprints[i].Lo, sprints[i].Hi = b.rows[2*i], b.rows[2*i+1]
		}
	}
	return nil
}

// startSprints fills b.sprints, and b.progress.
func (ix *Index) startSprints(b *batch, words *wordTable, patterns [][]byte) {
	b.sprints, b.progress, b.missed = resize(b.sprints, len(patterns)), resize(b.progress, len(patterns)), resize(b.missed, len(patterns))
	length := int32(maxPacked + 1)
	if words != nil {
		length = int32(words.length)
	}
	for i, pattern := range patterns {
		bases, n := ix.packBases(pattern)
		b.sprints[i] = rankselect.Search{Hi: ix.Rows, Bases: bases, Steps: n, Tag: int32(i)}
		b.missed[i] = int32(3 * (bases & (1<<(2*length) - 1)))
	}
	if words != nil {
		mem.Prefetch(words.intervals, b.missed, 0)
	}
	for i, pattern := range patterns {
		s := &b.sprints[i]
		rest := int32(len(pattern)) - s.Steps
		if s.Steps >= length {
			w := words.at(s.Bases & (1<<(2*length) - 1))
			s.Lo, s.Hi, s.Bases, s.Steps = w.Lo, w.Lo+w.Width, s.Bases>>(2*length), s.Steps-length
		} else if s.Steps > 0 {
			symbol := ix.firstWordSymbol() + uint16(s.Bases&3)
			s.Lo, s.Hi, s.Bases, s.Steps = ix.cArray[symbol], ix.cArray[symbol+1], s.Bases>>2, s.Steps-1
		}
		b.progress[i] = progress{held: s.Steps, rest: rest}
	}
}

// maxPacked is how many bases fit a word.
const maxPacked = 32

// packBases returns as many bases from the end of a pattern as fit a word, the last
// in its lowest bits, and their number.
func (ix *Index) packBases(pattern []byte) (bases uint64, n int32) {
	const ones = 0x0101010101010101
	for ; n < maxPacked && len(pattern) >= 8; n, pattern = n+8, pattern[:len(pattern)-8] {
		// In either case, bits 1 and 2 of A, C, G and T are a Gray code of 0 to 3.
		letters := binary.BigEndian.Uint64(pattern[len(pattern)-8:])
		hi := letters >> 2 & ones
		lo := letters>>1&ones ^ hi
		if letters&^(0x20*ones) != 'A'*ones+('C'-'A')*lo+('G'-'A')*hi+('T'+'A'-'C'-'G')*(lo&hi) {
			break
		}
		x := lo | hi<<1
		x = (x | x>>6) & 0x000f000f000f000f
		bases |= x * (1<<48 | 1<<36 | 1<<24 | 1<<12) >> 48 << (2 * n & 63)
	}
	for i := len(pattern) - 1; n < maxPacked && i >= 0 && ix.baseOf(pattern[i]) < 4; i, n = i-1, n+1 {
		bases |= uint64(ix.baseOf(pattern[i])) << (2 * n & 63)
	}
	return bases, n
}
