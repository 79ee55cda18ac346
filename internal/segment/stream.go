package segment

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// These methods serve passes over a whole part. They use a page that is in the
// cache, and put none there.

// BWTPage returns a page of the BWT that extends words on the given side.
func (ix *Index) BWTPage(side bidi.Side, page uint64) (*rankselect.Page, error) {
	return ix.bwt[side].load(page, false)
}

// SamplesPage returns a page of suffix-array samples.
func (s *Segment) SamplesPage(page uint64) (*codec.Samples, error) {
	return s.samples.load(page, false)
}

// AnchorsPage returns a page of inverse suffix-array samples.
func (s *Segment) AnchorsPage(page uint64) (*codec.Anchors, error) {
	return s.anchors.load(page, false)
}

// TextPage returns a block of text. In a store without text it has only the
// spelling.
func (s *Segment) TextPage(page uint64) (*codec.Text, error) { return s.text.load(page, false) }

// MetadataPage returns a block of metadata.
func (s *Segment) MetadataPage(page uint64) (*codec.Text, error) {
	return s.metadata.load(page, false)
}

// PiecesPage returns a page of the document table.
func (s *Segment) PiecesPage(page uint64) (*codec.Pieces, error) {
	return s.pieces.load(page, false)
}

// DirectoryPage returns a page of the document table's directory.
func (s *Segment) DirectoryPage(page uint64) (*codec.Directory, error) {
	return s.directory.load(page, false)
}

// NamesPage returns a page of the name look-up.
func (s *Segment) NamesPage(page uint64) (*codec.Names, error) { return s.names.load(page, false) }

// DeadPage returns a page of dead rows.
func (s *Segment) DeadPage(page uint64) (*codec.Dead, error) { return s.dead.load(page, false) }
