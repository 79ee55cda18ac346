package write

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// A sortJob turns the first entries of a chunk into a segment.
type sortJob struct {
	*Workspace
	entries        *entryList
	pieces         int // how many of the entries are sorted
	text, metadata []byte
	counts         *letterCounts
	header         codec.Header
	// sameText, if set, is a segment with the same text, whose pages are copied.
	sameText *segment.Segment

	out *Output
}

// newSortJob prepares to sort the first n entries of a chunk.
func (w *Workspace) newSortJob(ctx context.Context, c *Chunk, n int) (j *sortJob, err error) {
	j = &sortJob{Workspace: w, entries: c.settle(), pieces: n}
	last := j.entries.at(n - 1)
	c.text = slices.Grow(c.text, suffixsort.Padding)
	j.text, j.metadata = c.text[:last.end()+1], c.metadata[:last.metadataStart+uint64(last.metadataLen)]
	if j.counts, err = countLetters(ctx, w.Threads, j.text, n); err != nil {
		return nil, err
	}
	var present [256]bool
	for letter, count := range j.counts {
		present[letter] = count > 0
	}
	j.header = codec.NewHeader(w.Settings.Alphabet, &present)
	if j.sortsInPlace() {
		w.memory.packed = mem.Region[byte]{}
	}
	return j, nil
}

// run stages the segment. It may leave the letters of the entries reversed.
func (j *sortJob) run(ctx context.Context) (codec.Segment, error) {
	out := j.NewSegment(uint64(len(j.text)), uint64(j.pieces), j.entries.at(0).doc)
	out.SetHeader(j.header)
	out.UseHelpers()
	j.out = out

	err := out.Pool().All(ctx, j.Threads, j.writeNames, j.writeTable, j.writeText)
	for _, side := range part.Sides(j.Settings) {
		if err == nil {
			err = j.writeDirection(ctx, side)
		}
	}
	if err != nil {
		return codec.Segment{}, err
	}
	return out.Finish(), nil
}

func (j *sortJob) writeText(ctx context.Context) error {
	if j.sameText != nil {
		return j.out.CopyTextOf(ctx, j.sameText)
	}
	return writeBytes(ctx, j.out, j.out.Text(), j.text)
}

func (j *sortJob) writeNames(context.Context) error {
	names := mem.Double(codec.Names(nil), j.pieces)
	for i := range j.pieces {
		if j.entries.at(i).offset == 0 {
			names = append(names, codec.Name{Hash: codec.HashName(j.entries.name(i)), Piece: uint64(i)})
		}
	}
	return writeNames(j.out, names)
}

// writeTable feeds the streams of the pieces and the metadata.
func (j *sortJob) writeTable(ctx context.Context) error {
	table := j.out.Table()
	for i := 0; i < j.pieces && ctx.Err() == nil; i++ {
		table.Add(j.entries.get(i).Piece)
	}
	return cmp.Or(table.Close(), writeBytes(ctx, j.out, j.out.Metadata(), j.metadata))
}

// letterCounts says how often each byte occurs as a letter.
type letterCounts [256]int

// countLetters counts the letters of some pieces, each of which is followed by a zero byte.
func countLetters(ctx context.Context, threads int, text []byte, pieces int) (*letterCounts, error) {
	var adding sync.Mutex
	totals := &letterCounts{0: -pieces}
	return totals, parallel.Ranges(ctx, threads, len(text), StepBytes, func(_ context.Context, from, to int) error {
		// With two tables, the increments for a run of one letter wait less for each other.
		var even, odd [256]int32
		rest := text[from:to]
		for ; len(rest) >= 2; rest = rest[2:] {
			even[rest[0]]++
			odd[rest[1]]++
		}
		for _, letter := range rest {
			even[letter]++
		}
		adding.Lock()
		defer adding.Unlock()
		for letter := range totals {
			totals[letter] += int(even[letter] + odd[letter])
		}
		return nil
	})
}

// writeBytes feeds a stream all of its bytes, and closes it.
func writeBytes(ctx context.Context, out *Output, stream Stream[[]byte], all []byte) error {
	for run := range slices.Chunk(all, StepBytes) {
		stream.Add(run)
		if out.Err() != nil || ctx.Err() != nil {
			break
		}
	}
	return cmp.Or(stream.Close(), ctx.Err())
}
