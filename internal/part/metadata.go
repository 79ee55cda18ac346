package part

import (
	"context"

	"github.com/ixstore/ixstore/codec"
)

// Metadata is the JSON of all documents, end to end, in compressed blocks. Nothing
// else in a segment repeats it, so all that can be checked is that it decodes.
var Metadata = &Of[codec.Text]{
	Spec: Spec{
		ID:    codec.PartMetadata,
		Name:  codec.PartMetadata.String(),
		Pages: pagesInCodec(codec.PartMetadata),
		Write: Subscription{Metadata: newMetadataSink},
		Check: Checks{Pages: checkMetadata},
		Primary: &Primary{
			Holds:  "metadata",
			Usable: func(a *Audit) bool { return !a.damaged(codec.PartMetadata) },
		},
	},
	Decode: decodeMetadata,
}

func decodeMetadata(in Context, encoded []byte, number uint64) (*codec.Text, error) {
	return in.DecodeMetadata(encoded, number)
}

func newMetadataSink(o *Output) Sink[[]byte] {
	return newPager(o, codec.PartMetadata, codec.EncodeBlock)
}

func checkMetadata(ctx context.Context, a *Audit) error {
	return eachPage(ctx, a, codec.PartMetadata, a.Layout.Pages(codec.PartMetadata), decodeMetadata, nil)
}
