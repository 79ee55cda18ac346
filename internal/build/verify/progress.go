package verify

import (
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/part"
)

// walkUnits is about how much longer the walks from a page take than decoding it, which
// is one unit of progress.
const walkUnits = 64

// workOf returns the pages of a segment, and the units of progress in checking it.
func workOf(l codec.Layout, deep bool) (pages, units int64) {
	for _, spec := range part.All {
		n := int64(spec.Pages(l))
		pages += n
		units += n
		if deep && spec.Check.WalksPerPage {
			units += n * walkUnits
		}
	}
	return pages, units
}

// progress counts the units of work that are done.
type progress struct {
	report func(done, total int64) // may be nil
	total  int64

	mu    sync.Mutex
	units int64
}

func (p *progress) advance(units int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.units += units
	if p.report != nil && units > 0 {
		p.report(p.units, p.total)
	}
}
