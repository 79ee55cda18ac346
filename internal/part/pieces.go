package part

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/parallel"
)

// Pieces is the document table: the name, number and place of each piece.
var Pieces = &Of[codec.Pieces]{
	Spec: Spec{
		ID:    codec.PartPieces,
		Name:  codec.PartPieces.String(),
		Pages: pagesInCodec(codec.PartPieces),
		Write: Subscription{Pieces: newPiecesSink},
		Check: Checks{Gather: gatherTable},
		Primary: &Primary{
			Holds:  "document table",
			Usable: func(a *Audit) bool { return !a.damaged(codec.PartPieces) },
		},
	},
	Decode: func(in Context, encoded []byte, number uint64) (*codec.Pieces, error) {
		return in.DecodePieces(encoded, number)
	},
}

// A piecesSink fills the pages of the table one piece at a time.
type piecesSink struct {
	pages    *PageWriter
	perPage  int
	pending  []codec.Piece
	encoding parallel.Pipeline[piecesPage]
}

type piecesPage struct {
	pieces  []codec.Piece
	encoded []byte
	err     error
}

func newPiecesSink(o *Output) Sink[codec.Piece] {
	s := &piecesSink{pages: o.Stage(codec.PartPieces), perPage: int(o.Layout.PageItems(codec.PartPieces))}
	layout := o.Layout // A copy, for an unindexed segment learns its sizes while pages are being encoded.
	s.encoding = parallel.Pipeline[piecesPage]{
		Pool: o.Pool,
		Work: func(p *piecesPage) { p.encoded, p.err = layout.EncodePieces(p.pieces) },
		Use:  func(p *piecesPage) { s.pages.Put(p.encoded, p.err) },
	}
	return s
}

func (s *piecesSink) Add(p codec.Piece) {
	if s.pending = append(s.pending, p); len(s.pending) == s.perPage {
		s.endPage()
	}
}

func (s *piecesSink) endPage() {
	s.encoding.Add(func(p *piecesPage) { p.pieces, s.pending = s.pending, p.pieces[:0] })
}

func (s *piecesSink) Close() error {
	if len(s.pending) > 0 {
		s.endPage()
	}
	s.encoding.Finish()
	return s.pages.Close()
}

// tableFacts is what the document table says of the other parts.
type tableFacts struct {
	// placesKnown says that all pieces were read, and that each is possible.
	placesKnown bool
	// deletionsKnown says that the pieces marked as deleted are those that the
	// catalog counts.
	deletionsKnown bool

	deadRows     uint64
	leastSamples uint64
	starts       fingerprint.Multiset // of (start, 0)
	lengths      fingerprint.Multiset // of (index, length)
	names        fingerprint.Multiset // of (hash of the name, index), for first pieces
	pageStarts   fingerprint.Multiset // of (page of the table, start of its first piece)
}

// A pieceOrder follows the live pieces of a store from one segment to the next.
type pieceOrder struct {
	lost  bool // after damage, until the next live piece
	begun bool
	last  codec.Piece
}

// follow reports whether p continues an unfinished document, or starts a later one.
func (o *pieceOrder) follow(p *codec.Piece) bool {
	last := &o.last
	var fits bool
	switch {
	case o.lost:
		fits = true
	case last.Overlap > 0:
		sameDocument := p.Doc == last.Doc && p.Name == last.Name
		fits = sameDocument && p.Len >= last.Overlap && p.Offset == last.Offset+last.Len-last.Overlap
	default:
		fits = p.Offset == 0 && (!o.begun || p.Doc > last.Doc)
	}
	*o = pieceOrder{begun: true, last: *p}
	return fits
}

// A tableScan is one pass over the document table.
type tableScan struct {
	audit     *Audit
	sum       codec.Segment // the record that the pieces so far add up to
	misplaced bool          // a live piece does not follow from the one before it

	deletedPieces uint64
}

