package segment

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// A bwtPage has the C-array folded into its counts: its Occ is the LF mapping.
type bwtPage = rankselect.Page

// An Index is a segment whose header has been read. It implements [bidi.Index],
// over all rows: what is dead is for the caller to leave out.
type Index struct {
	*Segment
	Header codec.Header
	// Symbols maps each byte to the symbol that it matches, or to 0 for none.
	Symbols [256]uint16

	cArray []uint64
	batch  [2]rankselect.Pages // by bidi.Side
	usage  wordUsage
}

// Index returns the segment's index. The first call reads one page.
func (s *Segment) Index() (*Index, error) {
	if ix := s.index.Load(); ix != nil {
		return ix, nil
	}
	ix := &Index{Segment: s}
	err := s.Raw(codec.PartHeader, 0, func(b []byte) (err error) {
		if ix.Header, err = s.DecodeHeader(b); err != nil {
			return fmt.Errorf("%v: %w", s.Key(codec.PartHeader, 0), err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	ix.Symbols, ix.cArray = ix.Header.Symbols(s.Alphabet), ix.Header.CArray()
	for side := range ix.batch {
		ix.batch[side] = rankselect.Pages{Slots: s.bwt[side].slots, Bits: uint(s.PageBits)}
	}
	ix.initWords()
	s.index.CompareAndSwap(nil, ix)
	return s.index.Load(), nil
}

func (s *Segment) decodeBWT(b []byte, page uint64) (*bwtPage, error) {
	return s.DecodeBWT(b, page, s.index.Load().cArray)
}

// ResidentBytes estimates the memory that all pages of a BWT or of the samples
// take once they are decoded.
func ResidentBytes(s codec.Layout, part codec.Part) int64 {
	if part == codec.PartSamples {
		return int64(s.Bytes[part] + s.Rows/6)
	}
	// Lines add a third to the digits, and the allocator up to an eighth. Digits
	// take at least two bits a row, and more than they show if compressed.
	digits, entries := max(s.Bytes[part], s.Rows/4), uint64(512)
	if s.Alphabet != codec.DNA {
		entries = 6 << 10
		if s.NoText {
			digits = max(digits, s.Rows*3/8)
		}
	}
	return int64(digits*3/2 + entries*s.Pages(part))
}

const (
	// warmLanes is how many queries step together through resident pages: enough
	// to hide the memory's latency, and few enough for the first-level cache.
	warmLanes = 128
	// laneBytes is the most scratch memory that one lane takes.
	laneBytes = 48
)

// lanes returns how many queries should step together through the given parts.
// If these do not fit the cache, each step reads most of their pages anew, so
// as many queries as memory allows should share those reads.
func (s *Segment) lanes(parts ...codec.Part) int {
	need, capacity := int64(0), s.set.cache.Capacity()
	for _, part := range parts {
		need += ResidentBytes(s.Layout, part)
	}
	if need > capacity || s.set.remote {
		return int(min(max(capacity/8/laneBytes, warmLanes), 1<<22))
	}
	return warmLanes
}

// A batch is the scratch memory of queries that step together.
type batch struct {
	rows, next []uint64
	occ        [][4]uint64
	symbols    []uint16
	missed     []int32
	sorted     []int32
	walks      []walk
	pending    []walk
	ended      []ending
	searches   []search
	characters []rankselect.Character
	sprints    []rankselect.Search
	found      []Rows
	progress   []progress
	strides    []rankselect.Walk
}

var batches = sync.Pool{New: func() any { return new(batch) }}

func getBatch() *batch {
	b := batches.Get().(*batch)
	b.rows = b.rows[:0]
	return b
}

func (b *batch) release() {
	if cap(b.rows) <= 1<<14 {
		batches.Put(b)
	}
}

func resize[T uint16 | int32 | uint64 | [4]uint64 | walk | search | progress | Rows | rankselect.Search | rankselect.Walk](s []T, n int) []T {
	return slices.Grow(s[:0], n)[:n]
}

// step replaces each row by its LF mapping. With access, that is by the symbol
// in the BWT, which is stored in symbols; otherwise by the one given there.
func (ix *Index) step(b *batch, side bidi.Side, rows []uint64, symbols []uint16, access bool) error {
	if access {
		b.missed = ix.batch[side].Access(rows, symbols, b.missed[:0])
	} else {
		b.missed = ix.batch[side].Occ(rows, symbols, b.missed[:0])
	}
	ix.set.cache.Count(len(rows), 0)
	if len(b.missed) == 0 {
		return nil
	}
	mask := ix.PageRows() - 1
	return ix.bwt[side].visit(rows, b.missed, &b.sorted, func(p *bwtPage, group []int32) error {
		for _, i := range group {
			switch at := int(rows[i] & mask); {
			case access && at < p.Rows():
				symbols[i], rows[i] = p.Access(at)
			case !access && at <= p.Rows():
				rows[i] = p.Occ(symbols[i], at)
			default:
				return ix.Damaged("it refers to a row that it does not have")
			}
		}
		return nil
	})
}

// A Stepper takes LF steps in batches, for passes such as merges. It is not safe
// for concurrent use.
type Stepper struct {
	ix   *Index
	side bidi.Side
	b    batch
}

// Stepper returns a Stepper on the BWT that extends words on the given side.
func (ix *Index) Stepper(side bidi.Side) *Stepper { return &Stepper{ix: ix, side: side} }

// Lanes returns how many rows a call should have.
func (s *Stepper) Lanes() int { return s.ix.lanes(codec.PartBWT) }

// Follow stores the BWT's symbol at each row, and moves the row one position
// back in the text. After a separator, symbol 0, the row means nothing.
func (s *Stepper) Follow(rows []uint64, symbols []uint16) error {
	return s.ix.step(&s.b, s.side, rows, symbols, true)
}

// Prepend takes each row as the rank of some string among the suffixes, and
// replaces it by the rank of that string with a symbol in front.
func (s *Stepper) Prepend(rows []uint64, symbols []uint16) error {
	return s.ix.step(&s.b, s.side, rows, symbols, false)
}
