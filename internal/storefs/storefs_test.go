package storefs

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

func TestLocksConflictWithinAProcess(t *testing.T) {
	name := filepath.Join(t.TempDir(), "lock")
	for _, mode := range []LockMode{Shared, Exclusive} {
		if _, err := OS.TryLock(name, mode); !errors.Is(err, os.ErrNotExist) {
			t.Fatalf("mode %d on a missing file gives %v", mode, err)
		}
	}
	for _, first := range []LockMode{ExclusiveCreate, Exclusive, Shared} {
		held, err := OS.TryLock(name, first)
		if err != nil {
			t.Fatal(err)
		}
		for _, second := range []LockMode{Shared, Exclusive} {
			var want error
			if first != Shared || second != Shared {
				want = ErrHeld
			}
			l, err := OS.TryLock(name, second)
			if err == nil {
				err = l.Close()
			}
			if !errors.Is(err, want) {
				t.Errorf("mode %d after %d gives %v, want %v", second, first, err, want)
			}
		}
		if err := held.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLockErrorsNameTheFileOnce(t *testing.T) {
	for _, cause := range []error{syscall.ENOTSUP, &os.PathError{Op: "open", Path: "writer.lock", Err: syscall.ENOTSUP}} {
		if err := naming("writer.lock", cause); strings.Count(err.Error(), "writer.lock") != 1 || !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%v becomes %v", cause, err)
		}
	}
}

func TestALockThatWasMovedAwayDoesNotCount(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows moves no open file")
	}
	name := filepath.Join(t.TempDir(), "lock")
	held, err := OS.TryLock(name, ExclusiveCreate)
	if err != nil {
		t.Fatal(err)
	}
	defer held.Close()
	l := held.(*flock.Flock)
	if !stillNamed(l) {
		t.Error("a lock in its place does not count")
	}
	if err := os.Rename(name, name+".old"); err != nil || stillNamed(l) {
		t.Errorf("a lock that was moved counts, or %v", err)
	}
	if err := os.WriteFile(name, nil, 0o666); err != nil || stillNamed(l) {
		t.Errorf("a lock that was replaced counts, or %v", err)
	}
}
