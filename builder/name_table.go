package builder

import (
	"context"
	"hash/maphash"
	"math/bits"

	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A nameTable maps names to new documents. It may hold millions, so it has no pointer for each, which
// a Go map with string keys would make the garbage collector follow. The zero value is empty.
type nameTable struct {
	// slots is a hash table with linear probing, at most half full. A slot has the high half of a name's
	// hash, and in its low half the number of its entry, counting from 1. An empty slot is 0.
	slots   []uint64
	entries []nameEntry
	names   []byte // end to end
}

type nameEntry struct {
	newDocument
	nameEnd int // its name starts where the previous entry's ends
}

const slotEntryMask = 1<<32 - 1

var nameSeed = maphash.MakeSeed()

// get returns the document that has a name.
func (t *nameTable) get(name string) (newDocument, bool) {
	if len(t.slots) == 0 {
		return newDocument{}, false
	}
	slot, _ := t.find(name)
	if *slot == 0 {
		return newDocument{}, false
	}
	return t.entries[*slot&slotEntryMask-1].newDocument, true
}

// prefetch starts to load the slots of the first few of the names [from, to). In a large table, waiting for them one
// by one takes longer than all else.
func (t *nameTable) prefetch(from, to int, name func(i int) string) {
	if len(t.slots) == 0 {
		return
	}
	var places [prefetchedNames]int32
	n := min(to-from, len(places))
	for i := range n {
		places[i] = int32(maphash.String(nameSeed, name(from+i)) >> 32 & uint64(len(t.slots)-1))
	}
	mem.Prefetch(t.slots, places[:n], 0)
}

// prefetchedNames is how many names prefetch takes at once.
const prefetchedNames = 16

// set gives a name to a document, and takes it from any other.
func (t *nameTable) set(name string, doc newDocument) {
	t.reserve(1)
	slot, hash := t.find(name)
	if *slot != 0 {
		t.entries[*slot&slotEntryMask-1].newDocument = doc
		return
	}
	t.names = append(mem.Double(t.names, len(name)), name...)
	t.entries = append(t.entries, nameEntry{doc, len(t.names)})
	*slot = hash | uint64(len(t.entries))
}

// find returns the slot that has a name, or the empty one where it belongs, and the high half of its hash.
func (t *nameTable) find(name string) (slot *uint64, hash uint64) {
	hash = maphash.String(nameSeed, name) &^ slotEntryMask
	for i := hash >> 32; ; i++ {
		slot = &t.slots[i&uint64(len(t.slots)-1)]
		if *slot == 0 || *slot&^slotEntryMask == hash && string(t.nameOf(*slot&slotEntryMask-1)) == name {
			return slot, hash
		}
	}
}

func (t *nameTable) nameOf(entry uint64) []byte {
	start := 0
	if entry > 0 {
		start = t.entries[entry-1].nameEnd
	}
	return t.names[start:t.entries[entry].nameEnd]
}

// reserveFor makes room for a batch of n names, which saves growing step by step.
func (t *nameTable) reserveFor(threads, n int, name func(i int) string) {
	if n < manyNames {
		return
	}
	// Mapping fresh memory takes longer than filling it, so two threads share that.
	_ = parallel.Each(context.Background(), threads, 2, func(_ context.Context, task int) error {
		if task == 0 {
			t.reserve(n)
			return nil
		}
		bytes := 0
		for i := range n {
			bytes += len(name(i))
		}
		t.names = mem.Double(t.names, bytes)
		return nil
	})
}

// manyNames is the size of a batch from which reserving pays.
const manyNames = 1 << 16

// reserve makes room for n more names, apart from their bytes.
func (t *nameTable) reserve(n int) {
	t.entries = mem.Double(t.entries, n)
	needed := 2 * (len(t.entries) + n)
	if needed <= len(t.slots) {
		return
	}
	old := t.slots
	t.slots = mem.Large[uint64](max(1<<bits.Len(uint(needed-1)), 16))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> 32
		for t.slots[i&mask] != 0 {
			i++
		}
		t.slots[i&mask] = slot
	}
}
