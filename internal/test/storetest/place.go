package storetest

import (
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/storefs"
	"github.com/ixstore/ixstore/store"
)

// A Place is a path in some file system.
type Place struct {
	FS   storefs.FS
	Path string
}

// OnDisk returns the place that a path or URL has for a user.
func OnDisk(path string) Place { return Place{FS: storefs.OS, Path: path} }

// Open opens the store that is there.
func (p Place) Open(opts store.Options) (*store.Store, error) {
	return store.Open(p.Path, seam.WithFS(opts, p.FS))
}
