package part

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fingerprint"
)

// Names is the name look-up: the first piece of each document, by the hash of its
// name. Each page has an equal share of the hashes, so a look-up reads one page.
var Names = &Of[codec.Names]{
	Spec: Spec{
		ID:    codec.PartNames,
		Name:  codec.PartNames.String(),
		Pages: pagesInCodec(codec.PartNames),
		Write: Subscription{Names: newNamesSink},
		Check: Checks{Pages: checkNames},
	},
	Decode: decodeNames,
}

func decodeNames(in Context, encoded []byte, number uint64) (*codec.Names, error) {
	return in.DecodeNames(encoded, number)
}

// A namesSink groups the names by the page of their hash.
type namesSink struct {
	pages   *PageWriter
	total   uint64      // the pages that there will be
	pending codec.Names // the page that is being filled
}

func newNamesSink(o *Output) Sink[codec.Name] {
	return &namesSink{pages: o.Stage(codec.PartNames), total: o.Layout.Pages(codec.PartNames)}
}

func (s *namesSink) Add(name codec.Name) {
	s.endPagesBefore(codec.NamePage(name.Hash, s.total))
	s.pending = append(s.pending, name)
}

// endPagesBefore writes the page that is being filled, and empty ones after it, until
// the given page is the next.
func (s *namesSink) endPagesBefore(number uint64) {
	for s.pages.Count() < number {
		s.pages.Put(codec.EncodeNames(s.pending), nil)
		s.pending = s.pending[:0]
	}
}

func (s *namesSink) Close() error {
	s.endPagesBefore(s.total)
	return s.pages.Close()
}

// checkNames checks that the look-up has each document of the table once, and no other.
func checkNames(ctx context.Context, a *Audit) error {
	var names fingerprint.Multiset
	err := eachPage(ctx, a, codec.PartNames, a.Layout.Pages(codec.PartNames), decodeNames, func(page *codec.Names) {
		for _, name := range *page {
			names.Add(name.Hash, name.Piece)
		}
	})
	if err != nil || a.damaged(codec.PartPieces) {
		return err
	}
	a.Require(names == a.table.names, codec.PartNames, "its name look-up does not match its document table")
	return nil
}
