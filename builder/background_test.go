package builder_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/storefs"
	"github.com/ixstore/ixstore/internal/test/faultfs"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/internal/test/storetest"
)

// gatedFS holds up the making of scratch files, and so any merge by interleaving, until it is opened.
type gatedFS struct {
	storefs.FS
	opened chan struct{}
	open   func()
	err    error // what they then fail with
	free   uint64
}

func gated(at storetest.Place) (*gatedFS, storetest.Place) {
	g := &gatedFS{FS: at.FS, opened: make(chan struct{}), free: 1 << 50}
	g.open = sync.OnceFunc(func() { close(g.opened) })
	return g, storetest.Place{FS: g, Path: at.Path}
}

func (g *gatedFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if strings.Contains(name, "scratch") {
		<-g.opened
		if g.err != nil {
			return nil, g.err
		}
	}
	return g.FS.Create(name, category)
}

func (g *gatedFS) GetDiskUsage(string) (vfs.DiskUsage, error) {
	return vfs.DiskUsage{AvailBytes: g.free}, nil
}

func TestMergeTakesTheDeletesThatItMissed(t *testing.T) {
	t.Parallel()
	for deleted := range 7 {
		g, at := gated(faultfs.New().Path("s"))
		st := open(t, at)
		docs := randomDocs(oracle.Rand(3), "d", 6, 400)
		w := newWriter(t, st, builder.Options{}, small)
		ok(t, cmp.Or(addAll(t.Context(), w, docs...), w.StartCompaction(t.Context())))
		// Whole inputs go, and in the end all of them.
		for range deleted {
			ok(t, cmp.Or(w.Delete(t.Context(), docs[0].name), w.Commit(t.Context())))
			docs = docs[1:]
		}
		docs = append(docs, doc{"late", "GATTACA", ""})
		ok(t, cmp.Or(addAll(t.Context(), w, docs[len(docs)-1]), w.Commit(t.Context())))
		check(t, st, docs...)
		if !w.Merging() {
			t.Fatal("the merge has not waited")
		}
		g.open()
		ok(t, w.AwaitMerge(t.Context()))
		check(t, st, docs...)
		if got := len(catalogOf(t, st).Segments); got != min(len(docs), 2) {
			t.Errorf("after %d deletes there are %d segments", deleted, got)
		}
	}
}

func TestCloseAndFailureLeaveTheStoreAsItWas(t *testing.T) {
	t.Parallel()
	f := faultfs.New()
	g, at := gated(f.Path("s"))
	st := open(t, at)
	docs := randomDocs(oracle.Rand(4), "d", 6, 400)
	var warned error
	w := newWriter(t, st, builder.Options{Warn: func(err error) { warned = err }}, small)
	g.err = syscall.EIO
	ok(t, cmp.Or(addAll(t.Context(), w, docs...), w.StartCompaction(t.Context())))
	before := catalogOf(t, st).Segments
	g.open()
	wantErr(t, w.AwaitMerge(t.Context()), syscall.EIO)
	wantErr(t, warned, syscall.EIO)

	g.err = nil
	ok(t, errors.Join(w.StartCompaction(t.Context()), w.Close()))
	check(t, st, docs...)
	litter, err := g.List("/s/staging")
	ok(t, errors.Join(err, st.Close()))
	if len(litter) > 0 || f.OpenFiles() != "" || !slices.Equal(catalogOf(t, open(t, at)).Segments, before) {
		t.Errorf("it has left %q, %s, or other segments", litter, f.OpenFiles())
	}
}

// addLarge commits four segments that are together too large for a commit to merge unearned.
func addLarge(t *testing.T, w *builder.Writer) {
	for i := range 4 {
		text := string(oracle.Text(oracle.Rand(uint64(i)), "ACGT", 1000))
		ok(t, cmp.Or(addAll(t.Context(), w, doc{fmt.Sprint(i), strings.Repeat(text+"A", 300_000/(len(text)+1)), ""}), w.Commit(t.Context())))
	}
}

func TestLargeMergesInTheBackground(t *testing.T) {
	t.Parallel()
	st := newStore(t)
	var reported int64
	w := newWriter(t, st, builder.Options{Alphabet: codec.DNA, MergeInBackground: true, Progress: func(n int64) { reported += n }}, seam.Knobs{SortRows: 400_000})
	addLarge(t, w)
	ok(t, w.AwaitMerge(t.Context()))
	segments := catalogOf(t, st).Segments
	if len(segments) != 1 || reported != 2*int64(segments[0].Symbols) {
		t.Errorf("%d segments, after %d symbols were reported", len(segments), reported)
	}
	_, err := builder.Verify(t.Context(), st, builder.VerifyOptions{Deep: true})
	ok(t, err)
}

func TestFreeSpaceIsCheckedFirst(t *testing.T) {
	t.Parallel()
	g, at := gated(faultfs.New().Path("s"))
	g.free = 1000
	w := newWriter(t, open(t, at), builder.Options{Alphabet: codec.DNA}, seam.Knobs{})
	addLarge(t, w)
	wantErr(t, w.Compact(t.Context()), syscall.ENOSPC, "4 segments")
	wantErr(t, w.StartCompaction(t.Context()), syscall.ENOSPC)
	g.free = 1 << 30
	ok(t, w.Compact(t.Context()))
}

// historyBeside is history with its commit in the middle of a merge.
func historyBeside(ctx context.Context, place storetest.Place, ack func()) error {
	g, place := gated(place)
	return withReplacingWriter(ctx, place, func(w *builder.Writer) error {
		defer g.open()
		if err := cmp.Or(w.StartCompaction(ctx), commitSecondState(ctx, w)); err != nil {
			return err
		}
		ack()
		g.open()
		return w.AwaitMerge(ctx)
	})
}
