// Package planes holds nucleotide text as bit planes, so that a scan tests 64
// positions with one instruction.
package planes

// A Text is Len letters. Letter i is bit i%64 of word i/64 in each plane:
// Hi and Lo spell 0 to 3 for A, C, G and T. Base is set where the letter is one
// of those four. Elsewhere, and past Len, all three planes are 0.
type Text struct {
	Lo, Hi, Base []uint64
	Len          int
}

// Reset makes t a text of n letters, none of them a base, and keeps its memory.
func (t *Text) Reset(n int) {
	words := (n + 63) / 64
	for _, p := range []*[]uint64{&t.Lo, &t.Hi, &t.Base} {
		*p = append((*p)[:0], make([]uint64, words)...)
	}
	t.Len = n
}

// codes has a letter's Lo, Hi and Base bits in bits 0, 8 and 16.
var codes = func() (t [256]uint32) {
	for i, letters := range []string{"Aa", "Cc", "Gg", "TtUu"} {
		for _, b := range []byte(letters) {
			t[b] = uint32(i&1 | i>>1<<8 | 1<<16)
		}
	}
	return t
}()

// Set fills t from letters of either case, and reads U as T.
func (t *Text) Set(letters []byte) {
	t.Reset(len(letters))
	put := func(at int, x uint32) {
		w, s := at>>6, at&63
		t.Lo[w] |= uint64(x&0xff) << s
		t.Hi[w] |= uint64(x>>8&0xff) << s
		t.Base[w] |= uint64(x>>16) << s
	}
	i := 0
	for ; i+8 <= len(letters); i += 8 {
		b := letters[i : i+8]
		put(i, codes[b[0]]|codes[b[1]]<<1|codes[b[2]]<<2|codes[b[3]]<<3|
			codes[b[4]]<<4|codes[b[5]]<<5|codes[b[6]]<<6|codes[b[7]]<<7)
	}
	for ; i < len(letters); i++ {
		put(i, codes[letters[i]])
	}
}

// Clear makes letters [from, to) something other than a base.
func (t *Text) Clear(from, to int) {
	for from < to {
		n := min(to-from, 64-from&63)
		mask := (uint64(1)<<n - 1) << (from & 63)
		t.Lo[from>>6] &^= mask
		t.Hi[from>>6] &^= mask
		t.Base[from>>6] &^= mask
		from += n
	}
}
