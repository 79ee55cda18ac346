package store

import (
	"errors"
	"fmt"

	"github.com/ixstore/ixstore/codec"
)

// Errors to test for with [errors.Is].
var (
	// ErrNotFound means that there is no store at a path, nor anything else.
	ErrNotFound = errors.New("no such store")
	// ErrNotStore means that a path holds something other than a store.
	ErrNotStore = errors.New("not a store")
	// ErrLocked means that another writer holds the store.
	ErrLocked = errors.New("store is locked by another writer")
	// ErrClosed means that a Store, or a reader or writer of it, was used after Close.
	ErrClosed = errors.New("store is closed")
	// ErrReadOnly means that a store cannot be written.
	ErrReadOnly = errors.New("store is read-only")
	// ErrCorrupt means that stored data is damaged.
	ErrCorrupt = codec.ErrCorrupt
	// ErrNewerFormat means that a later release wrote the store.
	ErrNewerFormat = codec.ErrNewerFormat
)

var errUnopened = fmt.Errorf("%w: it does not come from Open", ErrClosed)

var errRemote = fmt.Errorf("%w: a bucket is written only by backing up to it", ErrReadOnly)

func damaged(file, cause string) error {
	return fmt.Errorf("%w: %s: %s", ErrCorrupt, file, cause)
}
