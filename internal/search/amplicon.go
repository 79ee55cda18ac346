package search

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/internal/match"
)

// A product of two primers runs from a hit of one on the forward strand to a hit of the other on
// the reverse strand. The hits of both come by place, and wait until no product can start with
// them any more. So the memory is bounded by the hits within the longest product.

// A Pairing turns the hits of two primers, numbered 0 and 1, into products.
type Pairing struct {
	MinLen, MaxLen int64
	// RingLen returns the length of a hit's document if that is circular, and otherwise 0.
	RingLen func(match.Hit) (int64, error)
	Emit    func(match.Hit) error

	waiting  []match.Hit // of one document
	opening  []match.Hit // its reverse hits that a product may reach across the end
	ringLen  int64
	products []match.Hit
}

// Add takes the next hit.
func (p *Pairing) Add(h match.Hit) (err error) {
	if len(p.waiting) > 0 && p.waiting[0].DocumentID != h.DocumentID {
		if err := p.End(); err != nil {
			return err
		}
	}
	if len(p.waiting) == 0 {
		p.ringLen, err = p.RingLen(h)
	}
	if p.ringLen > 0 && h.Reverse && h.End <= p.MaxLen {
		p.opening = append(p.opening, h)
	}
	p.waiting = append(p.waiting, h)
	return cmp.Or(err, p.pairBefore(h.Start-p.MaxLen))
}

// End emits the last products of a document.
func (p *Pairing) End() error {
	for _, h := range p.opening {
		h.Start += p.ringLen
		h.End += p.ringLen
		p.waiting = append(p.waiting, h)
	}
	p.opening = p.opening[:0]
	if len(p.waiting) == 0 {
		return nil
	}
	return p.pairBefore(p.waiting[len(p.waiting)-1].Start + 1)
}

// pairBefore emits the products that start before a place.
func (p *Pairing) pairBefore(place int64) error {
	for len(p.waiting) > 0 && p.waiting[0].Start < place {
		same := 1 // hits with the first start
		for same < len(p.waiting) && p.waiting[same].Start == p.waiting[0].Start {
			same++
		}
		p.products = p.products[:0]
		for _, first := range p.waiting[:same] {
			if !first.Reverse {
				p.appendProductsOf(first)
			}
		}
		slices.SortFunc(p.products, match.CompareHits)
		for _, product := range p.products {
			if err := p.Emit(product); err != nil {
				return err
			}
		}
		p.waiting = p.waiting[same:]
	}
	return nil
}

func (p *Pairing) appendProductsOf(first match.Hit) {
	longest := p.MaxLen
	if p.ringLen > 0 {
		longest = min(longest, p.ringLen)
	}
	for _, last := range p.waiting {
		length := last.End - first.Start
		faces := last.Reverse && last.Pattern != first.Pattern && last.End >= first.End
		if !faces || length < p.MinLen || length > longest {
			continue
		}
		product := first
		product.Pattern = 0
		product.End = last.End
		product.Distance += last.Distance
		product.Reverse = first.Pattern == 1
		p.products = append(p.products, product)
	}
}
