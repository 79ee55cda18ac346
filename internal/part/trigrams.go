package part

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match/lineregex"
	"github.com/ixstore/ixstore/internal/zstdframe"
)

// Trigrams says which blocks of the text may have a line with a given trigram. Trigrams are
// hashed to buckets, and each bucket has a bit for each block. So it errs only by naming
// too many blocks. The buckets are many, so that few trigrams share one, and the pages are
// compressed, for most bits are 0. Each trigram is entered in
// lower case. One that has no small letter is also entered as it is, which tells PAGE from page.
//
// A line belongs to the block that has the end of the line before it, wherever its own
// bytes lie. A block with a line as long as a block has all its bits set, because such a
// line may go on in another piece.
//
// Blocks are taken in groups, which bounds the memory for building. A group's pages have
// its buckets in order, and a bucket the bits of its blocks, lowest bit first.
var Trigrams = &Spec{
	ID:    trigramsID,
	Name:  "trigrams",
	Pages: trigramPages,
	Write: Subscription{Text: derivedSink(trigramsID, trigramPages, newTrigramBuilder, compressed)},
	Check: derivedChecks(trigramsID, "trigrams", trigramPages, newTrigramBuilder, compressed),
}

const (
	trigramsID = codec.NumParts + 1
	// A text of fewer than leastFiltered blocks is quick to read whole.
	leastFiltered = 16
)

// A TrigramGroup is the shape of the filter of some blocks.
type TrigramGroup struct {
	FirstBlock, Blocks uint64
	// Width is the bytes of a bucket.
	Width int

	hashBits         int
	firstPage, pages uint64
}

// TrigramGroups returns the groups of a segment, or none if it has no filter.
func TrigramGroups(l codec.Layout) (groups []TrigramGroup) {
	blocks := l.Pages(codec.PartText)
	if !searchesLines(l) || blocks < leastFiltered {
		return nil
	}
	// That is two buckets for each byte of a block, and 8 MiB for a full group.
	g := TrigramGroup{hashBits: int(l.PageBits) + 1}
	for g.FirstBlock < blocks {
		g.Blocks = min(max(l.PageRows()/128, leastFiltered), blocks-g.FirstBlock)
		g.Width = int(g.Blocks+7) / 8
		// That makes a page at most 4 KiB.
		g.pages = min(32<<bits.Len(uint(g.Width-1)), g.buckets())
		groups = append(groups, g)
		g.FirstBlock += g.Blocks
		g.firstPage += g.pages
	}
	return groups
}

func trigramPages(l codec.Layout) (pages uint64) {
	for _, g := range TrigramGroups(l) {
		pages += g.pages
	}
	return pages
}

func (g *TrigramGroup) buckets() uint64 { return 1 << g.hashBits }

func (g *TrigramGroup) pageBytes() int { return int(g.buckets()/g.pages) * g.Width }

// bucketOf is a multiplicative hash, by 2^32 over the golden ratio.
func bucketOf(trigram uint32, hashBits int) uint32 {
	return trigram * 0x9e3779b1 >> ((32 - hashBits) & 31)
}

// PageOf returns the number of the page that has a trigram's bucket.
func (g *TrigramGroup) PageOf(trigram uint32) uint64 {
	return g.firstPage + uint64(bucketOf(trigram, g.hashBits))/(g.buckets()/g.pages)
}

// Bucket returns a trigram's bucket within that page. It lies in the buffer, which is scratch memory.
func (g *TrigramGroup) Bucket(stored []byte, trigram uint32, buffer *[]byte) ([]byte, error) {
	page, err := zstdframe.Expand((*buffer)[:0], stored)
	if err != nil || len(page) != g.pageBytes() {
		return nil, fmt.Errorf("%w: trigrams: the page is no zstd frame of the right length", codec.ErrCorrupt)
	}
	*buffer = page
	place := int(uint64(bucketOf(trigram, g.hashBits)) % (g.buckets() / g.pages))
	return page[place*g.Width:][:g.Width], nil
}

