//go:build !othercommit

package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// ranksJob takes single ranks at random rows, under a budget that holds next to none of
// the pages, until so many pages have been read. Its store stays open until the process ends.
func ranksJob(_ context.Context, j job) (workload, error) {
	st, err := store.Open(j.Store, store.Options{Memory: j.Memory})
	if err != nil {
		return workload{}, err
	}
	snapshot, err := backend.Of(st).Snapshot()
	if err != nil {
		return workload{}, err
	}
	cache := backend.Of(st).Cache()
	segments := segment.OpenSnapshot(snapshot, cache).Segments
	random := rand.New(rand.NewPCG(1, 2))
	rank := func() error {
		ix, err := segments[random.IntN(len(segments))].Index()
		if err != nil {
			return err
		}
		session := ix.Begin()
		defer session.End()
		return session.Prepend(bidi.Left, []uint64{random.Uint64N(ix.Rows)}, []uint16{ix.Symbols['A']})
	}
	// A store at a small scale may fit the cache, and the job must end even so.
	mostRanks := 100 * j.Reads
	run := func() (err error) {
		start := cache.Reads()
		for i := 0; i < mostRanks && err == nil && cache.Reads()-start < int64(j.Reads); i++ {
			err = rank()
		}
		return err
	}
	// The first pass fills the cache, and reads the tables' indexes.
	return workload{run: run}, run()
}

// preadsJob reads 16 KiB at random places of the store's large tables.
func preadsJob(_ context.Context, j job) (workload, error) {
	buffer := make([]byte, 16<<10)
	paths, err := filepath.Glob(filepath.Join(j.Store, "pages", "*.sst"))
	if err != nil {
		return workload{}, err
	}
	var files []*os.File
	var places []int64 // at which a read may start, in each
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return workload{}, err
		}
		info, err := f.Stat()
		if err != nil {
			return workload{}, err
		}
		if info.Size() > max(largest(paths)/4, int64(len(buffer))) {
			files = append(files, f)
			places = append(places, info.Size()-int64(len(buffer)))
		}
	}
	if len(files) == 0 {
		return workload{}, errors.New("the store has no large table")
	}
	random := rand.New(rand.NewPCG(1, 2))
	run := func() (err error) {
		for n := 0; n < j.Reads && err == nil; n++ {
			i := random.IntN(len(files))
			_, err = files[i].ReadAt(buffer, random.Int64N(places[i]))
		}
		return err
	}
	return workload{run: run}, run()
}

// largest returns the size of the largest of some files. Small ones would stay in the
// processor's cache, and make a read seem quicker than it is.
func largest(paths []string) (size int64) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			size = max(size, info.Size())
		}
	}
	return size
}
