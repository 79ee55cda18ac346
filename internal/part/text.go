package part

import (
	"bytes"
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/pagebuf"
	"github.com/ixstore/ixstore/internal/zstdframe"
)

// Text is the pieces in compressed blocks, with a zero byte after each piece. A store
// without text keeps here only the spelling that its index folds away, if any.
var Text = &Of[codec.Text]{
	Spec: Spec{
		ID:      codec.PartText,
		Name:    codec.PartText.String(),
		Pages:   pagesInCodec(codec.PartText),
		Write:   Subscription{Text: newTextSink},
		Check:   Checks{Pages: checkText, Compare: compareLetters},
		Primary: &Primary{Holds: "text", Usable: textUsable},
	},
	Decode: decodeText,
}

func decodeText(in Context, encoded []byte, number uint64) (*codec.Text, error) {
	return in.DecodeText(encoded, number)
}

// newTextSink returns nil for a store that keeps neither text nor spelling.
func newTextSink(o *Output) Sink[[]byte] {
	if o.Layout.Pages(codec.PartText) == 0 {
		return nil
	}
	settings := o.Layout.Settings
	encode := func(earlier, text []byte) ([]byte, error) {
		pagebuf.Recycle(earlier)
		return settings.EncodeText(text)
	}
	if o.Temporary && settings.Alphabet != codec.DNA && !settings.NoText {
		encode = zstdframe.CompressQuickly
	}
	pages := o.Stage(codec.PartText)
	blocks := newBlockPipeline(o.Pool, encode, pages.putResult)
	return &blockSink{blocks: blocks, blockLen: int(settings.PageRows()), finish: pages.Close}
}

func textUsable(a *Audit) bool { return !a.Layout.NoText && !a.damaged(codec.PartText) }

// textFacts is what the text says of the index.
type textFacts struct {
	// lettersDiffer says that the text and the header count different letters.
	lettersDiffer bool
	// pieces is the Texts that each BWT must spell. Only a deep verification finds it.
	pieces fingerprint.Multiset
}

// checkText holds the text against the document table, and counts its letters.
func checkText(ctx context.Context, a *Audit) error {
	if a.Layout.NoText || a.damaged(codec.PartPieces) {
		return eachPage(ctx, a, codec.PartText, a.Layout.Pages(codec.PartText), decodeText, nil)
	}
	scan := newTextScan(a)
	err := a.Segment.EachPiece(func(index uint64, p *codec.Piece) error {
		if err := scan.addPiece(ctx, index, p); err != nil {
			return err
		}
		return checkOverlap(a, index, p)
	})
	err = cmp.Or(scan.finish(), err)
	if err != nil || a.header == nil {
		return err
	}
	var want [256]uint64
	for i, letter := range a.header.Letters {
		want[letter] = a.header.Counts[i+1]
	}
	a.text.lettersDiffer = scan.counts != want
	return nil
}

// checkOverlap checks that a live piece starts as its predecessor ends.
func checkOverlap(a *Audit, index uint64, p *codec.Piece) error {
	want := a.Store.overlap
	if !a.table.deletionsKnown || p.Overlap == 0 && want == nil {
		return nil
	}
	deleted, err := a.Segment.IsDeleted(index)
	if deleted || err != nil {
		return err
	}
	head, err := a.Segment.AppendText(nil, p.Start, p.Start+min(uint64(len(want)), p.Len))
	if err != nil {
		return err
	}
	a.Require(p.Offset == 0 || bytes.Equal(head, want), codec.PartText, "two pieces of a document differ where they overlap")
	a.Store.overlap, err = a.Segment.AppendText(nil, p.End()-p.Overlap, p.End())
	return err
}

// compareLetters blames the text for differing from the header, if the BWT bears the
// header out.
func compareLetters(a *Audit) {
	if !a.damaged(codec.PartBWT) {
		a.Require(!a.text.lettersDiffer, codec.PartText, "its text does not have the letters of its index")
	}
}
