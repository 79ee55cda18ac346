package builder

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// A lookup is the answer of all segments for a batch of names. Asking in order of
// hash reads each page of a name look-up once, where asking name by name would
// read it again and again through a cache that sorting has left small.
type lookup struct {
	asked   []uint64 // sorted
	matches []match  // sorted by hash
}

// A match is a stored piece whose name has a given hash.
type match struct {
	hash    uint64
	segment *segment.Segment
	piece   uint64
}

// lookUp asks for n names, and for NAME#2 of those that may be repeated. The
// result holds until the working catalog changes.
func (w *Writer) lookUp(ctx context.Context, n int, name func(i int) string) (*lookup, error) {
	set, err := w.view()
	if err != nil {
		return nil, err
	}
	l := &lookup{}
	if len(set.Segments) == 0 {
		return l, nil
	}
	hashes := make([]uint64, n)
	for i := range hashes {
		hashes[i] = codec.HashName(name(i))
	}
	if err := l.ask(ctx, set, slices.Clone(hashes)); err != nil {
		return nil, err
	}
	repeated := map[uint64]bool{}
	for i := 1; i < len(l.asked); i++ {
		if l.asked[i] == l.asked[i-1] {
			repeated[l.asked[i]] = true
		}
	}
	var seconds []uint64
	for i, hash := range hashes {
		if repeated[hash] || len(l.withHash(hash)) > 0 {
			seconds = append(seconds, codec.HashName(numbered(name(i), 2)))
		}
	}
	return l, l.ask(ctx, set, seconds)
}

func (l *lookup) ask(ctx context.Context, set *segment.Set, hashes []uint64) error {
	if len(hashes) == 0 {
		return nil
	}
	slices.Sort(hashes)
	for _, s := range set.Segments {
		if err := ctx.Err(); err != nil {
			return err
		}
		pages := s.Pages(codec.PartNames)
		for rest := hashes; len(rest) > 0; {
			number := codec.NamePage(rest[0], pages)
			page, err := s.NamesPage(number)
			if err != nil {
				return err
			}
			names := *page
			for ; len(rest) > 0 && codec.NamePage(rest[0], pages) == number; rest = rest[1:] {
				for ; len(names) > 0 && names[0].Hash <= rest[0]; names = names[1:] {
					if names[0].Hash == rest[0] {
						l.matches = append(l.matches, match{rest[0], s, names[0].Piece})
					}
				}
			}
		}
	}
	if l.asked = append(l.asked, hashes...); len(l.asked) > len(hashes) {
		slices.Sort(l.asked)
	}
	slices.SortFunc(l.matches, func(a, b match) int { return cmp.Compare(a.hash, b.hash) })
	return nil
}

// withHash returns the matches from the first that has a given hash, or nil.
func (l *lookup) withHash(hash uint64) []match {
	if i, ok := slices.BinarySearchFunc(l.matches, hash, func(m match, hash uint64) int { return cmp.Compare(m.hash, hash) }); ok {
		return l.matches[i:]
	}
	return nil
}

// find returns the staged or stored document of a name, unless it is about to be
// deleted. It uses known, which may be nil, if that has the answer.
func (w *Writer) find(name string, known *lookup) (*twin, error) {
	if len(w.catalog.Segments) == 0 {
		return nil, nil
	}
	if known == nil {
		if _, err := w.view(); err != nil {
			return nil, err
		}
		known = &lookup{}
	}
	hash := codec.HashName(name)
	if _, asked := slices.BinarySearch(known.asked, hash); asked {
		for _, m := range known.withHash(hash) {
			if m.hash != hash {
				break
			}
			if p, ok, err := m.segment.LivePiece(m.piece, name); err != nil || ok && !w.deleted.Contains(p.Doc) {
				return &p, err
			}
		}
		return nil, nil
	}
	for p, err := range w.set.Named(name) {
		if err != nil || !w.deleted.Contains(p.Doc) {
			return &p, err
		}
	}
	return nil, nil
}
