package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

// withNewStore is [command.App.WithStore] for a command that may create its store. If use
// fails before the first commit, a path that was missing is missing again.
func (a *app) withNewStore(ctx context.Context, path string, use func(*store.Store) error) error {
	made := missingDirs(path)
	return a.WithStore(path, true, func(st *store.Store) error {
		err := use(st)
		// Windows cannot rename a store while its lock is held, so the empty store stays there.
		if err != nil && len(made) > 0 && runtime.GOOS != "windows" {
			if left := a.discard(context.WithoutCancel(ctx), st, made); left != nil {
				a.Note("warning: cannot remove the empty store %s: %v", path, left)
			}
		}
		return err
	})
}

// missingDirs returns path and its parents, innermost first, as far as they are missing.
func missingDirs(path string) (dirs []string) {
	for dir := filepath.Clean(path); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		dirs = append(dirs, dir)
	}
	return dirs
}

// discard removes the store at made[0] and the parents that were made for it,
// unless some writer holds it or has committed to it.
func (a *app) discard(ctx context.Context, st *store.Store, made []string) error {
	w, err := builder.NewWriter(ctx, st, builder.Options{})
	if errors.Is(err, store.ErrLocked) || vanished(err) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = w.Close() }()
	if info, err := a.Info(st); err != nil || info.Alphabet != 0 {
		return err
	}
	trash, err := os.MkdirTemp(filepath.Dir(made[0]), ".ixctl-")
	if err != nil {
		return err
	}
	// One rename under the lock, so that no writer finds half a store.
	err = os.Rename(made[0], filepath.Join(trash, "store"))
	_ = w.Close()
	err = errors.Join(err, os.RemoveAll(trash))
	for _, parent := range made[1:] {
		_ = os.Remove(parent) // Others may have put files there.
	}
	return err
}

// vanished reports whether a store could not be locked because it is gone.
func vanished(err error) bool {
	return errors.Is(err, store.ErrNotFound) || errors.Is(err, fs.ErrNotExist)
}

// withNewWriter is [app.withWriter] inside [app.withNewStore]. The writer that it
// waits for may fail and discard the store, which it then creates again.
func (a *app) withNewWriter(ctx context.Context, st *store.Store, opts builder.Options, use func(*builder.Writer) error) error {
	// Each retry follows another writer's failure. The bound is for a lock that can never be made.
	for tries := 100; ; tries-- {
		locked := false
		err := a.withWriter(ctx, st, opts, func(w *builder.Writer) error {
			locked = true
			return use(w)
		})
		if locked || !vanished(err) || tries == 0 {
			return err
		}
		if err := a.WithStore(st.Path(), true, func(*store.Store) error { return nil }); err != nil {
			return err
		}
	}
}
