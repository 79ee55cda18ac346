package merge

import (
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/store"
)

// roomy is a disk of unknown size.
type roomy struct{ backend.Stager }

func (roomy) FreeBytes() (uint64, bool) { return 0, false }

func TestLargeMergesFollowWhatIsAdded(t *testing.T) {
	st, err := store.Open("", store.Options{InMemory: true})
	if err != nil {
		t.Fatal(err)
	}
	defer st.Close()
	settings := codec.Settings{Alphabet: codec.DNA, SampleRate: 32, PageBits: codec.MaxPageBits}
	for _, c := range []struct {
		segmentRows, addedRows uint64
		due                    bool
	}{
		{SmallRows / fanIn, 1, true},
		{SmallRows, SmallRows - 1, false},
		{SmallRows, SmallRows, true},
	} {
		catalog := codec.Catalog{Settings: settings, NextObject: fanIn + 1}
		for id := range codec.ObjectID(fanIn) {
			catalog.Segments = append(catalog.Segments, codec.Segment{ID: id + 1, Rows: c.segmentRows, Pieces: 1})
		}
		work := &write.Workspace{
			Stager:   roomy{},
			Cache:    backend.Of(st).Cache(),
			Settings: settings,
			Budget:   budget.NewWriter(1<<30, settings, 0, 0),
		}
		from, to := NewSchedule(work, catalog, catalog.Segments, c.addedRows).Next(catalog.Segments)
		if (to-from == fanIn) != c.due {
			t.Errorf("%+v: the merge is of [%d, %d)", c, from, to)
		}
	}
}
