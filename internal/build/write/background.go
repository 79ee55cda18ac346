package write

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
)

// When a chunk is full in the middle of an add, it is sorted in the background, and the caller goes on
// reading its input. Meanwhile a second, smaller chunk takes the place of the first. It has the
// memory that this sort leaves of its budget. When the sort has ended, the content of the second chunk
// moves into the first. So chunks end at the same places as they would without any of this.

// A backgroundSort is a full chunk that is being sorted.
type backgroundSort struct {
	chunk     Chunk
	spareRoom int64 // the memory for the second chunk
	cancel    context.CancelFunc

	done   chan struct{} // closed once record and err are set
	record codec.Segment
	err    error
}

// mostRows bounds the text of the second chunk. The last read may exceed spareRoom by StepBytes.
func (s *backgroundSort) mostRows() uint64 { return uint64(max(s.spareRoom, 0)) + StepBytes }

// sortInBackground is Flush, but may return before the segment is staged.
func (b *Buffer) sortInBackground(ctx context.Context, n int) error {
	if !b.ReadsAhead || b.Unindexed || b.Work.Threads == 1 || n == 0 {
		return b.Flush(ctx, n)
	}
	s := &backgroundSort{chunk: b.Chunk, done: make(chan struct{})}
	job, err := b.Work.newSortJob(ctx, &s.chunk, n)
	if err != nil {
		return err
	}
	s.spareRoom = budget.SpareInSort(len(job.text), job.packedBytes())
	if uint64(cap(b.second)) > 2*s.mostRows() || uint64(b.secondUsed) > s.mostRows() {
		b.second, b.secondUsed = nil, 0
	}
	// If the entry after the first n does not fit the second chunk, it stays in the first, and this call
	// waits for the sort.
	fits := s.chunk.bytesFrom(n) < s.spareRoom
	b.Chunk = Chunk{text: b.second}
	if fits {
		b.Chunk.appendFrom(&s.chunk, n, s.mostRows())
	}

	b.leave()

	// The caller's context may end as soon as its call returns.
	detached, cancel := context.WithCancel(context.WithoutCancel(ctx))
	s.cancel, b.sorting = cancel, s
	go func() {
		defer close(s.done)
		s.record, s.err = job.run(detached)
	}()
	if !fits {
		return b.await(ctx, n)
	}
	return nil
}

// MustWait reports whether a sort is running in the background, and the chunk has used up the memory beside it.
func (b *Buffer) MustWait() bool {
	return b.sorting != nil && b.Chunk.bytesFrom(0) >= b.sorting.spareRoom
}

// Wait ends the sort in the background, if there is one, and stages its segment. Until then, the caller may only
// add to the chunk. If the context ends first, the sort is abandoned. After any error its entries
// are lost, so the caller must not commit.
func (b *Buffer) Wait(ctx context.Context) error {
	if b.sorting == nil {
		return nil
	}
	return b.await(ctx, b.sorting.chunk.Len())
}

// await is Wait for a sort after which the first n entries leave its chunk.
func (b *Buffer) await(ctx context.Context, n int) error {
	s := b.sorting
	defer s.cancel()
	defer context.AfterFunc(ctx, s.cancel)()
	<-s.done

	second := b.Chunk
	b.sorting, b.Chunk = nil, s.chunk
	b.Chunk.dropFirst(n)
	b.Chunk.appendFrom(&second, 0, b.mostRows())
	b.second, b.secondUsed = second.text[:0], max(b.secondUsed, int64(len(second.text)))
	if s.err != nil {
		return cmp.Or(ctx.Err(), s.err)
	}
	b.stageSorted(s.record)
	return nil
}

// abandon stops the sort in the background, if there is one, and drops its result.
func (b *Buffer) abandon() {
	if b.sorting != nil {
		b.sorting.cancel()
		<-b.sorting.done
		b.sorting = nil
	}
}
