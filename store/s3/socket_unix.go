//go:build linux || darwin

package s3

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// limitUnsent keeps the system from accepting megabytes that a slow link needs
// minutes for, during which an upload would seem to have stalled. Bytes in flight
// are not limited, so a fast link stays full.
func limitUnsent(_, _ string, socket syscall.RawConn) error {
	return socket.Control(func(fd uintptr) {
		// Where this fails, the watchdog's allowance for buffers has to do.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, sendStep)
	})
}
