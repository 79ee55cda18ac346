package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/store"
)

// plan settles the job's paths and options, and splits the inputs into shards.
func (j *job) plan(ctx context.Context, inputs []string) ([]shard, error) {
	var err error
	if j.Dir, err = os.Getwd(); err != nil {
		return nil, err
	}
	var local []string
	for _, path := range []*string{&j.Store, &j.Work} {
		if isURL(*path) {
			*path = strings.TrimRight(*path, "/")
			continue
		}
		if *path, err = filepath.Abs(*path); err != nil {
			return nil, err
		}
		local = append(local, *path)
	}
	if within(filepath.ToSlash(j.Work), filepath.ToSlash(j.Store)) {
		return nil, fmt.Errorf("the work area %s must lie outside the store", j.Work)
	}
	var files []file
	for i, input := range inputs {
		found, err := list(i, input, local)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	if len(files) == 0 {
		return nil, errors.New("the inputs hold no files")
	}
	if _, err := corpus.Open(nil, j.readOptions()); err != nil {
		return nil, err
	}
	if err := j.prepareStore(); err != nil {
		return nil, err
	}
	// One look at all inputs, as ixctl add takes: alone, a shard of a protein
	// collection might pass for DNA.
	r, err := corpus.Open(inputs, j.readOptions())
	if err != nil {
		return nil, err
	}
	defer r.Close()
	alphabet, err := r.Alphabet(ctx)
	j.Index.Alphabet = int(alphabet)
	return split(inputs, files, j.ShardSize), err
}

// prepareStore fails early if the shards could not be committed.
func (j *job) prepareStore() error {
	if !isURL(j.Store) {
		st, err := store.Open(j.Store, store.Options{Create: true, Memory: readMemory})
		if err != nil {
			return err
		}
		if err := st.Close(); err != nil {
			return err
		}
	}
	catalog, err := readCatalog(j.Store)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if err := j.Index.adopt(catalog.Settings); err != nil {
		return fmt.Errorf("%s: %w", j.Store, err)
	}
	return nil
}

// within reports whether a path with slashes is dir or lies below it.
func within(path, dir string) bool {
	return path == dir || strings.HasPrefix(path, strings.TrimSuffix(dir, "/")+"/")
}

// A file is an input, or a regular file below one.
type file struct {
	input int
	rel   string // from the input, with slashes; "." for the input itself
	size  int64
	stamp string // changes when the file does
}

// list returns the files of an input in the order that package corpus reads them.
// It also lists some that corpus will leave out, such as those in .git.
func list(index int, input string, outputs []string) ([]file, error) {
	info, err := os.Stat(input)
	if input == "-" || isURL(input) || err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: an input must be a file or directory that every worker can open", input)
	} else if err != nil {
		return nil, err
	}
	root, err := filepath.Abs(input)
	if err != nil {
		return nil, err
	}
	for _, output := range outputs {
		if within(filepath.ToSlash(output), filepath.ToSlash(root)) {
			return nil, fmt.Errorf("%s lies inside the input %s", output, input)
		}
	}
	var files []file
	if info.IsDir() {
		root += string(filepath.Separator) // follows a symbolic link
	}
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path != root && !entry.Type().IsRegular() {
			return err
		}
		info, err := os.Stat(path)
		if err != nil || info.IsDir() {
			return err
		}
		rel, err := filepath.Rel(root, path)
		stamp := fmt.Sprintf("%q %q %d %d\n", input, path, info.Size(), info.ModTime().UnixNano())
		files = append(files, file{index, filepath.ToSlash(rel), info.Size(), stamp})
		return err
	})
	return files, err
}

// removeIfEmpty removes a store that nobody is writing or has committed to.
func removeIfEmpty(dir string) {
	_ = withStore(dir, func(st *store.Store) error {
		txn, err := backend.Of(st).Lock(context.Background(), false)
		if err != nil || txn.Catalog().Settings != (codec.Settings{}) {
			return err
		}
		return os.RemoveAll(dir)
	})
}
