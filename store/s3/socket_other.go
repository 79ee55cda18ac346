//go:build !linux && !darwin

package s3

import "syscall"

// limitUnsent does nothing, as this system has no limit on unsent bytes alone.
// The watchdog's allowance for buffers has to do.
func limitUnsent(_, _ string, _ syscall.RawConn) error { return nil }
