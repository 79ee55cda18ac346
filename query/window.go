package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ixstore/ixstore/internal/planes"
	"github.com/ixstore/ixstore/internal/segment"
)

// A texts reads canonical letters, into memory of its own.
type texts struct {
	// ahead is the least that is read at a time, so that short documents share
	// the work.
	ahead uint64
	seg   *segment.Segment
	start uint64 // the position of buf in seg, if that is set
	buf   []byte
}

// within returns the span of offsets [from, to) of p's document, if p holds all
// that the document has of them.
func within(p segment.Piece, from, to uint64) (span, bool) {
	end := p.Offset + p.Len
	if from < p.Offset || from > end || to > end && p.Overlap > 0 {
		return span{}, false
	}
	return span{p.Segment, p.Start + from - p.Offset, p.Start + min(to, end) - p.Offset}, true
}

// read returns offsets [from, to) of p's document, or as many as it has. They are
// valid until the next call.
func (t *texts) read(p segment.Piece, from, to uint64) (_ []byte, err error) {
	s, ok := within(p, from, to)
	if !ok {
		t.seg = nil
		t.buf, err = p.AppendDocument(t.buf[:0], from, to, segment.Canonical)
		return t.buf, err
	}
	if t.seg != s.seg || s.from < t.start || s.to > t.start+uint64(len(t.buf)) {
		t.seg = nil
		if t.buf, err = s.seg.AppendText(t.buf[:0], s.from, max(s.to, min(s.from+t.ahead, s.seg.Rows)), segment.Canonical); err != nil {
			return nil, err
		}
		t.seg, t.start = s.seg, s.from
	}
	return t.buf[s.from-t.start : s.to-t.start], nil
}

// readAhead returns the texts.ahead for a sweep or a single look.
func readAhead(sweep bool) uint64 {
	if sweep {
		return 4096
	}
	return 0
}

// A window is some text of one document, with the starts to look at. Its ends
// count as the document's.
type window struct {
	name     string
	id       uint64
	offset   int64 // of letters in the document
	from, to int   // the starts, in letters
	on       strands
	letters  []byte
	// A matcher that wants planes gets these instead where they are at hand, with
	// the span that they hold.
	planes *planes.Text
	source span
}

func (w *window) hit(pattern, start, end, distance int, strand Strand) Hit {
	return Hit{Pattern: pattern, Document: w.name, DocumentID: w.id, Start: w.offset + int64(start), End: w.offset + int64(end),
		Distance: distance, Reverse: strand == Reverse}
}

// A matcher finds patterns whose hits depend only on the letters near them. It
// serves one goroutine.
type matcher interface {
	// choose sets the patterns to look for. It returns how many letters they need
	// before the first start and from the last start on, and whether planes will do.
	choose(from, to int, sweep bool) (before, after int, planes bool)
	// match emits the hits that start in a window, by start.
	match(ctx context.Context, w *window, emit func(Hit) error) error
}

// windows is the finder that gives a matcher one window after another.
type windows struct {
	matcher       matcher
	before, after uint64
	wantsPlanes   bool
	emit          func(Hit) error
	texts         texts
	planes        planes.Text
	window        window
}

// windowLen keeps a window in the second-level cache.
const windowLen = 1 << 17

func (f *windows) begin(from, to int, sweep bool, emit func(Hit) error) {
	before, after, planes := f.matcher.choose(from, to, sweep)
	f.before, f.after, f.wantsPlanes, f.emit, f.texts.ahead = uint64(before), uint64(after), planes, emit, readAhead(sweep)
}

func (f *windows) end(context.Context) error { return nil }

func (f *windows) scan(ctx context.Context, s stretch) (err error) {
	w, step := &f.window, max(windowLen, 4*f.after)
	for from := s.from; from < s.to && err == nil; from += step {
		to := min(from+step, s.to)
		lo, hi := from-min(from, f.before), to-1+f.after
		*w = window{name: s.Name, id: s.Doc, offset: int64(lo), on: s.on}
		if source, ok := within(s.Piece, lo, hi); ok && f.wantsPlanes && !s.Segment.NoText {
			// What lies before the piece ends in a separator, which no motif crosses.
			w.offset -= int64(source.from % 64)
			source.from &^= 63
			w.planes, w.source = &f.planes, source
			err = s.Segment.Planes(&f.planes, source.from, source.to)
		} else {
			w.letters, err = f.texts.read(s.Piece, lo, hi)
		}
		if w.from, w.to = int(int64(from)-w.offset), int(int64(to)-w.offset); err == nil {
			if err = ctx.Err(); err == nil {
				err = f.matcher.match(ctx, w, f.emit)
			}
		}
	}
	return err
}

// A merger orders the hits of several patterns and strands that are found one
// after the other.
type merger struct {
	most int // hits to hold
	// stride is how many starts are taken at a time. Under a limit it starts small,
	// so that a search that matches nearly everywhere can end after a few starts.
	stride int
	hits   []Hit
}

func newMerger(most int, m Match) merger {
	if m.Limit > 0 {
		return merger{most: most, stride: 64}
	}
	return merger{most: most, stride: math.MaxInt32}
}

func (m *merger) add(h Hit) error {
	if m.hits = append(m.hits, h); len(m.hits) > m.most {
		return errTooDear
	}
	return nil
}

// merge calls find for ever fewer of a window's starts until their hits fit, and
// emits these in order. find gives them to add.
func (m *merger) merge(w *window, emit func(Hit) error, find func(from, to int) error) error {
	most := m.most
	defer func() { m.most = most }()
	for from, step := w.from, w.to-w.from; from < w.to; {
		if m.hits = m.hits[:0]; step == 1 {
			m.most = max(most, 1<<20)
		}
		to := min(from+min(step, m.stride), w.to)
		m.stride = min(m.stride, math.MaxInt32/2) * 2
		if err := find(from, to); errors.Is(err, errTooDear) && step > 1 {
			step = (step + 3) / 4
			continue
		} else if errors.Is(err, errTooDear) {
			return errors.Join(ErrLimit, errors.New("over a million hits start at one position"))
		} else if err != nil {
			return err
		}
		slices.SortFunc(m.hits, compareHits)
		for i := range m.hits {
			if err := emit(m.hits[i]); err != nil {
				return err
			}
		}
		from = to
	}
	return nil
}

// compareHits orders the hits of one document.
func compareHits(a, b Hit) int {
	switch {
	case a.Start != b.Start || a.Pattern != b.Pattern || a.End != b.End:
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Pattern, b.Pattern), cmp.Compare(a.End, b.End))
	case a.Reverse == b.Reverse:
		return cmp.Compare(a.Structure, b.Structure)
	case a.Reverse:
		return 1
	}
	return -1
}
