package part

import (
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A part that is staged twice, or never, would only show when a segment is read.
func TestEachPartHasOneIDAndOneStream(t *testing.T) {
	for i, spec := range All {
		if i > 0 && spec.ID <= All[i-1].ID {
			t.Errorf("%s comes after %s", spec.Name, All[i-1].Name)
		}
		w := spec.Write
		streams := 0
		for _, subscribed := range []bool{
			w.Rows[bidi.Left] != nil, w.Rows[bidi.Right] != nil, w.Samples != nil, w.DeadRows != nil,
			w.Pieces != nil, w.Names != nil, w.Text != nil, w.Metadata != nil,
		} {
			if subscribed {
				streams++
			}
		}
		if streams != 1 {
			t.Errorf("%s subscribes to %d streams", spec.Name, streams)
		}
	}
}
