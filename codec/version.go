package codec

import (
	"errors"
	"fmt"
)

// FormatVersion is the version of the disk format that this release writes.
// Every change to the bytes on disk raises it and is listed here:
//
//	1: the first format.
const FormatVersion = 1

var (
	// ErrCorrupt is wrapped by every error about damaged stored data.
	ErrCorrupt = errors.New("store is damaged")
	// ErrNewerFormat is wrapped by the error about a store that a later
	// release wrote.
	ErrNewerFormat = errors.New("store was written by a newer release")
)

func corrupt(what, cause string) error {
	return fmt.Errorf("%w: %s: %s", ErrCorrupt, what, cause)
}
