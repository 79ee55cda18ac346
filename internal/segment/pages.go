package segment

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/pagecache"
)

// pages is one part of a segment, decoded on demand.
type pages[T pagecache.Sized] struct {
	slots   []atomic.Pointer[T]
	table   *pagecache.Table[T]
	segment *Segment
	part    codec.Part
	decode  func(b []byte, page uint64) (*T, error)
}

func (p *pages[T]) open(s *Segment, part codec.Part, decode func([]byte, uint64) (*T, error)) {
	p.part, p.decode = part, decode
	p.openTable(s, pagecache.TableID{Object: s.Key(part, 0).Object, Name: part.String(), Pages: s.Pages(part)})
}

func (p *pages[T]) openTable(s *Segment, id pagecache.TableID) {
	if p.segment = s; id.Pages == 0 {
		return
	}
	if !s.set.shared {
		id.Object = 0
	}
	p.table = pagecache.OpenTable[T](s.set.cache, id)
	p.slots = p.table.Slots()
	s.closers = append(s.closers, p.table.Close)
}

// get returns a page and leaves it in the cache.
func (p *pages[T]) get(page uint64) (*T, error) {
	if page < uint64(len(p.slots)) {
		if t := p.slots[page].Load(); t != nil {
			return t, nil
		}
	}
	return p.load(page, true)
}

// load returns a page. A pass over a whole part does not keep what it reads,
// for it would push out everything else.
func (p *pages[T]) load(page uint64, keep bool) (t *T, err error) {
	s := p.segment
	if page >= uint64(len(p.slots)) {
		return nil, s.Damaged(fmt.Sprintf("it refers to %s page %d, which it does not have", p.part, page))
	}
	if t = p.table.Find(page); t != nil {
		return t, nil
	}
	if t, err = p.read(page, p.decode); err == nil && keep {
		p.table.Insert(page, t)
	}
	return t, err
}

func (p *pages[T]) read(page uint64, decode func([]byte, uint64) (*T, error)) (t *T, err error) {
	err = p.segment.Raw(p.part, page, func(b []byte) (err error) {
		if t, err = decode(b, page); err != nil {
			return fmt.Errorf("%v: %w", p.segment.Key(p.part, page), err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}

// remoteReads is how many pages are fetched from a bucket at once.
const remoteReads = 32

// visit serves the queries that a batch missed: it calls use once for each page
// that some rows[missed[i]] lies in, with those indexes. So each page is read
// once, however small the cache.
func (p *pages[T]) visit(rows []uint64, missed []int32, scratch *[]int32, use func(page *T, group []int32) error) error {
	bits := p.segment.PageBits
	missed = sortByPage(rows, missed, bits, len(p.slots), scratch)
	ahead := 1
	if p.segment.set.remote {
		ahead = remoteReads
	}
	var groups [remoteReads][]int32
	for len(missed) > 0 {
		n := 0
		for ; n < ahead && len(missed) > 0; n++ {
			page, end := rows[missed[0]]>>bits, 1
			for end < len(missed) && rows[missed[end]]>>bits == page {
				end++
			}
			groups[n], missed = missed[:end], missed[end:]
		}
		var fetched []*T
		if n > 1 {
			numbers := make([]uint64, n)
			for i, group := range groups[:n] {
				numbers[i] = rows[group[0]] >> bits
			}
			var err error
			if fetched, err = p.getAll(numbers); err != nil {
				return err
			}
		}
		for i, group := range groups[:n] {
			var page *T
			var err error
			if fetched != nil {
				page = fetched[i]
			} else if page, err = p.get(rows[group[0]] >> bits); err != nil {
				return err
			}
			if err := use(page, group); err != nil {
				return err
			}
		}
	}
	return nil
}

// getAll gets pages concurrently.
func (p *pages[T]) getAll(numbers []uint64) ([]*T, error) {
	all := make([]*T, len(numbers))
	var g errgroup.Group
	for i, page := range numbers {
		g.Go(func() (err error) {
			all[i], err = p.get(page)
			return err
		})
	}
	return all, g.Wait()
}

// sortByPage orders indexes by the page of their row, by counting if they are many.
func sortByPage(rows []uint64, indexes []int32, bits uint8, pages int, scratch *[]int32) []int32 {
	if len(indexes) < max(pages/8, 64) {
		slices.SortFunc(indexes, func(a, b int32) int { return cmp.Compare(rows[a], rows[b]) })
		return indexes
	}
	*scratch = slices.Grow((*scratch)[:0], len(indexes)+pages+2)[:len(indexes)+pages+2]
	sorted, starts := (*scratch)[:len(indexes)], (*scratch)[len(indexes):]
	clear(starts)
	for _, i := range indexes {
		starts[min(rows[i]>>bits, uint64(pages))+1]++
	}
	for page := range pages {
		starts[page+1] += starts[page]
	}
	for _, i := range indexes {
		at := &starts[min(rows[i]>>bits, uint64(pages))]
		sorted[*at] = i
		*at++
	}
	return sorted
}
