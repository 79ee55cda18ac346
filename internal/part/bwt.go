package part

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/rankselect"
)

// The two BWTs have one format, and are checked in two steps.
//
// Each page starts with the counts of all symbols before it. If these go on from page
// to page and end at the header's totals, the LF mapping is a permutation of the rows.
//
// If, moreover, walking back from each separator spells the piece before it, then this
// is the BWT of those pieces. That is the deep check.

var (
	// BWT is the Burrows-Wheeler transform of the text. It extends a word to the left.
	BWT = declareBWT(bidi.Left)
	// ReverseBWT is that of the reversed pieces. It extends a word to the right.
	ReverseBWT = declareBWT(bidi.Right)
)

// Sides returns the sides on which a store's BWTs extend words.
func Sides(s codec.Settings) []bidi.Side {
	if s.OneWay {
		return []bidi.Side{bidi.Left}
	}
	return []bidi.Side{bidi.Left, bidi.Right}
}

// bwtID returns the part that holds the BWT of a side.
func bwtID(side bidi.Side) codec.Part { return codec.PartBWT + codec.Part(side) }

func declareBWT(side bidi.Side) *Of[rankselect.Page] {
	id := bwtID(side)
	spec := Spec{ID: id, Name: id.String(), Pages: pagesInCodec(id)}
	spec.Write.Rows[side] = func(o *Output) Sink[[]uint16] { return newBWTSink(o, side) }
	spec.Check.Pages = func(ctx context.Context, a *Audit) error { return checkBWT(ctx, a, side) }
	spec.Check.WalksPerPage = true
	if side == bidi.Left {
		spec.Check.Deep = checkSpelling // of both directions, for they vote
	}
	return &Of[rankselect.Page]{Spec: spec, Decode: decodeBWT}
}

func decodeBWT(in Context, encoded []byte, number uint64) (*rankselect.Page, error) {
	return in.DecodeBWT(encoded, number, in.CArray)
}

// checkBWT checks the counts in one BWT. The samples are checked in step with the
// forward one, which spares decoding it twice.
func checkBWT(ctx context.Context, a *Audit, side bidi.Side) error {
	id := bwtID(side)
	if a.Layout.Pages(id) == 0 {
		return nil
	}
	in := Context{Layout: a.Layout}
	var got, want []uint64 // the LF mapping of each symbol at the start of a page
	if a.header != nil {
		in.CArray = a.header.CArray()
		got = make([]uint64, len(in.CArray)-1)
		want = slices.Clone(in.CArray[:len(got)])
	}
	var samples samplesCheck
	for number := range a.Layout.Pages(id) {
		page, err := readBWTPage(a, id, in, number)
		err = cmp.Or(ctx.Err(), a.Blame(id, err))
		if err != nil {
			return err
		}
		if page != nil {
			page.OccAll(0, got)
			a.Require(slices.Equal(got, want), id, "the counts in its "+id.String()+" do not go on from page to page")
			page.OccAll(page.Rows(), want)
		}
		if side == bidi.Left {
			if err := samples.addPage(a, number, page); err != nil {
				return err
			}
		}
	}
	if a.header == nil || a.damaged(id) {
		return nil
	}
	a.Require(slices.Equal(want, in.CArray[1:]), id, "its "+id.String()+" does not have the letters that its header counts")
	if side == bidi.Left && !a.damaged(id) {
		samples.compareWithTable(a)
	}
	return nil
}

// readBWTPage returns no page if the BWT is known to be damaged. Nor does it without
// a header, when only the page's checksum can be checked.
func readBWTPage(a *Audit, id codec.Part, in Context, number uint64) (*rankselect.Page, error) {
	if a.damaged(id) {
		return nil, nil
	}
	if a.header == nil {
		return nil, a.Segment.Raw(id, number, func([]byte) error { return nil })
	}
	return readPage(a, id, decodeBWT, in, number)
}

// checkSpelling compares the pieces that the BWTs spell with each other, and with the
// text. The text is taken to be right, unless both directions outvote it.
func checkSpelling(ctx context.Context, a *Audit) error {
	sides := Sides(a.Layout.Settings)
	var texts [2]fingerprint.Multiset
	for _, side := range sides {
		id := bwtID(side)
		spelled, err := a.Index.Spell(ctx, side)
		if err == nil {
			a.Require(spelled.Lengths == a.table.lengths, id, "its "+id.String()+" gives its pieces the wrong lengths")
		}
		if err := a.Blame(id, err); err != nil {
			return err
		}
		texts[side] = spelled.Texts
	}
	agree := texts[bidi.Left] == texts[bidi.Right]
	switch {
	case a.Layout.NoText:
		if !a.Layout.OneWay && a.Sound() {
			a.Require(agree, codec.PartReverse, "its two directions spell different texts")
		}
	case !a.Layout.OneWay && agree && a.Sound():
		a.Require(texts[bidi.Left] == a.text.pieces, codec.PartText, "its text is not the one that its index spells")
	default:
		for _, side := range sides {
			id := bwtID(side)
			a.Require(texts[side] == a.text.pieces, id, "its "+id.String()+" does not spell its text")
		}
	}
	return nil
}
