package codec

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"sync"

	"github.com/ixstore/ixstore/internal/zstdframe"
	"github.com/ixstore/ixstore/rankselect"
)

// A run-length page stores one uvarint for each run: its length minus one, followed by its symbol in as
// few bits as the segment's alphabet needs. These numbers follow those of [digitEncodings].
const (
	plainRuns = 2
	zstdRuns  = 3
)

var spareRuns = sync.Pool{New: func() any { return new([]rankselect.Run) }}

func symbolBits(symbols int) int { return bits.Len(uint(max(symbols, 1) - 1)) }

func (s Settings) encodeRuns(form rankselect.Form, counts []int) ([]byte, error) {
	b := appendShape(make([]byte, 0, 4*len(counts)+2*len(form.Runs)+16), form)
	start := len(b)
	b = append(b, plainRuns)
	shift := symbolBits(len(counts))
	for _, run := range form.Runs {
		b = binary.AppendUvarint(b, uint64(run.Extra)<<shift|uint64(run.Symbol))
	}
	// Try zstd only if it would be tried on this page's digits, since the smaller encoding is kept.
	if !tryZstdDigits(digitPage{settings: s, rows: form.Rows, commonest: commonest(counts)}) {
		return b, nil
	}
	compressed, err := zstdframe.Compress(append(b[:start:start], zstdRuns), b[start+1:])
	if err != nil || len(compressed) <= len(b)/10*9 {
		return compressed, err
	}
	return b, nil
}

// decodeRuns appends at least one run to dst. [rankselect.NewPage] checks that they fit the page.
func decodeRuns(dst []rankselect.Run, encoding int, scratch, stored []byte, symbols int) (_ []rankselect.Run, err error) {
	if encoding == zstdRuns {
		if stored, err = zstdframe.Expand(scratch, stored); err != nil {
			return dst, err
		}
	}
	shift := symbolBits(symbols)
	for len(stored) > 0 || len(dst) == 0 {
		packed, n := binary.Uvarint(stored)
		if n <= 0 || packed>>shift >= rankselect.MaxRows || len(dst) == rankselect.MaxRows {
			return dst, errors.New("its runs are malformed")
		}
		dst = append(dst, rankselect.Run{Symbol: uint16(packed & (1<<shift - 1)), Extra: uint16(packed >> shift)})
		stored = stored[n:]
	}
	return dst, nil
}
