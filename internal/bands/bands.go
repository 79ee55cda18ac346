// Package bands lets queries wait for their pages, when those do not fit in memory.
//
// The rows of a BWT are cut into bands, each query waits in the band of its row, and
// the bands take turns in order. All queries of a band thus share the reading of its
// pages. A step leads to a later band half of the time, so one pass over the pages
// gives each query two steps.
package bands

import (
	"math/bits"
	"slices"
)

const (
	// leastPages is the least that a band holds, so that neighbouring pages are read
	// together.
	leastPages = 32
	mostBands  = 64
	// BundleLen is how many queries a queue grows by. Bundles pass from band to band,
	// so the queues take little more memory than the queries do.
	BundleLen = 128
)

// Shift returns the binary logarithm of the rows in a band.
func Shift(rows, pageRows uint64) uint {
	return uint(bits.Len64(max(rows/mostBands, leastPages*pageRows-1)))
}

// Queues holds queries by band. The zero value has no bands.
type Queues[Q any] struct {
	queues  [][][]Q // by band, in bundles
	spare   [][]Q
	waiting int
	current int // the band whose turn it is
}

// Reset makes so many empty bands. It keeps the memory of earlier ones.
func (b *Queues[Q]) Reset(bands int) {
	for i, queue := range b.queues {
		b.spare = append(b.spare, queue...)
		b.queues[i] = queue[:0]
	}
	b.queues = slices.Grow(b.queues[:0], bands)[:bands]
	b.waiting = 0
	b.current = 0
}

// Bands returns the number of bands.
func (b *Queues[Q]) Bands() int { return len(b.queues) }

// Len returns how many queries wait.
func (b *Queues[Q]) Len() int { return b.waiting }

// Put adds a copy of a query. A band past the end counts as the last: such a row is
// damage, which the query's next step reports.
func (b *Queues[Q]) Put(band uint64, query *Q) {
	queue := &b.queues[min(band, uint64(len(b.queues)-1))]
	last := len(*queue) - 1
	if last < 0 || len((*queue)[last]) == BundleLen {
		*queue = append(*queue, b.emptyBundle())
		last++
	}
	(*queue)[last] = append((*queue)[last], *query)
	b.waiting++
}

func (b *Queues[Q]) emptyBundle() []Q {
	if len(b.spare) == 0 {
		return make([]Q, 0, BundleLen)
	}
	bundle := b.spare[len(b.spare)-1]
	b.spare = b.spare[:len(b.spare)-1]
	return bundle[:0]
}

// Take appends about most queries, or fewer, from the next band that has any, and
// returns that band. Some query must be waiting. A band keeps its turn until it is empty.
func (b *Queues[Q]) Take(dst []Q, most int) (_ []Q, band int) {
	for len(b.queues[b.current]) == 0 {
		b.current = (b.current + 1) % len(b.queues)
	}
	band = b.current
	dst = slices.Grow(dst, min(most, len(b.queues[band])*BundleLen)+BundleLen)
	queue := b.queues[band]
	for len(queue) > 0 && len(dst) < most {
		bundle := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		dst = append(dst, bundle...)
		b.waiting -= len(bundle)
		b.spare = append(b.spare, bundle)
	}
	b.queues[band] = queue
	if len(queue) == 0 {
		b.current = (band + 1) % len(b.queues)
	}
	return dst, band
}
