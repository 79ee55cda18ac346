package mirror

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/internal/glob"
)

// A root is the directory of a sync.
type root struct {
	path string // absolute, and without links, so that its spelling makes no difference
	info fs.FileInfo
}

func findRoot(dir string) (r root, err error) {
	if dir == "" {
		return r, fmt.Errorf("%w: the directory's path is empty", ErrOptions)
	}
	r.info, err = os.Stat(dir)
	if err != nil {
		return r, err
	}
	if !r.info.IsDir() {
		return r, fmt.Errorf("%s: it is not a directory", dir)
	}
	// Abs cleans a path by its letters alone, which is wrong for a .. after a link.
	r.path, err = filepath.EvalSymlinks(dir)
	if err != nil || filepath.IsAbs(r.path) {
		return r, err
	}
	current, err := os.Getwd()
	if err == nil {
		current, err = filepath.EvalSymlinks(current)
	}
	r.path = filepath.Join(current, r.path)
	return r, err
}

// checkUnmoved makes sure that the files that were missed are not missing with all of it.
func (r root) checkUnmoved() error {
	info, err := os.Stat(r.path)
	if err == nil && !os.SameFile(info, r.info) {
		err = fmt.Errorf("%s: the directory was replaced or unmounted during the sync", r.path)
	}
	return err
}

// A file is one that the walk has chosen.
type file struct {
	rel        string // its path below the root, with slashes
	size, time int64
}

// A listing is what a walk has found.
type listing struct {
	files []file // in the order of the walk
	// unknown has the paths of which, or below which, nothing could be learnt.
	unknown  []string
	warnings []error
}

// A walker lists the files of a root.
type walker struct {
	listing
	opts    *Options
	store   fs.FileInfo // its directory, or nil
	ignorer ignorer
}

func listFiles(ctx context.Context, r root, storePath string, opts *Options) (listing, error) {
	w := &walker{opts: opts}
	w.store, _ = os.Stat(storePath) // One in memory has no directory.
	if w.store != nil && os.SameFile(w.store, r.info) {
		return listing{}, fmt.Errorf("%w: %s is the store itself", ErrOptions, r.path)
	}
	w.ignorer.warn = func(err error) { w.warnings = append(w.warnings, err) }
	var above *level
	if !opts.NoIgnore {
		w.ignorer.readGlobal()
		if parent := filepath.Dir(r.path); parent != r.path {
			above = w.ignorer.levelsDownTo(parent)
		}
	}
	entries, err := os.ReadDir(r.path)
	if err == nil {
		err = w.walk(ctx, above, r.path, "", entries)
	}
	return w.listing, err
}

// walk takes the entries of a directory, which are sorted by name.
func (w *walker) walk(ctx context.Context, above *level, dir, rel string, entries []fs.DirEntry) error {
	var here *level
	if !w.opts.NoIgnore {
		here = w.ignorer.enter(above, dir, func(name string) bool {
			_, found := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
			return found
		})
	}
	for _, entry := range entries {
		if err := ctx.Err(); err != nil {
			return err
		}
		rel := path.Join(rel, entry.Name())
		if !w.chooses(here, entry, rel) {
			continue
		}
		info, err := entry.Info()
		if err != nil {
			w.missed(rel, err)
			continue
		}
		if !entry.IsDir() {
			w.files = append(w.files, file{rel: rel, size: info.Size(), time: info.ModTime().UnixNano()})
			continue
		}
		if w.store != nil && os.SameFile(info, w.store) {
			continue
		}
		below := filepath.Join(dir, entry.Name())
		inside, err := os.ReadDir(below)
		if err != nil {
			w.missed(rel, err)
			continue
		}
		if err := w.walk(ctx, here, below, rel, inside); err != nil {
			return err
		}
	}
	return nil
}

// chooses reports whether a file is taken, or a directory entered. Links are neither.
func (w *walker) chooses(here *level, entry fs.DirEntry, rel string) bool {
	if !entry.IsDir() && !entry.Type().IsRegular() {
		return false
	}
	said := glob.NoVerdict
	if here != nil {
		said = w.ignorer.judge(here, entry.Name(), entry.IsDir())
	}
	hidden := strings.HasPrefix(entry.Name(), ".") && !w.opts.Hidden
	if said == glob.Ignored || hidden && said != glob.Wanted || glob.MatchAny(w.opts.Exclude, rel, rel) {
		return false
	}
	return entry.IsDir() || len(w.opts.Include) == 0 || glob.MatchAny(w.opts.Include, rel, rel)
}

// missed notes a path that could not be looked at.
func (w *walker) missed(rel string, err error) {
	w.warnings = append(w.warnings, err)
	if !errors.Is(err, fs.ErrNotExist) {
		w.unknown = append(w.unknown, rel)
	}
}
