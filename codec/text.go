package codec

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/ixstore/ixstore/internal/pagebuf"
	"github.com/ixstore/ixstore/internal/zstdframe"
)

// A Text is a decoded block of text or metadata. A separator is a zero byte.
type Text struct {
	// Lo and Hi are the bit planes of a DNA block, 0 to 3 for A, C, G and T, and
	// Others lists where it has something else. They are read-only.
	Lo, Hi []uint64
	Others []Run

	raw []byte
	// lower and uracil are the offsets at which lower case, and U for T, are
	// switched on and off in turn.
	lower, uracil []int32
}

// A Run is one letter repeated over [Start, End).
type Run struct {
	Start, End int32
	Letter     byte
}

// EncodeBlock encodes a block of any bytes, as a zstd frame.
func EncodeBlock(b []byte) ([]byte, error) { return zstdframe.Compress(nil, b) }

// DecodeMetadata is the inverse of [EncodeBlock] for a block of metadata.
func (l Layout) DecodeMetadata(b []byte, page uint64) (*Text, error) {
	return l.decodeBlock(b, l.itemsIn(PartMetadata, page))
}

func (l *Layout) decodeBlock(b []byte, n int) (*Text, error) {
	// zstd copies in wide strides if it has some room past the end.
	const slack = 64
	memory := bytesOf(l.words((n + slack) / 8))
	raw, err := zstdframe.Expand(memory[:0], b)
	if err != nil {
		return nil, corrupt("block", err.Error())
	}
	if len(raw) != n {
		return nil, corrupt("block", "it has the wrong length")
	}
	return &Text{raw: raw}, nil
}

// EncodeText encodes a block of text. Outside DNA, that is a zstd frame. DNA
// takes two bits a base, and a store without text keeps only the spelling:
//
//	|<-------- spelling -------->|
//	+------------+---------------+------+---------------------+----+----+
//	| lower case | U for T       | runs | gap, length, letter | lo | hi |
//	+------------+---------------+------+---------------------+----+----+
//
// Each half of the spelling is a count and the gaps between its switches. The
// planes are little-endian 64-bit words, and all else is uvarints.
func (s Settings) EncodeText(text []byte) ([]byte, error) {
	if s.Alphabet != DNA && !s.NoText {
		return zstdframe.CompressText(text)
	}
	t := split(text, s.Alphabet)
	b := pagebuf.New(len(text)/4 + 64)
	for _, switches := range [][]int32{t.lower, t.uracil} {
		b = binary.AppendUvarint(b, uint64(len(switches)))
		last := int32(0)
		for _, at := range switches {
			b, last = binary.AppendUvarint(b, uint64(at-last)), at
		}
	}
	if s.NoText {
		return b, nil
	}
	b = binary.AppendUvarint(b, uint64(len(t.Others)))
	end := int32(0)
	for _, r := range t.Others {
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(r.Start-end)), uint64(r.End-r.Start))
		b, end = binary.AppendUvarint(b, uint64(r.Letter)), r.End
	}
	for _, plane := range [][]uint64{t.Lo, t.Hi} {
		for _, w := range plane {
			b = binary.LittleEndian.AppendUint64(b, w)
		}
	}
	return b, nil
}

// DecodeText is the inverse of [Settings.EncodeText].
func (l Layout) DecodeText(b []byte, page uint64) (*Text, error) {
	n := l.itemsIn(PartText, page)
	if l.Alphabet != DNA && !l.NoText {
		return l.decodeBlock(b, n)
	}
	r, t := reader{b: b}, &Text{}
	for _, switches := range []*[]int32{&t.lower, &t.uracil} {
		*switches = make([]int32, r.upTo(n))
		at := 0
		for i := range *switches {
			at += r.upTo(n - at)
			(*switches)[i] = int32(at)
		}
	}
	if l.NoText {
		return t, r.finish("spelling")
	}
	t.Others = make([]Run, r.upTo(n))
	end := 0
	for i := range t.Others {
		start := end + r.upTo(n-end)
		end = start + r.upTo(n-start)
		t.Others[i] = Run{int32(start), int32(end), byte(r.upTo(255))}
	}
	words := l.words((n + 63) / 64 * 2)
	readWords(words, r.take(8*len(words)))
	t.Lo, t.Hi = words[:len(words)/2], words[len(words)/2:]
	return t, r.finish("text block")
}

// Size returns the bytes of memory that t takes.
func (t Text) Size() int {
	return cap(t.raw) + 16*len(t.Lo) + 12*len(t.Others) + 4*(len(t.lower)+len(t.uracil)) + 160
}

// spread has bit i of its index in byte i.
var spread = func() (t [256]uint64) {
	for x := range t {
		for i := range 8 {
			t[x] |= uint64(x>>i&1) << (8 * i)
		}
	}
	return t
}()

// Append appends the block's bytes [from, to). DNA comes out in canonical
// letters, which [Text.Respell] turns into those that were added.
func (t *Text) Append(dst []byte, from, to int) []byte {
	if t == nil || from >= to || t.Lo == nil && t.raw == nil {
		return dst
	}
	if t.Lo == nil {
		return append(dst, t.raw[from:to]...)
	}
	n := len(dst)
	dst = slices.Grow(dst, to-from)[:n+to-from]
	out := dst[n:]
	for at := from; at < to; {
		lo, hi := t.Lo[at>>6]>>(at&63), t.Hi[at>>6]>>(at&63)
		end := min(at|63+1, to)
		for ; at+8 <= end; at += 8 {
			const ones = 0x0101010101010101
			l, h := spread[byte(lo)], spread[byte(hi)]
			binary.LittleEndian.PutUint64(out[at-from:], 'A'*ones+('C'-'A')*l+('G'-'A')*h+('T'+'A'-'C'-'G')*(l&h))
			lo, hi = lo>>8, hi>>8
		}
		for ; at < end; at++ {
			out[at-from] = "ACGT"[lo&1|hi&1<<1]
			lo, hi = lo>>1, hi>>1
		}
	}
	first := sort.Search(len(t.Others), func(i int) bool { return int(t.Others[i].End) > from })
	for _, r := range t.Others[first:] {
		if int(r.Start) >= to {
			break
		}
		for i := max(int(r.Start), from); i < min(int(r.End), to); i++ {
			out[i-from] = r.Letter
		}
	}
	return dst
}
