package store

import (
	"errors"

	"golang.org/x/sys/windows"
)

func openTableLimit() int { return maxOpenTables }

// sharingViolation reports the errors that Windows gives for a file that is
// being renamed or removed.
func sharingViolation(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
}
