package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/command"
)

// An interval is the value of --commit-every: one of its fields is set.
type interval struct {
	bytes int64
	time  time.Duration
}

// parseInterval reads 5m as minutes, and 5M as megabytes.
func parseInterval(text string) (interval, error) {
	if d, err := time.ParseDuration(text); err == nil && d > 0 {
		return interval{time: d}, nil
	}
	if n, err := command.ParseSize(text); err == nil {
		return interval{bytes: n}, nil
	}
	return interval{}, errors.New("want a size such as 64MiB, or a duration such as 30s")
}

// readAhead is the longest document that a stream may stall in while the
// documents before it wait for their timer.
const readAhead = 4 << 20

// A pacer commits an add as it goes. Time is kept by a timer, and not by the
// loop that adds, because that loop stands still while a stream is idle.
type pacer struct {
	app    *app
	every  interval
	stream bool // commits are timed, and the input may stall
	ctx    context.Context
	cancel context.CancelFunc // wakes the loop when a timed commit fails
	head   bytes.Buffer
	save   func(context.Context) error // makes the documents so far durable

	mu      sync.Mutex // guards the rest
	w       *builder.Writer
	pending int64 // bytes since the last commit; an empty document counts as one
	timer   *time.Timer
	err     error // of a commit
}

func newPacer(ctx context.Context, a *app, w *builder.Writer, every interval, stream bool) (*pacer, context.Context) {
	p := &pacer{app: a, w: w, every: every, stream: stream, save: w.Checkpoint}
	p.ctx, p.cancel = context.WithCancel(ctx)
	return p, p.ctx
}

func (p *pacer) add(ctx context.Context, doc builder.Document) error {
	long := false
	if p.stream {
		// A FASTA record is open until the next one starts, so a stream usually
		// idles inside a document. Wait for its end without holding the writer.
		p.head.Reset()
		n, err := p.head.ReadFrom(io.LimitReader(doc.Text, readAhead))
		if err != nil {
			return err
		}
		if long = n == readAhead; long {
			doc.Text = io.MultiReader(&p.head, doc.Text)
		} else {
			doc.Text = &p.head
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if long {
		p.commit()
	}
	text := &countingReader{Reader: doc.Text}
	doc.Text = text
	if err := p.w.Add(ctx, doc); err != nil {
		return err
	}
	if p.pending == 0 && p.every.time > 0 {
		p.timer = time.AfterFunc(p.every.time, func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.commit()
		})
	}
	if p.pending += max(text.n, 1); p.every.bytes > 0 && p.pending >= p.every.bytes {
		p.commit()
	}
	return p.err
}

func (p *pacer) commit() {
	if !p.reset() {
		return
	}
	p.err = p.save(p.ctx)
	if p.err != nil {
		p.cancel()
		return
	}
	s := p.w.Summary()
	p.app.Say("committed %s so far", command.Quantity(s.Added+s.Skipped, "document"))
}

// reset starts a new interval, and reports whether the last one had documents.
func (p *pacer) reset() bool {
	if p.timer != nil {
		p.timer.Stop()
	}
	pending := p.pending
	p.pending = 0
	return pending > 0
}

// stop gives the writer back. It returns the error that ended the add: a failed
// commit comes before the err that it caused.
func (p *pacer) stop(err error) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reset()
	if p.err != nil {
		return p.err
	}
	return err
}

type countingReader struct {
	io.Reader
	n int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.n += int64(n)
	return n, err
}