// gatherTable checks the table against itself and the catalog, and finds its facts.
func gatherTable(ctx context.Context, a *Audit) error {
	scan := tableScan{audit: a}
	a.table.deletionsKnown = true
	err := a.Segment.EachPiece(func(index uint64, p *codec.Piece) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		scan.checkPlace(index, p)
		scan.noteFacts(index, p)
		return scan.countLiveOrDeleted(index, p)
	})
	if err != nil {
		a.Store.order.lost = true
		a.table.deletionsKnown = false
		return err
	}
	a.table.placesKnown = !a.damaged(codec.PartPieces)
	scan.compareWithCatalog()
	return nil
}

// checkPlace checks what holds for any piece, live or deleted.
func (s *tableScan) checkPlace(index uint64, p *codec.Piece) {
	a := s.audit
	adjacent := p.Start == s.sum.Rows && p.MetadataStart == s.sum.MetadataBytes
	a.Require(adjacent, codec.PartPieces, "its pieces do not follow each other")
	possible := p.Doc < a.Store.NextDoc && (index > 0 || p.Doc == a.Layout.BaseDoc)
	a.Require(possible, codec.PartPieces, "a document has an impossible number")
	a.Require(p.Overlap == 0 || p.Overlap == a.Layout.Overlap(), codec.PartPieces, "an overlap has the wrong length")

	s.sum.Rows = p.End() + 1
	s.sum.MetadataBytes = p.MetadataStart + p.MetadataLen
	s.sum.NameBytes += uint64(len(p.Name))
}

// noteFacts adds what a piece implies for the samples, the BWTs, the names and the
// directory.
func (s *tableScan) noteFacts(index uint64, p *codec.Piece) {
	layout := &s.audit.Layout
	facts := &s.audit.table
	facts.leastSamples += p.Len/uint64(layout.SampleRate) + 1
	facts.starts.Add(p.Start, 0)
	facts.lengths.Add(index, p.Len)
	if p.Offset == 0 {
		facts.names.Add(codec.HashName(p.Name), index)
	}
	perPage := layout.PageItems(codec.PartPieces)
	if index%perPage == 0 {
		facts.pageStarts.Add(index/perPage, p.Start)
	}
}

// countLiveOrDeleted adds a piece to one of the two totals. Only live pieces need to
// follow each other, for a merge may have dropped some pieces of a deleted document.
func (s *tableScan) countLiveOrDeleted(index uint64, p *codec.Piece) error {
	a := s.audit
	if !a.table.deletionsKnown {
		return nil
	}
	deleted, err := a.Segment.IsDeleted(index)
	if err != nil {
		a.table.deletionsKnown = false
		return a.Blame(codec.PartDead, err)
	}
	if deleted {
		s.sum.Deleted += p.Len + 1
		s.deletedPieces++
		return nil
	}
	if p.Offset == 0 {
		s.sum.Documents++
	}
	s.sum.Symbols += p.Len - p.Overlap
	a.table.deadRows += p.Overlap
	if !a.Store.order.follow(p) {
		s.misplaced = true
	}
	return nil
}

// compareWithCatalog holds the totals against the record. A fault in one total makes
// the later ones meaningless, so it blames only the first part that can be the cause.
func (s *tableScan) compareWithCatalog() {
	a := s.audit
	record := &a.Layout.Segment
	covered := s.sum.Rows == record.Rows && s.sum.MetadataBytes == record.MetadataBytes
	a.Require(covered, codec.PartPieces, "its pieces do not cover its text")
	if s.sum.Deleted != record.Deleted {
		a.table.deletionsKnown = false
	}
	if !a.damaged(codec.PartPieces) {
		a.Require(a.table.deletionsKnown, codec.PartDead, "its deleted pieces are not those that the catalog counts")
	}
	if !a.table.deletionsKnown || a.damaged(codec.PartPieces) {
		a.Store.order.lost = true
		return
	}
	a.table.deadRows += s.sum.Deleted
	if record.Unindexed {
		a.table.deadRows = s.deletedPieces
	}
	counted := s.sum.Documents == record.Documents && s.sum.Symbols == record.Symbols && s.sum.NameBytes == record.NameBytes
	a.Require(counted, codec.PartCatalog, "its documents are not those that the catalog counts")
	unfinished := a.Last && a.Store.order.last.Overlap > 0
	a.Require(!s.misplaced && !unfinished, codec.PartPieces, "a piece of a document is missing or out of order")
}
