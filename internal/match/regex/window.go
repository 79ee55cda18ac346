package regex

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// minRead is enough for the usual line around a candidate in one read.
const minRead = 512

// A window holds a stretch of one document. After an error it shows no more text.
type window struct {
	ctx  context.Context
	file io.ReaderAt
	size int64
	err  error

	buf     []byte
	base    int64 // the offset of buf[0]
	memory  int64 // the most that buf may hold
	history int64 // the most to keep when it moves on
	needed  int64 // no view will start before this
}

// view returns the text from from to to, as far as it exists. It may be half as
// long as the memory, and is valid until the next call.
func (w *window) view(from, to int64) []byte {
	if to = min(to, w.size); from < to && w.err == nil && (from < w.base || to > w.end()) {
		w.err = w.fill(from, to)
	}
	if from >= to || w.err != nil {
		return nil
	}
	return w.buf[from-w.base : to-w.base]
}

func (w *window) end() int64 { return w.base + int64(len(w.buf)) }

func (w *window) fill(from, to int64) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	if from < w.base || from > w.end() {
		w.base, w.buf = from, w.buf[:0]
	}
	to = min(max(to, from+min(minRead, w.memory/8)), w.size)
	if to-w.base > int64(cap(w.buf)) {
		w.slide(min(from, max(w.base, w.needed, to-w.history)), to)
	}
	at, room := w.end(), w.buf[len(w.buf):to-w.base]
	n, err := w.file.ReadAt(room, at)
	w.buf = w.buf[:len(w.buf)+n]
	switch {
	case n == len(room):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return fmt.Errorf("the text ends at %d of %d bytes: %w", w.end(), w.size, io.ErrUnexpectedEOF)
	default:
		return err
	}
}

// slide drops the text before base, and makes room up to to with enough to
// spare that copying stays in proportion to reading.
func (w *window) slide(base, to int64) {
	kept := w.buf[base-w.base:]
	if room := min(2*(to-base), w.memory); room > int64(cap(w.buf)) {
		w.buf = make([]byte, 0, min(max(room, 2*int64(cap(w.buf))), w.memory))
	}
	w.base, w.buf = base, append(w.buf[:0], kept...)
}
