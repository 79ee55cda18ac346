package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"golang.org/x/sys/unix"
)

// startPrism starts Prism's job server, and closes it to other machines.
//
// Prism listens on every interface, runs the jobs of whoever connects, and has no
// option for its address. So its socket is tied to the loopback device as soon as
// it exists. It is the only one on which this process listens so far.
func startPrism(ctx context.Context) error {
	if _, err := prism.CreateJobServer(ctx, prism.Options{}); err != nil {
		return fmt.Errorf("start Prism: %w", err)
	}
	fd, port, err := wildcardListener()
	if err == nil {
		err = unix.BindToDevice(fd, "lo")
	}
	if err != nil {
		return fmt.Errorf("keep Prism on loopback, which needs Linux 5.7 or later: %w", err)
	}
	*jobopts.Endpoint = net.JoinHostPort("localhost", strconv.Itoa(port))
	*jobopts.EnvironmentType = cmp.Or(*jobopts.EnvironmentType, "loopback")
	return nil
}

// wildcardListener finds the socket that this process has opened to listen on
// every address.
func wildcardListener() (fd, port int, err error) {
	entries, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		return 0, 0, err
	}
	for _, entry := range entries {
		if fd, err = strconv.Atoi(entry.Name()); err != nil {
			continue
		}
		// An inherited descriptor is not closed on exec.
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err != nil || flags&unix.FD_CLOEXEC == 0 {
			continue
		}
		if listens, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ACCEPTCONN); err != nil || listens == 0 {
			continue
		}
		address, _ := unix.Getsockname(fd)
		if a, ok := address.(*unix.SockaddrInet6); ok && a.Addr == [16]byte{} {
			return fd, a.Port, nil
		}
		if a, ok := address.(*unix.SockaddrInet4); ok && a.Addr == [4]byte{} {
			return fd, a.Port, nil
		}
	}
	return 0, 0, errors.New("its socket was not found")
}
