package segment

import "github.com/ixstore/ixstore/internal/bidi"

// A passage reads BWT pages for a sweep. Keeping each would evict the one that the
// next sweep needs first, and make garbage of them all. So once the cache is full
// it leaves that as it is, and decodes into two buffers in turn.
type passage struct {
	ix      *Index
	buffers [2]passingPage // by the parity of the page
}

type passingPage struct {
	page   *bwtPage
	number uint64
	words  []uint64
}

// get returns a page, which is valid until a get of another with the same parity.
func (p *passage) get(number uint64) (page *bwtPage, err error) {
	ix, buffer := p.ix, &p.buffers[number&1]
	if buffer.page != nil && buffer.number == number {
		return buffer.page, nil
	}
	bwt := &ix.bwt[bidi.Left]
	if number >= uint64(len(bwt.slots)) || !ix.set.cache.Full() {
		return bwt.get(number)
	}
	if page = bwt.table.Find(number); page != nil {
		return page, nil
	}
	layout := ix.Layout
	layout.Memory = buffer.memory
	buffer.number = number
	buffer.page, err = bwt.read(number, func(b []byte, number uint64) (*bwtPage, error) { return layout.DecodeBWT(b, number, ix.cArray) })
	return buffer.page, err
}

func (p *passingPage) memory(n int) []uint64 {
	p.words = resize(p.words, n)
	clear(p.words)
	return p.words
}
