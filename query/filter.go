package query

import (
	"context"
	"fmt"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/glob"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/internal/where"
)

// A Filter chooses documents. One must meet all the fields that are set.
type Filter struct {
	// In has globs for names. One without a slash is for any element of a name, and one with a
	// slash for the name or a directory above it. A name must match one of them, and none of
	// those that start with !.
	In []string
	// Overrides has globs as ripgrep's -g takes them: the last that matches decides, and one
	// that matches only a directory chooses nothing.
	Overrides []string
	// Where has conditions on metadata, each KEY=VALUE, with dots between nested keys. A string
	// is compared as it reads, any other value as JSON, and an array by its elements too. Of the
	// conditions on one key, one must hold.
	Where []string
}

// Select returns the IDs of the documents that a filter chooses. It reads the names of all
// documents, and for [Filter.Where] the metadata of those whose names are chosen. The results of the
// latest filters are remembered for as long as their commit is in use.
func (s *Searcher) Select(ctx context.Context, f Filter) (*roaring64.Bitmap, error) {
	return selectDocuments(ctx, s, f)
}

// Select is [Searcher.Select] on the snapshot's commit.
func (s *Snapshot) Select(ctx context.Context, f Filter) (*roaring64.Bitmap, error) {
	return selectDocuments(ctx, s, f)
}

// Within returns a snapshot that has only the documents whose IDs are in a set. All its calls
// answer as if the others were deleted. It has a Close of its own, and does not keep the set.
//
// A search in it takes at most as long as a scan of those documents. But a count, a cursor's
// step or a maximal match no longer comes from ranks alone, and may cost as much as locating
// its hits. That work ends with ctx, too.
func (s *Searcher) Within(ctx context.Context, ids *roaring64.Bitmap) (*Snapshot, error) {
	return within(ctx, s, ids)
}

// Within is [Searcher.Within] on the snapshot's commit and documents.
func (s *Snapshot) Within(ctx context.Context, ids *roaring64.Bitmap) (*Snapshot, error) {
	return within(ctx, s, ids)
}

func selectDocuments(ctx context.Context, from source, f Filter) (*roaring64.Bitmap, error) {
	v, err := begin(ctx, from)
	if err != nil {
		return nil, err
	}
	defer v.release()
	names, err := glob.NewChooser(f.In, f.Overrides)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	conditions, err := where.Parse(f.Where)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	key := f.key()
	if known, isKnown := v.filters.find(func(r filterResult) bool { return r.filter == key }); isKnown {
		return known.ids.Clone(), ctx.Err()
	}
	ids, err := v.choose(ctx, names, conditions)
	if err != nil {
		return nil, err
	}
	v.filters.put(v.snapshot.Cache(), filterResult{filter: key, ids: ids.Clone()})
	return ids, nil
}

// key is the same for two filters only if they are equal.
func (f Filter) key() string { return fmt.Sprintf("%q", [][]string{f.In, f.Overrides, f.Where}) }

// choose reads the document table on all threads, and returns the documents that pass both tests.
func (v *view) choose(ctx context.Context, names *glob.Chooser, conditions where.Conditions) (*roaring64.Bitmap, error) {
	const pagesPerTask = 32
	newTask := func(seg *segment.Segment, first uint64) parallel.Task[uint64] {
		return func(ctx context.Context, emit func(uint64) error) error {
			return seg.EachDocumentIn(first, first+pagesPerTask, func(p segment.Piece, metadata func() ([]byte, error)) error {
				if err := ctx.Err(); err != nil || !names.Chooses(p.Name) {
					return err
				}
				if len(conditions) > 0 {
					if text, err := metadata(); err != nil || !conditions.Hold(text) {
						return err
					}
				}
				return emit(p.Doc)
			})
		}
	}
	tasks := func(yield func(parallel.Task[uint64]) bool) {
		for _, seg := range v.set.Segments {
			for first := uint64(0); first < seg.Pages(codec.PartPieces); first += pagesPerTask {
				if !yield(newTask(seg, first)) {
					return
				}
			}
		}
	}
	// The buffer holds all the results of every running task, so no task blocks while earlier results
	// are read.
	threads := v.searcher.threads
	buffer := (2*threads + 1) * pagesPerTask * int(v.set.Settings.PageItems(codec.PartPieces))
	ids := roaring64.New()
	return ids, parallel.Ordered(ctx, threads, buffer, tasks, func(doc uint64) error {
		ids.Add(doc)
		return nil
	})
}

// placesOf finds some documents in the view. If they are those of a recent filter, it does so only once.
func (v *view) placesOf(ctx context.Context, ids *roaring64.Bitmap) (_ *segment.Choice, err error) {
	known, isKnown := v.filters.find(func(r filterResult) bool { return r.ids.Equals(ids) })
	if known.choice != nil {
		return known.choice, ctx.Err()
	}
	known.choice, err = v.set.Choose(ctx, ids)
	if err == nil && isKnown {
		v.filters.put(v.snapshot.Cache(), known)
	}
	return known.choice, err
}

func within(ctx context.Context, from source, ids *roaring64.Bitmap) (*Snapshot, error) {
	outer, err := begin(ctx, from)
	if err != nil {
		return nil, err
	}
	if ids == nil {
		outer.release()
		return nil, errNilSet
	}
	choice, err := outer.placesOf(ctx, ids)
	if err != nil {
		outer.release()
		return nil, err
	}
	set, tally := choice.Open(ctx, outer.searcher.threads), choice.Tally
	v := &view{
		set:      set,
		searcher: outer.searcher,
		snapshot: outer.snapshot,
		info:     outer.info,
		rows:     tally.Rows,
		within:   outer,
		partial:  set.Partial(),
	}
	v.info.Documents = int64(tally.Documents)
	v.info.Symbols = int64(tally.Symbols)
	v.info.UnindexedSymbols = int64(tally.UnindexedSymbols)
	v.users.Store(1)
	return newSnapshot(v), nil
}

var errNilSet = fmt.Errorf("%w: the set of documents is nil", ErrOptions)
