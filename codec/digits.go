package codec

import "github.com/ixstore/ixstore/internal/zstdframe"

// The digits are the bulk of a BWT page. A page stores them in one of the encodings
// below, after a byte with that encoding's number.

// digitEncodings lists the encodings by their number on disk. A new one takes the
// number after those in runs.go, and needs a new format version.
var digitEncodings = [...]digitEncoding{
	plainDigits: {expand: expandPlainDigits},
	1:           {try: tryZstdDigits, encode: zstdframe.Compress, keep: keepZstdDigits, expand: zstdframe.Expand},
}

// plainDigits is the encoding of a page that keeps no other, so it is never tried.
const plainDigits = 0

// A digitEncoding is one way to store the digits.
type digitEncoding struct {
	// try reports whether it is worth the time to encode the page this way.
	try func(page digitPage) bool
	// encode appends the stored form of the digits to dst.
	encode func(dst, digits []byte) ([]byte, error)
	// keep reports whether the result is small enough to pay for expanding it at
	// each cold read. Its size includes the encoding's number.
	keep func(page digitPage, size int) bool
	// expand is the inverse of encode. It returns its input, or appends to scratch. The
	// caller checks the length of the result.
	expand func(scratch, stored []byte) ([]byte, error)
}

// A digitPage is what the choice of an encoding depends on.
type digitPage struct {
	settings  Settings
	digits    []byte
	rows      int
	commonest int // how many rows have the commonest symbol
}

// appendDigits appends the number of the first encoding that is tried and kept, and
// then the digits in that encoding.
func appendDigits(dst []byte, page digitPage) ([]byte, error) {
	for number, encoding := range digitEncodings {
		if number == plainDigits || !encoding.try(page) {
			continue
		}
		encoded, err := encoding.encode(append(dst, byte(number)), page.digits)
		if err != nil {
			return nil, err
		}
		if encoding.keep(page, len(encoded)-len(dst)) {
			return encoded, nil
		}
	}
	dst = append(dst, plainDigits)
	return append(dst, page.digits...), nil
}

func expandPlainDigits(_, stored []byte) ([]byte, error) { return stored, nil }

// Decompressing triples the cost of a cold read. A store without text has chosen
// space over time, and takes any saving of a tenth. Any other pays only to shrink a
// page fourfold, and looks for that only where one symbol fills most of the page.

func tryZstdDigits(page digitPage) bool {
	return page.settings.NoText || page.commonest > page.rows/8*7
}

func keepZstdDigits(page digitPage, size int) bool {
	if page.settings.NoText {
		return size <= len(page.digits)/10*9
	}
	return size <= len(page.digits)/4
}
