package segment

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// These methods serve passes over a whole part. They put no page in the cache.

// BWTPage returns a page of the BWT that extends words on the given side.
func (ix *Index) BWTPage(side bidi.Side, page uint64) (*rankselect.Page, error) {
	return Read(ix.Segment, ix.bwt[side].part, page)
}

// SamplesPage returns a page of suffix-array samples.
func (s *Segment) SamplesPage(page uint64) (*codec.Samples, error) {
	return Read(s, s.samples.part, page)
}

// AnchorsPage returns a page of inverse suffix-array samples.
func (s *Segment) AnchorsPage(page uint64) (*codec.Anchors, error) {
	return s.anchors.peek(page)
}

// TextPage returns a block of text. In a store without text it has only the
// spelling.
func (s *Segment) TextPage(page uint64) (*codec.Text, error) { return Read(s, s.text.part, page) }

// MetadataPage returns a block of metadata.
func (s *Segment) MetadataPage(page uint64) (*codec.Text, error) {
	return s.metadata.peek(page)
}

// PiecesPage returns a page of the document table.
func (s *Segment) PiecesPage(page uint64) (*codec.Pieces, error) {
	return s.pieces.peek(page)
}

// DirectoryPage returns a page of the document table's directory.
func (s *Segment) DirectoryPage(page uint64) (*codec.Directory, error) {
	return s.directory.peek(page)
}

// NamesPage returns a page of the name look-up.
func (s *Segment) NamesPage(page uint64) (*codec.Names, error) { return s.names.peek(page) }
