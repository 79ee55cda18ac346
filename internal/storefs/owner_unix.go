//go:build unix

package storefs

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// When root writes to another user's store, it gives what it makes to that user, who
// could otherwise not lock it, or under a umask of 077 not even read it.
//
// That user can put links in the directory. So root changes owners only through a
// descriptor, of what it has just made, and never by path.
//
// These functions report no error. Some file systems have no owners, and any other
// fault meets the caller at its next step.

const rootID = 0

// giveToDirectoryOwner gives the new file name, open as fd, to the user and group of its
// directory, if we are root and that user is not.
func giveToDirectoryOwner(name string, fd uintptr) {
	if os.Geteuid() != rootID {
		return
	}
	var dir unix.Stat_t
	err := unix.Stat(filepath.Dir(name), &dir)
	if err != nil || dir.Uid == rootID {
		return
	}
	_ = unix.Fchown(int(fd), int(dir.Uid), int(dir.Gid))
}

// createForDirectoryOwner makes a missing file, empty, if we are root.
func createForDirectoryOwner(name string) {
	if os.Geteuid() == rootID {
		openAndGive(name, os.O_RDWR|os.O_CREATE|os.O_EXCL)
	}
}

// mkdirForDirectoryOwner makes a missing directory, if we are root.
func mkdirForDirectoryOwner(name string) {
	if os.Geteuid() != rootID {
		return
	}
	err := os.Mkdir(name, 0o777)
	if err == nil {
		openAndGive(name, os.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW)
	}
}

func openAndGive(name string, flag int) {
	f, err := os.OpenFile(name, flag, 0o666)
	if err != nil {
		return
	}
	giveToDirectoryOwner(name, f.Fd())
	_ = f.Close()
}

// isForeignInOurDirectory reports whether a file is another user's, and in a directory
// that we may write to. One who may only read a store must not take its locks.
func isForeignInOurDirectory(name string) bool {
	var file unix.Stat_t
	err := unix.Stat(name, &file)
	if err != nil || int(file.Uid) == os.Geteuid() {
		return false
	}
	return unix.Access(filepath.Dir(name), unix.W_OK) == nil
}
