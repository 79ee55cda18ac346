package suffixsort

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/mem"
)

// ranks has a slot for each two positions of the text, of which at most one is LMS. That slot holds
// twice the rank of the suffix, plus one if its position is odd. Any other slot holds -k, which
// means that k slots can be skipped, this one included.
type ranks []int32

// clear marks some slots as having no LMS position.
func (r ranks) clear(from, to int) {
	slots := r[from:to]
	slots[0] = -1
	for n := 1; n < len(slots); {
		n += copy(slots[n:], slots[:min(n, 1<<10)])
	}
}

// link makes each slot without a rank lead straight to the next slot with one.
func (r ranks) link(ctx context.Context, j *job) error {
	size := j.taskLen(len(r))
	// firstRanked becomes the first slot with a rank from the start of each task on.
	firstRanked := slices.Repeat([]int{len(r)}, len(r)/size+2)
	err := j.eachRange(ctx, len(r), func(from, to int) {
		if i := slices.IndexFunc(r[from:to], func(slot int32) bool { return slot >= 0 }); i >= 0 {
			firstRanked[from/size] = from + i
		}
	})
	if err != nil {
		return err
	}
	for i := len(firstRanked) - 2; i >= 0; i-- {
		firstRanked[i] = min(firstRanked[i], firstRanked[i+1])
	}
	return j.eachRange(ctx, len(r), func(from, to int) {
		slots, link := r[from:to], int32(to-firstRanked[from/size+1])
		for i := len(slots) - 1; i >= 0; i-- {
			empty := slots[i] >> 31
			link = (link - 1) & empty
			slots[i] = slots[i]&^empty | link
		}
	})
}

// nextLMS returns the first LMS position that is at least the given one. There must be one.
func (r ranks) nextLMS(position int) int {
	for i := position / 2; ; {
		slot := int(r[i])
		switch {
		case slot < 0:
			i -= slot
		case 2*i+slot&1 < position:
			i++
		default:
			return 2*i + slot&1
		}
	}
}

// prefetch starts loading the slots at an offset from some positions.
func (r ranks) prefetch(positions []int32, offset int) {
	mem.Prefetch(r[min(offset/2, len(r)-1):], positions, 1)
}

// rankMask is the bits of a key that hold a rank.
const rankMask = 1<<64 - 1<<32

// load makes a key of the rank at an offset from each suffix, and of the suffix's index. It reports
// whether the ranks differ. The caller has prefetched for the first prefetchAhead suffixes.
func (r ranks) load(keys []uint64, suffixes []int32, offset int32) bool {
	var anySet, anyClear int32
	for i, suffix := range suffixes {
		if i%prefetchLen == 0 && i+prefetchAhead < len(suffixes) {
			r.prefetch(part(suffixes, i+prefetchAhead, prefetchLen), int(offset))
		}
		rank := r[(suffix+offset)>>1] >> 1
		anySet, anyClear = anySet|rank, anyClear|^rank
		keys[i] = uint64(rank)<<32 | uint64(i)
	}
	return anySet&anyClear != 0
}

// A rankBatch gathers ranks, so that their slots can be prefetched before they are written.
type rankBatch struct {
	ranks             ranks
	positions, values [256]int32
	n                 int
}

// addGroup gives some suffixes the same rank.
func (b *rankBatch) addGroup(suffixes []int32, rank int32) {
	for _, position := range suffixes {
		b.positions[b.n], b.values[b.n] = position, rank<<1|position&1
		if b.n++; b.n == len(b.positions) {
			b.flush()
		}
	}
}

// addSingles gives up to 64 suffixes consecutive ranks.
func (b *rankBatch) addSingles(suffixes []int32, firstRank int32) {
	if b.n+len(suffixes) >= len(b.positions) {
		b.flush()
	}
	values := b.values[b.n:][:len(suffixes)]
	for i, position := range suffixes {
		values[i] = (firstRank+int32(i))<<1 | position&1
	}
	b.n += copy(b.positions[b.n:], suffixes)
}

func (b *rankBatch) flush() {
	b.ranks.prefetch(b.positions[:b.n], 0)
	for i, position := range b.positions[:b.n] {
		b.ranks[position>>1] = b.values[i]
	}
	b.n = 0
}
