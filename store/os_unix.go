//go:build unix

package store

import "syscall"

// openTableLimit leaves most of the process's descriptors to others.
func openTableLimit() int {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return minOpenTables
	}
	return int(min(max(limit.Cur/4, minOpenTables), maxOpenTables))
}

func sharingViolation(error) bool { return false }
