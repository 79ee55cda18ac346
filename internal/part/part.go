// Package part declares the parts of a segment. Each has one file here, which
// says all that is particular to it, and one line in [All].
//
// A declaration has the part's key, its number of pages, its decoder, its writer and
// its checks. Sorting, merging and repair all turn out the same few streams, and a
// writer subscribes to one of them, so merging needs nothing more from a part.
// writing.go has what writers share, and checking.go what checks share.
//
// To add a part that is derived from the others, start from names.go, or from lines.go
// if it follows from the text alone:
//
//   - give it the next ID from [codec.NumParts] on, and say how many pages it has for a [codec.Layout];
//   - write a [Sink] for the stream in [Subscription] that it follows from;
//   - write its decoder, which must refuse any bytes that it cannot use;
//   - write a check that decodes each page, and holds it against what the [Audit]
//     knows or can read;
//   - list it in [All].
//
// Adding, merging, importing, repairing and verifying then take it along.
package part

import "github.com/ixstore/ixstore/codec"

// All lists the parts of a segment, in order of ID.
var All = []*Spec{
	&Header,
	&BWT.Spec,
	&ReverseBWT.Spec,
	&Samples.Spec,
	&Anchors.Spec,
	&Text.Spec,
	&Pieces.Spec,
	&Directory.Spec,
	&Names.Spec,
	&Metadata.Spec,
	&Dead.Spec,
	&Lines.Spec,
	Trigrams,
}

// A Spec is what the rest of the module knows of a part, whatever its pages hold.
type Spec struct {
	// ID is the part's byte in the keys of its pages.
	ID codec.Part
	// Name is for messages and statistics.
	Name string
	// Pages returns how many pages the part has in a segment.
	Pages func(codec.Layout) uint64
	// Write says from which stream the part is written.
	Write Subscription
	// Check says how the part is verified.
	Check Checks
	// Primary is nil for a part that can be derived from the others.
	Primary *Primary
}

// A Primary part holds something that no other does. A repair reads all such parts,
// and derives the rest.
type Primary struct {
	// Holds says what is lost with the part, for messages.
	Holds string
	// Usable reports, after all checks, whether a repair can rely on the part.
	Usable func(*Audit) bool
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

// pagesInCodec returns the Pages of a part whose layout is in package codec.
func pagesInCodec(id codec.Part) func(codec.Layout) uint64 {
	return func(l codec.Layout) uint64 { return l.Pages(id) }
}

// StoredBytes returns the encoded size of a part, as the catalog records it.
func StoredBytes(record *codec.Segment, id codec.Part) uint64 { return *storedBytes(record, id) }

func storedBytes(record *codec.Segment, id codec.Part) *uint64 {
	if id < codec.NumParts {
		return &record.Bytes[id]
	}
	return &record.MoreBytes[id-codec.NumParts]
}
