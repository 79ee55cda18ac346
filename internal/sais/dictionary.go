package sais

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/ixstore/ixstore/internal/mem"
)

// Real texts have few different LMS substrings: a genome some thousands. Looking
// each up in a hash table and sorting the different ones reads the text in order,
// where inducing their order reads it twice at random and naming a third time.

// A word is one of the different substrings.
type word struct{ start, length int32 }

// A slot is a word in the hash table.
type slot struct {
	// key has up to seven symbols and their number, or else a hash and a top byte
	// of 255. It is 0 in a free slot.
	key    [2]uint32
	number int32
	_      int32
}

// A dictionary lives in the part of the suffix array that is still unused.
type dictionary struct {
	text   []byte
	words  []word
	slots  []slot // their number is a power of two, and their capacity the limit
	shift  uint
	factor uint64
	seed   maphash.Seed
}

// carve returns the first n elements' worth of memory, and the rest.
func carve[T word | slot | sortKey | run](memory []int32, n int) (part []T, rest []int32) {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), n), memory[n*int(unsafe.Sizeof(part[0]))/4:]
}

func (d *dictionary) key(w word) uint64 {
	if w.length < 8 && int(w.start)+8 <= len(d.text) {
		return binary.LittleEndian.Uint64(d.text[w.start:])&(1<<(8*w.length&63)-1) | uint64(w.length)<<56
	}
	return d.rareKey(w)
}

func (d *dictionary) rareKey(w word) uint64 {
	if w.length >= 8 {
		return maphash.Bytes(d.seed, d.spell(w)) | 255<<56
	}
	b := [8]byte{7: byte(w.length)}
	copy(b[:], d.spell(w))
	return binary.LittleEndian.Uint64(b[:])
}

func (d *dictionary) spell(w word) []byte { return d.text[w.start : w.start+w.length] }

func (d *dictionary) home(key uint64) int32 {
	return int32((key ^ key>>29) * d.factor >> (d.shift & 63))
}

// find returns the slot of a word, or the free one where it belongs.
func (d *dictionary) find(w word, key uint64) *slot {
	for i := int(d.home(key)); ; i++ {
		s := &d.slots[i&(len(d.slots)-1)]
		k := uint64(s.key[0]) | uint64(s.key[1])<<32
		if k == key && (w.length < 8 || bytes.Equal(d.spell(w), d.spell(d.words[s.number]))) || k == 0 {
			return s
		}
	}
}

func (s *slot) set(key uint64, number int) {
	s.key, s.number = [2]uint32{uint32(key), uint32(key >> 32)}, int32(number)
}

func (d *dictionary) resize(slots int) {
	d.slots, d.shift = d.slots[:slots], uint(64-bits.Len(uint(slots-1)))
	clear(d.slots)
	for i, w := range d.words {
		key := d.key(w)
		d.find(w, key).set(key, i)
	}
}

// add enters a new word at a free slot, and reports whether there was room.
func (d *dictionary) add(w word, key uint64, s *slot) bool {
	if len(d.words) == cap(d.words) {
		return false
	}
	s.set(key, len(d.words))
	if d.words = append(d.words, w); 4*len(d.words) > len(d.slots) && len(d.slots) < cap(d.slots) {
		d.resize(min(4*len(d.slots), cap(d.slots)))
	}
	return true
}

// reduceByLookup is reduce for a text of bytes. It reports false if the text has
// too many different LMS substrings.
func (l *level[S]) reduceByLookup() (m, names int, ok bool) {
	sa := l.sa
	if unsafe.Sizeof(l.text[0]) != 1 || len(sa) < 64 {
		return 0, 0, false
	}
	// The numbers of the words take at most the second half of sa.
	most := 1 << (bits.Len(uint(len(sa)/11)) - 1)
	d := dictionary{text: unsafe.Slice((*byte)(unsafe.Pointer(&l.text[0])), len(sa)), factor: rand.Uint64() | 1, seed: maphash.MakeSeed()}
	words, spare := carve[word](sa, most/4*3)
	d.words = words[:0]
	d.slots, _ = carve[slot](spare, most)
	d.resize(min(most, 1<<12))

	// A substring that starts with a separator is unlike any other. Those are
	// counted from the right, and numbered below zero.
	at, next, separators := len(sa), int32(len(sa)-1), int32(0)
	for positions := range l.lms() {
		for chunk := range slices.Chunk(positions, block) {
			var (
				found [block]word
				keys  [block]uint64
				homes [block]int32
			)
			for i, p := range chunk {
				found[i], next = word{p, next - p + 1}, p
				keys[i] = d.key(found[i])
				homes[i] = 4 * d.home(keys[i])
			}
			mem.Prefetch(spare, homes[:len(chunk)], 0)
			for i, w := range found[:len(chunk)] {
				if at--; d.text[w.start] == 0 {
					separators++
					sa[at] = -separators
				} else if s := d.find(w, keys[i]); s.key[1] != 0 {
					sa[at] = s.number
				} else if sa[at] = int32(len(d.words)); !d.add(w, keys[i], s) {
					return 0, 0, false
				}
			}
		}
	}
	d.rank(spare)
	for i, number := range sa[at:] {
		if number >= 0 {
			number = d.words[number].start
		}
		sa[at+i] = separators + number
	}
	return len(sa) - at, len(d.words) + int(separators), true
}

// A sortKey has the first symbols of a word, with the greatest byte past its end.
type sortKey struct {
	head   [2]uint32
	number int32
}

// rank replaces the start of each word by its rank. A word that another goes on
// from is the greater, because it ends with an S suffix where that has an L suffix.
func (d *dictionary) rank(spare []int32) {
	keys, _ := carve[sortKey](spare, len(d.words))
	for i, w := range d.words {
		head := [8]byte{255, 255, 255, 255, 255, 255, 255, 255}
		copy(head[:], d.spell(w))
		keys[i] = sortKey{[2]uint32{binary.BigEndian.Uint32(head[:]), binary.BigEndian.Uint32(head[4:])}, int32(i)}
	}
	slices.SortFunc(keys, func(a, b sortKey) int {
		if a.head != b.head {
			return cmp.Compare(uint64(a.head[0])<<32|uint64(a.head[1]), uint64(b.head[0])<<32|uint64(b.head[1]))
		}
		x, y := d.spell(d.words[a.number]), d.spell(d.words[b.number])
		n := min(len(x), len(y))
		return cmp.Or(bytes.Compare(x[:n], y[:n]), len(y)-len(x))
	})
	for rank, k := range keys {
		d.words[k.number].start = int32(rank)
	}
}
