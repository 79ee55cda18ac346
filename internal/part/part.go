// Package part declares the parts of a segment. Each has one file here, which
// says all that is particular to it, and one line in [All].
package part

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/rankselect"
)

// A Spec is what the rest of the module knows of a part, whatever its pages hold.
type Spec struct {
	// ID is the part's byte in the keys of its pages.
	ID codec.Part
	// Name is for messages and statistics.
	Name string
	// Pages returns how many pages the part has in a segment.
	Pages func(codec.Layout) uint64
}

// A Page is a decoded page, which knows how many bytes of memory it takes.
type Page interface{ Size() int }

// Of is a part whose pages decode to T.
type Of[T Page] struct {
	Spec
	// Decode checks and decodes the page with the given number. It keeps no
	// reference to encoded.
	Decode func(in Context, encoded []byte, number uint64) (*T, error)
}

// A Context is what a decoder knows of the segment.
type Context struct {
	codec.Layout
	// CArray is the first row of each symbol. It is nil until the header has been
	// read, and only the BWTs need it.
	CArray []uint64
}

// All lists the parts that have pages to decode, in order of ID.
var All = []*Spec{
	&BWT.Spec, &ReverseBWT.Spec, &Samples.Spec, &Anchors.Spec, &Text.Spec,
	&Pieces.Spec, &Directory.Spec, &Names.Spec, &Metadata.Spec, &Dead.Spec,
}

// released declares a part whose layout and decoder are in package codec.
func released[T Page](id codec.Part, decode func(codec.Layout, []byte, uint64) (*T, error)) *Of[T] {
	return &Of[T]{
		Spec: Spec{ID: id, Name: id.String(), Pages: func(l codec.Layout) uint64 { return l.Pages(id) }},
		Decode: func(in Context, encoded []byte, number uint64) (*T, error) {
			return decode(in.Layout, encoded, number)
		},
	}
}

func bwt(id codec.Part) *Of[rankselect.Page] {
	p := released[rankselect.Page](id, nil)
	p.Decode = func(in Context, encoded []byte, number uint64) (*rankselect.Page, error) {
		return in.DecodeBWT(encoded, number, in.CArray)
	}
	return p
}

// The parts.
var (
	BWT        = bwt(codec.PartBWT)
	ReverseBWT = bwt(codec.PartReverse)
	Samples    = released(codec.PartSamples, codec.Layout.DecodeSamples)
	Anchors    = released(codec.PartAnchors, codec.Layout.DecodeAnchors)
	Text       = released(codec.PartText, codec.Layout.DecodeText)
	Pieces     = released(codec.PartPieces, codec.Layout.DecodePieces)
	Directory  = released(codec.PartDirectory, codec.Layout.DecodeDirectory)
	Names      = released(codec.PartNames, codec.Layout.DecodeNames)
	Metadata   = released(codec.PartMetadata, codec.Layout.DecodeMetadata)
	Dead       = released(codec.PartDead, codec.Layout.DecodeDead)
)
