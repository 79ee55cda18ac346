package corpus

import (
	"context"
	"io"
	"os"
	"time"
)

// A pipe is an input that can be read only once and may block for ever. A
// goroutine does the blocking, so that a context can end the wait.
type pipe struct {
	filled chan chunk
	empty  chan []byte
	closed chan struct{}

	chunk chunk  // the one being consumed
	seen  []byte // consumed by detection, to be read again
}

type chunk struct {
	buf, unread []byte
	err         error
}

// newPipe reads src, or if that is nil the file at path, which may block even
// in being opened.
func newPipe(src io.Reader, path string) *pipe {
	p := &pipe{filled: make(chan chunk, 2), empty: make(chan []byte, 2), closed: make(chan struct{})}
	for range cap(p.empty) {
		p.empty <- make([]byte, bufferSize)
	}
	go func() {
		if src == nil {
			f, err := os.Open(path)
			if err != nil {
				p.filled <- chunk{err: err}
				return
			}
			defer f.Close()
			src = f
		}
		for {
			select {
			case <-p.closed:
				return
			case buf := <-p.empty:
				n, err := src.Read(buf)
				p.filled <- chunk{buf, buf[:n], err}
				if err != nil {
					return
				}
			}
		}
	}()
	return p
}

// wait reports whether a read would return at once, waiting for that until the
// deadline, or without end if the deadline is zero.
func (p *pipe) wait(ctx context.Context, deadline time.Time) bool {
	if len(p.seen) > 0 {
		return true
	}
	var timeout <-chan time.Time
	for len(p.chunk.unread) == 0 && p.chunk.err == nil {
		if p.chunk.buf != nil {
			p.empty <- p.chunk.buf
			p.chunk.buf = nil
		}
		if len(p.filled) > 0 {
			p.chunk = <-p.filled
			continue
		}
		if timeout == nil && !deadline.IsZero() {
			timeout = time.After(time.Until(deadline))
		}
		select {
		case p.chunk = <-p.filled:
		case <-p.closed:
			p.chunk = chunk{err: errClosed} // the goroutine may have left
		case <-timeout:
			return false
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func (p *pipe) read(ctx context.Context, dst []byte) (int, error) {
	if !p.wait(ctx, time.Time{}) {
		return 0, ctx.Err()
	}
	from := &p.chunk.unread
	if len(p.seen) > 0 {
		from = &p.seen
	}
	if len(*from) == 0 {
		return 0, p.chunk.err
	}
	n := copy(dst, *from)
	*from = (*from)[n:]
	return n, nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
