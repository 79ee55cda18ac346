package merge

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"unsafe"

	"github.com/ixstore/ixstore/internal/backend"
)

// tapeBufferBytes is small, for a merge reads a section for each node at once.
const tapeBufferBytes = 4 << 10

// A tape is a scratch file that is written in sections, one at a time. The file is made
// when the first byte comes.
type tape struct {
	stager backend.Stager
	file   backend.ScratchFile
	size   int64
	buffer *bufio.Writer
}

// A section is a stretch of a tape.
type section struct {
	tape         *tape
	offset, size int64
}

// Write appends to the tape.
func (t *tape) Write(p []byte) (n int, err error) {
	if t.file == nil {
		t.file, err = t.stager.Scratch()
		if err != nil {
			return 0, err
		}
	}
	n, err = t.file.Write(p)
	t.size += int64(n)
	return n, err
}

// record appends a section. The writer keeps its first error, so fill need not look at each.
func (t *tape) record(fill func(w *bufio.Writer) error) (section, error) {
	if t.buffer == nil {
		t.buffer = bufio.NewWriterSize(t, 64<<10)
	}
	start := t.size
	err := fill(t.buffer)
	if err == nil {
		err = t.buffer.Flush()
	}
	return section{t, start, t.size - start}, err
}

func (t *tape) readAt(p []byte, offset int64) error {
	if len(p) == 0 {
		return nil
	}
	_, err := t.file.ReadAt(p, offset)
	return scratchError(err)
}

func (t *tape) close() error {
	if t.file == nil {
		return nil
	}
	return t.file.Close()
}

func (s section) open() *bufio.Reader {
	return bufio.NewReaderSize(io.NewSectionReader(s.tape.file, s.offset, s.size), int(min(s.size, tapeBufferBytes)))
}

// A number is what a tape holds besides bits.
type number interface{ uint16 | int32 | uint64 }

// asBytes returns the memory of some numbers. Only this process reads a tape, so their order is native.
func asBytes[T number](numbers []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(one)))
}

func writeWords(w *bufio.Writer, words ...uint64) {
	_, _ = w.Write(asBytes(words)) // Flush reports a failure.
}

func readWord(r *bufio.Reader) (uint64, error) {
	word, err := r.Peek(8)
	if err != nil {
		return 0, scratchError(err)
	}
	_, _ = r.Discard(8) // They are in the buffer.
	return binary.NativeEndian.Uint64(word), nil
}

func scratchError(err error) error {
	if err != nil {
		return fmt.Errorf("read a scratch file of the merge: %w", err)
	}
	return nil
}
