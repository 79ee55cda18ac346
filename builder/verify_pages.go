package builder

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/rankselect"
)

// tableSums is what a segment's document table says of its other parts.
type tableSums struct {
	// deletionsKnown says that the pieces marked as deleted are those that the
	// catalog counts.
	deletionsKnown         bool
	deadRows               uint64
	leastSamples           uint64
	names, starts, lengths tally
	misplaced              bool // a live piece does not follow from the one before it
}

// A chain follows the live pieces of a store from one segment to the next.
type chain struct {
	known bool // false after damage, until the next live piece
	begun bool
	last  codec.Piece
}

// follow reports whether p continues an unfinished document, or starts a later one.
func (c *chain) follow(p *codec.Piece) bool {
	last, fits := c.last, p.Offset == 0 && (!c.begun || p.Doc > c.last.Doc)
	if last.Overlap > 0 {
		fits = p.Doc == last.Doc && p.Name == last.Name && p.Len >= last.Overlap && p.Offset == last.Offset+last.Len-last.Overlap
	}
	fits = fits || !c.known
	*c = chain{true, true, *p}
	return fits
}

func (a *audit) checkTable(ctx context.Context) error {
	s, t := a.s, &a.table
	var sum codec.Segment
	t.deletionsKnown = true
	for p, err := range s.AllPieces() {
		if err = cmp.Or(ctx.Err(), err); err != nil {
			a.chain.known, t.deletionsKnown = false, false
			return a.blame(codec.PartPieces, err)
		}
		a.require(p.Start == sum.Rows && p.MetadataStart == sum.MetadataBytes, codec.PartPieces, "its pieces do not follow each other")
		a.require(p.Doc < a.catalog.NextDoc && (p.Index > 0 || p.Doc == s.BaseDoc), codec.PartPieces, "a document has an impossible number")
		a.require(p.Overlap == 0 || p.Overlap == s.Overlap(), codec.PartPieces, "an overlap has the wrong length")
		sum.Rows, sum.MetadataBytes, sum.NameBytes = p.End()+1, p.MetadataStart+p.MetadataLen, sum.NameBytes+uint64(len(p.Name))
		t.leastSamples += p.Len/uint64(s.SampleRate) + 1
		t.lengths.add(p.Index, p.Len)
		if t.starts.add(p.Start, 0); p.Offset == 0 {
			t.names.add(codec.HashName(p.Name), p.Index)
		}
		if err := cmp.Or(a.checkDirectory(p), a.countPiece(p, &sum)); err != nil {
			return err
		}
	}
	a.require(sum.Rows == s.Rows && sum.MetadataBytes == s.MetadataBytes, codec.PartPieces, "its pieces do not cover its text")
	if t.deletionsKnown = t.deletionsKnown && sum.Deleted == s.Deleted; !t.deletionsKnown || a.damaged(codec.PartPieces) {
		a.require(a.damaged(codec.PartPieces), codec.PartDead, "its deleted pieces are not those that the catalog counts")
		a.chain.known = false
		return nil
	}
	t.deadRows += sum.Deleted
	a.require(sum.Documents == s.Documents && sum.Symbols == s.Symbols && sum.NameBytes == s.NameBytes, codec.PartCatalog, "its documents are not those that the catalog counts")
	a.require(!t.misplaced && (!a.last || a.chain.last.Overlap == 0), codec.PartPieces, "a piece of a document is missing or out of order")
	return nil
}

// countPiece adds a piece to the live or the deleted totals.
func (a *audit) countPiece(p segment.Piece, sum *codec.Segment) error {
	if !a.table.deletionsKnown {
		return nil
	}
	switch deleted, err := p.Deleted(); {
	case err != nil:
		a.table.deletionsKnown = false
		return a.blame(codec.PartDead, err)
	case deleted:
		sum.Deleted += p.Len + 1
		return nil
	case p.Offset == 0:
		sum.Documents++
	}
	sum.Symbols += p.Len - p.Overlap
	a.table.deadRows += p.Overlap
	if !a.chain.follow(p.Piece) {
		a.table.misplaced = true
	}
	return nil
}

// checkDirectory looks up the first piece of each page of the table.
func (a *audit) checkDirectory(p segment.Piece) error {
	s := a.s
	if p.Index%s.PageItems(codec.PartPieces) != 0 || s.Pages(codec.PartDirectory) == 0 || a.damaged(codec.PartDirectory, codec.PartPieces) {
		return nil
	}
	number, per := p.Index/s.PageItems(codec.PartPieces), s.PageItems(codec.PartDirectory)
	if number%per == 0 {
		d, err := s.DirectoryPage(number / per)
		if err != nil {
			return a.blame(codec.PartDirectory, err)
		}
		a.directory = *d
	}
	a.require(a.directory[number%per] == p.Start, codec.PartDirectory, "its directory does not match its document table")
	return nil
}

