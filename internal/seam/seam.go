// Package seam lets this module's tests set options that are not public: the file
// system of a store, and sizes small enough for a short text to meet every boundary
// that a long one does.
//
// The public Options embed a [Store] or a [Writer]. Their methods are promoted but
// not exported, so they add nothing to the public API, and only this package can
// call them.
package seam

import "github.com/ixstore/ixstore/internal/storefs"

// Store is the private part of store.Options.
type Store struct {
	fs         storefs.FS
	tableBytes int
}

func (s *Store) storeSeam() *Store { return s }

type storeOptions[O any] interface {
	*O
	storeSeam() *Store
}

// WithFS returns store.Options that find the store, and the directories that it is
// backed up to, in another file system than the operating system's.
func WithFS[O any, P storeOptions[O]](opts O, fs storefs.FS) O {
	P(&opts).storeSeam().fs = fs
	return opts
}

// FS returns the file system that store.Options ask for.
func FS[O any, P storeOptions[O]](opts O) storefs.FS {
	fs := P(&opts).storeSeam().fs
	if fs == nil {
		return storefs.OS
	}
	return fs
}

// WithTableBytes returns store.Options under which a writer goes on in a new table
// once a part's table has the given size.
func WithTableBytes[O any, P storeOptions[O]](opts O, size int) O {
	P(&opts).storeSeam().tableBytes = size
	return opts
}

// TableBytes returns the size of a table that store.Options ask for, or 0.
func TableBytes[O any, P storeOptions[O]](opts O) int { return P(&opts).storeSeam().tableBytes }

// Knobs override what a writer would choose. A zero field overrides nothing.
type Knobs struct {
	// PageBits applies to a new store. It also sets the overlap of pieces.
	PageBits uint8
	// SortRows is the most rows that are suffix-sorted at once. It is raised to
	// four pages.
	SortRows uint64
	// HostBytes is the memory for a merge's host. Its other shares shrink along.
	HostBytes int64
}

// Writer is the private part of builder.Options.
type Writer struct{ knobs Knobs }

func (w *Writer) writerSeam() *Writer { return w }

type writerOptions[O any] interface {
	*O
	writerSeam() *Writer
}

// WithKnobs returns builder.Options that have the given knobs.
func WithKnobs[O any, P writerOptions[O]](opts O, knobs Knobs) O {
	P(&opts).writerSeam().knobs = knobs
	return opts
}

// KnobsOf returns the knobs of builder.Options.
func KnobsOf[O any, P writerOptions[O]](opts O) Knobs { return P(&opts).writerSeam().knobs }
