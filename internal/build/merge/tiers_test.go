package merge

import (
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/store"
)

// committed is a transaction that only has a catalog.
type committed struct {
	backend.Txn
	catalog codec.Catalog
}

func (c committed) Catalog() codec.Catalog { return c.catalog }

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
			Txn:      committed{catalog: catalog},
			Cache:    backend.Of(st).Cache(),
			Settings: settings,
			Budget:   budget.NewWriter(1<<30, settings, 0, 0),
		}
		from, to := NewSchedule(work, catalog.Segments, c.addedRows).Next(catalog.Segments)
		if (to-from == fanIn) != c.due {
			t.Errorf("%+v: the merge is of [%d, %d)", c, from, to)
		}
	}
}
