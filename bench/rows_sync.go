package main

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

func (t treeBench) syncRows() []group {
	// Later syncs go to a copy, so that the searches keep a fresh store.
	copied := t.index("ixstore-linux-tree-copy", func(out string) []string {
		return []string{t.ixctl().out, "backup", t.store.out, out}
	}, t.store)
	copied.volatile = true
	again := func(name string) *step {
		command := func(string) []string { return t.syncCommand(copied.out) }
		return &step{out: t.path("answers", name), needs: []*step{copied}, ours: true, stdout: true, warmUp: true, command: command}
	}
	changed := again("sync-100")
	changed.before = func(context.Context) error { return touchSome(t.tree.out, 100) }
	search := t.peerStep(t.ripgrep(), 0)
	return []group{
		{{name: "sync-first", work: "The first sync of the Linux tree", target: atLeast(1), ours: t.store, peer: t.zoektIndex(), against: "zoekt-index", ownPeer: true}},
		{{name: "sync-size", work: "Bytes a symbol: a sync of the Linux tree", target: atMost(1.1), ours: t.store, run: t.measureSize}},
		{{name: "sync-none", work: "A sync of it with no change", target: atMost(2), ours: again("sync-none"), peer: search, against: "one search by ripgrep", ownPeer: true}},
		{{name: "sync-100", work: "A sync of it with 100 changed files", target: atMost(5), ours: changed, peer: search, against: "one search by ripgrep", ownPeer: true}},
	}
}

// touchSome gives a new time to n files that are spread evenly over a tree, so that a sync
// replaces them. Each call takes other files.
func touchSome(dir string, n int) error {
	var files []string
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && entry.Name()[0] != '.' {
			files = append(files, path)
		}
		return err
	})
	stride := max(len(files)/n, 1)
	now := time.Now()
	for i := now.Nanosecond() % stride; i < min(n*stride, len(files)) && err == nil; i += stride {
		err = os.Chtimes(files[i], now, now)
	}
	return err
}