// checkBWT checks that each page's counts go on from the last one's. With the
// header's totals, that makes the LF mapping a permutation.
func (a *audit) checkBWT(ctx context.Context, side bidi.Side) error {
	s, part := a.s, partOf(side)
	var cArray, got []uint64
	if a.ix != nil {
		cArray = a.ix.Header.CArray()
		got = make([]uint64, len(cArray)-1)
	}
	want := slices.Clone(cArray[:len(got)])
	var starts tally
	var samples uint64
	for number := range s.Pages(part) {
		var page *rankselect.Page
		var err error
		switch {
		case a.damaged(part):
		case a.ix == nil:
			err = s.Raw(part, number, func([]byte) error { return nil })
		default:
			page, err = a.ix.BWTPage(side, number)
		}
		if err := cmp.Or(ctx.Err(), a.blame(part, err)); err != nil {
			return err
		}
		if page != nil {
			page.OccAll(0, got)
			a.require(slices.Equal(got, want), part, "the counts in its "+part.String()+" do not go on from page to page")
			page.OccAll(page.Rows(), want)
		}
		if side == bidi.Right || number >= s.Pages(codec.PartSamples) || a.damaged(codec.PartSamples) {
			continue
		}
		sampled, err := s.SamplesPage(number)
		if err != nil {
			if err := a.blame(codec.PartSamples, err); err != nil {
				return err
			}
			continue
		}
		for row, position := range sampled.All() {
			if samples++; page != nil {
				if symbol, _ := page.Access(row); symbol == 0 {
					starts.add(position, 0)
				}
			}
		}
	}
	if a.ix == nil || a.damaged(part) {
		return nil
	}
	a.require(slices.Equal(want, cArray[1:]), part, "its "+part.String()+" does not have the letters that its header counts")
	if side == bidi.Left && !a.damaged(codec.PartPieces, part) {
		a.require(starts == a.table.starts && samples >= a.table.leastSamples, codec.PartSamples, "its samples do not match its document table")
	}
	return nil
}

func (a *audit) checkNames(ctx context.Context) error {
	var names tally
	err := eachPage(ctx, a, codec.PartNames, a.s.NamesPage, func(_ uint64, page *codec.Names) {
		for _, name := range *page {
			names.add(name.Hash, name.Piece)
		}
	})
	a.require(err != nil || names == a.table.names || a.damaged(codec.PartPieces), codec.PartNames, "its name look-up does not match its document table")
	return err
}

func (a *audit) checkDead(ctx context.Context) error {
	var rows uint64
	err := eachPage(ctx, a, codec.PartDead, a.s.DeadPage, func(_ uint64, page *codec.Dead) {
		a.require(page.Before == rows, codec.PartDead, "its counts of dead rows do not go on from page to page")
		rows += page.Rows.GetCardinality()
	})
	a.require(err != nil || rows == a.table.deadRows || a.damaged(codec.PartPieces), codec.PartDead, "it has the wrong number of dead rows")
	return err
}

// checkText holds the text against the table, and its letters against the header.
func (a *audit) checkText(ctx context.Context) error {
	s := a.s
	if s.NoText || a.damaged(codec.PartPieces) {
		return eachPage(ctx, a, codec.PartText, s.TextPage, nil)
	}
	var counts [256]uint64
	var buf []byte
	for p, err := range s.AllPieces() {
		var print fingerprint
		for from := uint64(0); err == nil && from <= p.Len; from += readSize {
			buf, err = s.AppendText(buf[:0], p.Start+from, p.Start+min(from+readSize, p.Len+1), segment.Canonical)
			if err = cmp.Or(ctx.Err(), err); err == nil && from+readSize > p.Len {
				a.require(buf[len(buf)-1] == 0, codec.PartText, "its text has no separator where a piece ends")
				buf = buf[:len(buf)-1]
			}
			for _, b := range buf {
				counts[b]++
			}
			for i := 0; a.Deep && i < len(buf); i++ {
				print.push(buf[i])
			}
		}
		if err == nil && a.table.deletionsKnown {
			err = a.checkOverlap(p)
		}
		if err != nil {
			return a.blame(codec.PartText, err)
		}
		a.textPrint.add(p.Index, print.value)
	}
	if a.ix != nil {
		var want [256]uint64
		for i, letter := range a.ix.Header.Letters {
			want[letter] = a.ix.Header.Counts[i+1]
		}
		a.lettersDiffer = counts != want
	}
	return nil
}

// checkOverlap checks that a live piece starts as its predecessor ends.
func (a *audit) checkOverlap(p segment.Piece) error {
	if p.Overlap == 0 && a.tail == nil {
		return nil
	}
	if deleted, err := p.Deleted(); deleted || err != nil {
		return err
	}
	head, err := a.s.AppendText(nil, p.Start, p.Start+min(uint64(len(a.tail)), p.Len), segment.AsAdded)
	if err != nil {
		return err
	}
	a.require(p.Offset == 0 || bytes.Equal(head, a.tail), codec.PartText, "two pieces of a document differ where they overlap")
	a.tail, err = a.s.AppendText(nil, p.End()-p.Overlap, p.End(), segment.AsAdded)
	return err
}
