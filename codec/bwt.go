package codec

import (
	"encoding/binary"

	"github.com/ixstore/ixstore/rankselect"
)

// EncodeBWT encodes a page of a BWT. Each element of before is a symbol's count
// in the earlier pages; the counts of this page are added to them.
//
//	+------------------------+-----------+---------------------+------------+--------+
//	| for each symbol:       | rare rows | for each rare row:  | compressed | digits |
//	| count before<<3|depth  |           | gap, symbol         | (0 or 1)   |        |
//	+------------------------+-----------+---------------------+------------+--------+
//
// All but the digits are uvarints; [rankselect.Form] describes the fields. The
// counts inside the lines are not stored: deriving them costs no more than
// checking them would. The digits are a zstd frame where that saves much.
func (s Settings) EncodeBWT(symbols []uint16, before []uint64) ([]byte, error) {
	f, counts, err := rankselect.Shape(symbols, before)
	if err != nil {
		return nil, err
	}
	b := make([]byte, 0, 4*len(before)+4*len(f.Rare)+len(f.Digits)+16)
	commonest := 0
	for symbol, n := range counts {
		b = binary.AppendUvarint(b, before[symbol]<<3|uint64(f.Depths[symbol]))
		before[symbol] += uint64(n)
		commonest = max(commonest, n)
	}
	b = binary.AppendUvarint(b, uint64(len(f.Rare)))
	last := uint16(0)
	for _, r := range f.Rare {
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(r.Row-last)), uint64(r.Symbol))
		last = r.Row
	}
	// Decompressing triples the cost of a cold read. A store without text has
	// chosen space over time; any other pays only to shrink a page fourfold.
	if s.NoText || commonest > len(symbols)/8*7 {
		worthwhile := len(f.Digits) / 4
		if s.NoText {
			worthwhile = len(f.Digits) / 10 * 9
		}
		z, err := compress(append(b, 1), f.Digits)
		if err != nil || len(z)-len(b) <= worthwhile {
			return z, err
		}
	}
	return append(append(b, 0), f.Digits...), nil
}

// DecodeBWT is the inverse of [Settings.EncodeBWT]. It adds the C-array to the
// counts, so that the page's Occ is the LF mapping, and it makes sure that no
// Occ leaves its symbol's rows.
func (l Layout) DecodeBWT(b []byte, page uint64, cArray []uint64) (*rankselect.Page, error) {
	const what = "BWT page"
	sigma := len(cArray) - 1
	r := reader{b: b}
	var before [rankselect.MaxSymbols]uint64
	var depths [rankselect.MaxSymbols]uint8
	if sigma < 0 || sigma > len(before) {
		return nil, corrupt(what, "the alphabet's size is out of range")
	}
	f := rankselect.Form{Rows: l.itemsIn(PartBWT, page), Before: before[:sigma], Depths: depths[:sigma], Memory: l.Memory}
	sum := uint64(0)
	for s := range sigma {
		v := r.uvarint()
		before[s], depths[s] = cArray[s]+v>>3, uint8(v&7)
		sum += v >> 3
	}
	f.Rare = make([]rankselect.Rare, r.upTo(min(f.Rows, len(b))))
	row := 0
	for i := range f.Rare {
		row += r.upTo(f.Rows - 1 - row)
		f.Rare[i] = rankselect.Rare{Row: uint16(row), Symbol: uint16(r.upTo(sigma))}
	}
	compressed := r.upTo(1) == 1
	f.Digits = r.take(len(r.b))
	err := r.finish(what)
	if err != nil {
		return nil, err
	}
	if compressed {
		if f.Digits, err = expand(f.Digits, f.Rows/2); err != nil {
			return nil, corrupt(what, err.Error())
		}
	}
	p, counts, err := rankselect.NewPage(f)
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	for s, n := range counts {
		if before[s]+uint64(n) > cArray[s+1] || sum != page<<l.PageBits {
			return nil, corrupt(what, "its counts do not match the segment's")
		}
	}
	return p, nil
}
