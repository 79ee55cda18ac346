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
// saves much. A run-length page lists no rare rows, because they are among its runs. The runs
// replace the digits, uncompressed (2) or as a zstd frame (3).
func (s Settings) EncodeBWT(symbols []uint16, before []uint64) ([]byte, error) {
	page, _, err := s.EncodeBWTWithSize(symbols, before)
	return page, err
}

// EncodeBWTWithSize is EncodeBWT that also estimates the memory which the page takes once it is decoded.
func (s Settings) EncodeBWTWithSize(symbols []uint16, before []uint64) (page []byte, memory int, err error) {
	form, counts, hasRuns := rankselect.ShapeRuns(symbols, before)
	if hasRuns {
		page, err = s.encodeRuns(form, counts)
		memory = decodedSize(form, counts)
	}
	// Runs are always smaller than plain digits, but compressed digits can be smaller still.
	if err == nil && (!hasRuns || tryZstdDigits(digitPage{settings: s, rows: len(symbols), commonest: commonest(counts)})) {
		var plain []byte
		if form, counts, err = rankselect.Shape(symbols, before); err == nil {
			plain, err = s.encodeDigits(form, counts)
		}
		if !hasRuns || len(plain) < len(page) {
			page, plain, memory = plain, page, decodedSize(form, counts)
		}
		pagebuf.Recycle(plain)
		pagebuf.Recycle(form.Digits)
	}
	if err != nil {
		return nil, 0, err
	}
	for symbol, n := range counts {
		before[symbol] += uint64(n)
	}
	return page, memory, nil
}

// decodedSize estimates the memory of a page.
func decodedSize(form rankselect.Form, counts []int) int {
	const pageBytes, symbolBytes, nodeBytes, runBytes = 256, 16, 160, 3
	size := pageBytes + symbolBytes*len(counts) + len(form.Digits)*4/3
	for _, run := range form.Runs {
		size += runBytes * int(max(form.Depths[run.Symbol], 1))
	}
	for _, depth := range form.Depths {
		if depth > 0 {
			size += nodeBytes / 3 // A node has four children.
		}
	}
	return size
}

// appendShape appends all that comes before the digit encoding.
func appendShape(b []byte, form rankselect.Form) []byte {
	for symbol, depth := range form.Depths {
		b = binary.AppendUvarint(b, form.Before[symbol]<<depthBits|uint64(depth))
	}
	b = binary.AppendUvarint(b, uint64(len(form.Rare)))
	lastRow := uint16(0)
	for _, rare := range form.Rare {
		b = binary.AppendUvarint(b, uint64(rare.Row-lastRow))
		b = binary.AppendUvarint(b, uint64(rare.Symbol))
		lastRow = rare.Row
	}
	return b
}

func (s Settings) encodeDigits(form rankselect.Form, counts []int) ([]byte, error) {
	b := appendShape(pagebuf.New(4*len(counts)+4*len(form.Rare)+len(form.Digits)+16), form)
	return appendDigits(b, digitPage{settings: s, digits: form.Digits, rows: form.Rows, commonest: commonest(counts)})
}

func commonest(counts []int) (most int) {
	for _, n := range counts {
		most = max(most, n)
	}
	return most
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

	encoding := r.upTo(zstdRuns)
	stored := r.take(len(r.b))
	err := r.finish(what)
	if err != nil {
		return nil, err
	}
	form := rankselect.Form{Rows: rows, Before: before[:symbols], Depths: depths[:symbols], Rare: rare, Memory: l.Memory}
	scratch := spareDigits.Get().(*[maxDigitBytes]byte)
	defer spareDigits.Put(scratch)
	if encoding < len(digitEncodings) {
		form.Digits, err = digitEncodings[encoding].expand(scratch[:0], stored)
	} else {
		runs := spareRuns.Get().(*[]rankselect.Run)
		defer spareRuns.Put(runs)
		*runs, err = decodeRuns((*runs)[:0], encoding, scratch[:0], stored, symbols)
		form.Runs = *runs
	}
	if err != nil {
		return nil, corrupt(what, err.Error())
	}

	decoded, counts, err := rankselect.NewPage(form)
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
