package query

import (
	"context"
	"io"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/internal/match/regex"
)

// A regexText is a document in canonical letters.
type regexText struct {
	window // for its name and ID
	io.ReaderAt
	size int64
	near []regex.Range // where factors start, or nil if that is not known
}

// A regexMatcher finds some expressions in whole documents.
type regexMatcher struct {
	all      regexes
	most     int // matches to hold
	from, to int
	searches []regexSearch
}

// A regexSearch is one expression on one strand.
type regexSearch struct {
	*regex.Finder
	pattern int
	strand  Strand
	most    int
}

func (m *regexMatcher) choose(from, to int) {
	if m.from == from && m.to == to {
		return
	}
	m.from, m.to, m.searches = from, to, m.searches[:0]
	most := max(m.most/(to-from), 64)
	for i := from; i < to; i++ {
		for _, strand := range m.all[i].on.each() {
			m.searches = append(m.searches, regexSearch{m.all[i].NewFinder(max(16*most, 64<<10)), i, strand, most})
		}
	}
}

// match emits the hits of all the searches, by start.
func (m *regexMatcher) match(ctx context.Context, t *regexText, emit func(Hit) error) error {
	if len(m.searches) == 1 {
		return m.searches[0].run(ctx, t, emit)
	}
	type head struct {
		hit  Hit
		next func() (Hit, error, bool)
	}
	var heads []head // the last has the first hit
	advance := func(next func() (Hit, error, bool)) error {
		hit, err, ok := next()
		if ok && err == nil {
			i, _ := slices.BinarySearchFunc(heads, hit, func(h head, hit Hit) int { return compareHits(hit, h.hit) })
			heads = slices.Insert(heads, i, head{hit, next})
		}
		return err
	}
	for _, s := range m.searches {
		next, stop := iter.Pull2(iterate(func(emit func(Hit) error) error { return s.run(ctx, t, emit) }))
		defer stop()
		if err := advance(next); err != nil {
			return err
		}
	}
	for len(heads) > 0 {
		first := heads[len(heads)-1]
		heads = heads[:len(heads)-1]
		if err := emit(first.hit); err != nil {
			return err
		}
		if err := advance(first.next); err != nil {
			return err
		}
	}
	return nil
}

func values(ranges []regex.Range) iter.Seq[regex.Range] {
	if ranges == nil {
		return nil
	}
	return slices.Values(ranges)
}

func (s regexSearch) run(ctx context.Context, t *regexText, emit func(Hit) error) (failed error) {
	if s.strand == Reverse {
		return s.runReverse(ctx, t, emit)
	}
	err := s.Find(ctx, t.ReaderAt, t.size, values(t.near), func(start, end int64) bool {
		failed = emit(t.hit(s.pattern, int(start), int(end), 0, Forward))
		return failed == nil
	})
	if failed != nil {
		return failed
	}
	return err
}

// runReverse searches the reverse complement. Its matches come last first, so a
// pass keeps the last that fit in memory, and the next pass stops before those.
func (s regexSearch) runReverse(ctx context.Context, t *regexText, emit func(Hit) error) error {
	var near, kept []regex.Range
	for _, r := range slices.Backward(t.near) {
		near = appendRange(near, regex.Range{From: max(t.size-r.To-regex.MaxFactorLen, 0), To: t.size - r.From})
	}
	for stop, more := t.size, true; more; {
		kept, more = kept[:0], false
		err := s.Find(ctx, otherStrand{t}, t.size, values(near), func(start, end int64) bool {
			if start >= stop {
				return false
			}
			if len(kept) == 2*s.most {
				kept, more = slices.Delete(kept, 0, s.most), true
			}
			kept = append(kept, regex.Range{From: start, To: end})
			return true
		})
		for i := len(kept) - 1; i >= 0 && err == nil; i-- {
			stop = kept[i].From
			err = emit(t.hit(s.pattern, int(t.size-kept[i].To), int(t.size-stop), 0, Reverse))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type otherStrand struct{ *regexText }

func (t otherStrand) ReadAt(b []byte, at int64) (int, error) {
	part := b[:max(min(int64(len(b)), t.size-at), 0)]
	if n, err := t.ReaderAt.ReadAt(part, max(t.size-at, 0)-int64(len(part))); n < len(part) {
		return 0, err
	}
	complement.appendTo(part[:0], part)
	slices.Reverse(part)
	if len(part) < len(b) {
		return len(part), io.EOF
	}
	return len(part), nil
}
