package codec

import (
	"encoding/binary"
	"sync"

	"github.com/ixstore/ixstore/internal/pagebuf"
	"github.com/ixstore/ixstore/rankselect"
)

// A symbol's depth takes the low bits of the number that holds its count.
const (
	depthBits = 3
	depthMask = 1<<depthBits - 1
)

// maxDigitBytes holds the digits of a page whose rows have eight bits each, and more.
const maxDigitBytes = 80 << 10

// spareDigits hold expanded digits for a moment.
var spareDigits = sync.Pool{New: func() any { return new([maxDigitBytes]byte) }}

// EncodeBWT encodes a page of a BWT. Each element of before is a symbol's count
// in the earlier pages; the counts of this page are added to them.
//
//	+------------------------+-----------+---------------------+------------+--------+
//	| for each symbol:       | rare rows | for each rare row:  | digit      | digits |
//	| count before<<3|depth  |           | gap, symbol         | encoding   |        |
//	+------------------------+-----------+---------------------+------------+--------+
//
// All but the digits are uvarints; [rankselect.Form] describes the fields. The
// counts inside the lines are not stored: deriving them costs no more than
// checking them would. The digits are plain (0), or a zstd frame (1) where that
// saves much.
func (s Settings) EncodeBWT(symbols []uint16, before []uint64) ([]byte, error) {
	form, counts, err := rankselect.Shape(symbols, before)
	if err != nil {
		return nil, err
	}
	defer pagebuf.Recycle(form.Digits)
	b := pagebuf.New(4*len(before) + 4*len(form.Rare) + len(form.Digits) + 16)
	commonest := 0
	for symbol, n := range counts {
		b = binary.AppendUvarint(b, before[symbol]<<depthBits|uint64(form.Depths[symbol]))
		before[symbol] += uint64(n)
		commonest = max(commonest, n)
	}
	b = binary.AppendUvarint(b, uint64(len(form.Rare)))
	lastRow := uint16(0)
	for _, rare := range form.Rare {
		b = binary.AppendUvarint(b, uint64(rare.Row-lastRow))
		b = binary.AppendUvarint(b, uint64(rare.Symbol))
		lastRow = rare.Row
	}
	return appendDigits(b, digitPage{
		settings:  s,
		digits:    form.Digits,
		rows:      len(symbols),
		commonest: commonest,
	})
}

// DecodeBWT is the inverse of [Settings.EncodeBWT]. It adds the C-array to the
// counts, so that the page's Occ is the LF mapping, and it makes sure that no
// Occ leaves its symbol's rows.
func (l Layout) DecodeBWT(b []byte, page uint64, cArray []uint64) (*rankselect.Page, error) {
	const what = "BWT page"
	symbols := len(cArray) - 1
	if symbols < 0 || symbols > rankselect.MaxSymbols {
		return nil, corrupt(what, "the alphabet's size is out of range")
	}
	r := reader{b: b}
	rows := l.itemsIn(PartBWT, page)

	var before [rankselect.MaxSymbols]uint64
	var depths [rankselect.MaxSymbols]uint8
	rowsBefore := uint64(0)
	for symbol := range symbols {
		packed := r.uvarint()
		count := packed >> depthBits
		before[symbol] = cArray[symbol] + count
		depths[symbol] = uint8(packed & depthMask)
		rowsBefore += count
	}

	// The page's length bounds what a damaged number can make us allocate.
	rareRows := r.upTo(min(rows, len(b)))
	rare := make([]rankselect.Rare, rareRows)
	row := 0
	for i := range rare {
		row += r.upTo(rows - 1 - row)
		symbol := r.upTo(symbols)
		rare[i] = rankselect.Rare{Row: uint16(row), Symbol: uint16(symbol)}
	}

	encoding := r.upTo(len(digitEncodings) - 1)
	stored := r.take(len(r.b))
	err := r.finish(what)
	if err != nil {
		return nil, err
	}
	scratch := spareDigits.Get().(*[maxDigitBytes]byte)
	defer spareDigits.Put(scratch)
	digits, err := digitEncodings[encoding].expand(scratch[:0], stored)
	if err != nil {
		return nil, corrupt(what, err.Error())
	}

	decoded, counts, err := rankselect.NewPage(rankselect.Form{
		Rows:   rows,
		Before: before[:symbols],
		Depths: depths[:symbols],
		Rare:   rare,
		Digits: digits,
		Memory: l.Memory,
	})
	if err != nil {
		return nil, corrupt(what, err.Error())
	}
	firstRow := page << l.PageBits
	for symbol, n := range counts {
		if before[symbol]+uint64(n) > cArray[symbol+1] || rowsBefore != firstRow {
			return nil, corrupt(what, "its counts do not match the segment's")
		}
	}
	return decoded, nil
}