type trigramBuilder struct {
	layout codec.Layout
	put    func(page []byte)
	groups []TrigramGroup // that are not yet written
	bits   []byte         // of the first of those

	next  uint64 // the number of the next block
	owner uint64 // the block that the line at hand belongs to
	seen  []byte // 1 for each bucket that its lines have so far

	lineLen uint64
	last    uint32 // the last bytes of that line, in lower case
	asIs    uint32 // the same in their own case
	noSmall uint64 // how many of them are no small letters
}

func newTrigramBuilder(l codec.Layout, put func(page []byte)) blockBuilder {
	groups := TrigramGroups(l)
	first := &groups[0]
	return &trigramBuilder{
		layout: l,
		put:    put,
		groups: groups,
		bits:   make([]byte, int(first.buckets())*first.Width),
		seen:   make([]byte, first.buckets()),
	}
}

func (b *trigramBuilder) addBlock(text []byte) {
	block := b.next
	b.next++
	end := lineregex.LineEnd(text)
	if end < 0 {
		b.hash(text)
		return
	}
	// Only the first line that ends in a block can be as long as one.
	b.hash(text[:end])
	if b.lineLen >= b.layout.PageRows() {
		for i := range b.seen {
			b.seen[i] = 1
		}
	}
	b.moveTo(block)
	b.hash(text[end:])
}

// lowered has each byte as a trigram has it, and 0 for those that end a line.
var lowered = func() (table [256]byte) {
	for i := range table {
		if !lineregex.IsLineEnd(byte(i)) {
			table[i] = lineregex.Lower(byte(i))
		}
	}
	return table
}()

func (b *trigramBuilder) hash(text []byte) {
	seen, hashBits := b.seen, int(b.layout.PageBits)+1
	last, lineLen := b.last, b.lineLen
	asIs, noSmall := b.asIs, b.noSmall
	for _, c := range text {
		last = (last<<8 | uint32(lowered[c])) & 0xffffff
		asIs = (asIs<<8 | uint32(c)) & 0xffffff
		lineLen++
		noSmall++
		if c-'a' <= 'z'-'a' {
			noSmall = 0
		}
		if lowered[c] == 0 {
			lineLen = 0
		}
		if lineLen >= 3 {
			seen[bucketOf(last, hashBits)] = 1
			// Entering the same one again is quicker than a branch.
			second := last
			if noSmall >= 3 {
				second = asIs
			}
			seen[bucketOf(second, hashBits)] = 1
		}
	}
	b.last, b.lineLen = last, lineLen
	b.asIs, b.noSmall = asIs, noSmall
}

// moveTo ends the owner's lines, and writes the groups that end before the next owner.
func (b *trigramBuilder) moveTo(owner uint64) {
	if owner == b.owner || len(b.groups) == 0 {
		return
	}
	g := &b.groups[0]
	place := b.owner - g.FirstBlock
	column := b.bits[place/8:]
	for first := 0; first < len(b.seen); first += 8 {
		// Few buckets are seen, so eight are tested at once.
		for eight := binary.LittleEndian.Uint64(b.seen[first:]); eight != 0; eight &= eight - 1 {
			bucket := first + bits.TrailingZeros64(eight)/8
			column[bucket*g.Width] |= 1 << (place % 8)
		}
	}
	clear(b.seen)
	b.owner = owner
	for len(b.groups) > 0 && b.groups[0].FirstBlock+b.groups[0].Blocks <= owner {
		g := &b.groups[0]
		for page := range slices.Chunk(b.bits[:int(g.buckets())*g.Width], g.pageBytes()) {
			b.put(page)
		}
		clear(b.bits)
		b.groups = b.groups[1:]
	}
}

func (b *trigramBuilder) finish() { b.moveTo(b.layout.Pages(codec.PartText)) }
