package merge

import (
	"bufio"
	"context"
	"encoding/binary"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// A textFile has the text of all inputs as the output's symbols, after one more separator. So each
// piece has a separator on both sides, and can be scanned in either direction.
type textFile struct {
	tape  *tape
	width int // the bytes of a symbol: two only if all 256 letters occur
}

func newTextFile(stager backend.Stager, header codec.Header) *textFile {
	return &textFile{tape: &tape{stager: stager}, width: 1 + len(header.Letters)/256}
}

// fill reads the text through the given memory.
func (f *textFile) fill(ctx context.Context, group *segment.Set, header codec.Header, pool *parallel.Pool, memory int64) error {
	symbolOf := header.Symbols(group.Settings.Alphabet)
	_, err := f.tape.record(func(w *bufio.Writer) error {
		_ = f.write(w, []byte{0}, &noSymbols) // It only goes to the buffer.
		for _, s := range group.Segments {
			text := write.NewTextReader(s, segment.Canonical, pool, memory)
			err := eachText(ctx, text, s.AllPieces(), func(letters []byte, isSeparator bool) error {
				if isSeparator {
					return f.write(w, letters, &noSymbols)
				}
				return f.write(w, letters, &symbolOf)
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// noSymbols turns a zero byte that is no letter into the separator.
var noSymbols [256]uint16

func (f *textFile) write(w *bufio.Writer, letters []byte, symbolOf *[256]uint16) error {
	var buffer [1024]byte
	for run := range slices.Chunk(letters, len(buffer)/2) {
		if f.width == 1 {
			for i, letter := range run {
				buffer[i] = byte(symbolOf[letter])
			}
		} else {
			for i, letter := range run {
				binary.NativeEndian.PutUint16(buffer[2*i:], symbolOf[letter])
			}
		}
		if _, err := w.Write(append(w.AvailableBuffer(), buffer[:f.width*len(run)]...)); err != nil {
			return err
		}
	}
	return nil
}

// read fills symbols from the given index of the file.
func (f *textFile) read(symbols []uint16, index uint64) error {
	raw := asBytes(symbols)
	if f.width == 2 {
		return f.tape.readAt(raw, 2*int64(index))
	}
	// The bytes go to the second half, from where widening never overtakes them.
	narrow := raw[len(symbols):]
	err := f.tape.readAt(narrow, int64(index))
	for i, symbol := range narrow {
		symbols[i] = uint16(symbol)
	}
	return err
}
