//go:build unix

package store_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// owner is the user and group ID of the store's owner.
const owner = 65534

// emptyStoreBytes is more than a store without segments takes, and far less than one
// large segment.
const emptyStoreBytes = 8 << 10

func init() {
	roles["owner adds"] = roleOf(owner, 0o022, addLarge)
	roles["owner empties"] = roleOf(owner, 0o022, dropAll)
	roles["root adds"] = roleOf(0, 0o022, addLarge)
	roles["root adds in private"] = roleOf(0, 0o077, addLarge)
	roles["stranger cannot lock"] = roleOf(owner-1, 0o022, wantReadOnly)
}

// roleOf returns a role that works as a user. The process starts as root, since no one
// else may be allowed to run the test binary.
func roleOf(user, umask int, work func(path string) error) func(context.Context, string) error {
	return func(_ context.Context, path string) error {
		fmt.Println("ready")
		syscall.Umask(umask)
		err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(user), syscall.Setuid(user))
		if err != nil {
			return err
		}
		return work(path)
	}
}

func updatePath(path string, drop int, shapes ...storetest.Shape) error {
	s, err := store.Open(path, store.Options{Create: true, Memory: 64 << 20})
	if err != nil {
		return err
	}
	defer s.Close()
	return storetest.Update(s, drop, shapes...)
}

func addLarge(path string) error { return updatePath(path, 0, large) }

// dropAll reads all of a store, and then drops its segments.
func dropAll(path string) error {
	catalog, err := storetest.CheckPath(storetest.OnDisk(path))
	if err != nil {
		return err
	}
	return updatePath(path, len(catalog.Segments))
}

func wantReadOnly(path string) error {
	s, err := store.Open(path, store.Options{})
	if err != nil {
		return err
	}
	defer s.Close()
	// Were the lock open to this user, the writer that holds it would cause ErrLocked.
	_, err = backend.Of(s).Lock(context.Background(), false)
	if !errors.Is(err, store.ErrReadOnly) {
		return errors.Join(errors.New("want ErrReadOnly"), err)
	}
	return nil
}

// ownersDirectory returns an empty directory of the owner, which all may reach.
func ownersDirectory(t *testing.T) string {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("only root can act as other users")
	}
	dir, err := os.MkdirTemp("", "ixstore-owner")
	ok(t, err)
	t.Cleanup(func() { ok(t, os.RemoveAll(dir)) })
	ok(t, os.Chmod(dir, 0o755))
	if err := os.Chown(dir, owner, owner); err != nil {
		t.Skipf("there is no other user here: %v", err)
	}
	return dir
}

func play(t *testing.T, role, dir string) {
	t.Helper()
	ok(t, start(t, role, dir).finish())
}

func wantSpaceReturned(t *testing.T, dir string) {
	t.Helper()
	play(t, "owner empties", dir)
	if size := diskBytes(t, open(t, dir, false)); size > emptyStoreBytes {
		t.Errorf("%d bytes stay in the emptied store", size)
	}
}

func userOf(t *testing.T, path string) uint32 {
	t.Helper()
	var stat syscall.Stat_t
	ok(t, syscall.Lstat(path, &stat))
	return stat.Uid
}

func TestRootLeavesAStoreToItsOwner(t *testing.T) {
	histories := map[string]func(t *testing.T, dir string){
		"a store of the owner": func(t *testing.T, dir string) { play(t, "owner adds", dir) },
		"an empty directory":   func(*testing.T, string) {},
		"a copy without its lock and staging": func(t *testing.T, dir string) {
			play(t, "owner adds", dir)
			ok(t, os.Remove(filepath.Join(dir, "writer.lock")))
			ok(t, os.Remove(filepath.Join(dir, "staging")))
		},
	}
	for name, history := range histories {
		for _, role := range []string{"root adds", "root adds in private"} {
			t.Run(role+" to "+name, func(t *testing.T) {
				dir := ownersDirectory(t)
				history(t, dir)
				play(t, role, dir)
				wantSpaceReturned(t, dir)
			})
		}
	}
}

func TestOwnerSweepsTheFilesOfAnotherUser(t *testing.T) {
	dir := ownersDirectory(t)
	play(t, "owner adds", dir)
	ok(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return os.Chown(path, 0, 0)
	}))

	// A reader's pin holds against a writer that can only read the record.
	pinned := snapshot(t, open(t, dir, false))
	play(t, "owner empties", dir)
	ok(t, storetest.Check(pinned, pinned.Catalog().Segments...))
	ok(t, pinned.Close())

	wantSpaceReturned(t, dir)
}

func TestAReadingUserTakesNoWriterLock(t *testing.T) {
	dir := ownersDirectory(t)
	play(t, "owner adds", dir)
	lock(t, open(t, dir, false))
	play(t, "stranger cannot lock", dir)
}

func TestRootKeepsItsOwnStore(t *testing.T) {
	dir := filepath.Join(ownersDirectory(t), "store")
	play(t, "root adds", dir)
	ok(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err == nil && userOf(t, path) != 0 {
			t.Errorf("root gave away %s", path)
		}
		return err
	}))
}

func TestRootGivesAwayNoFileBehindALink(t *testing.T) {
	dir := ownersDirectory(t)
	play(t, "owner adds", dir)
	target := filepath.Join(t.TempDir(), "target")
	ok(t, os.WriteFile(target, nil, 0o600))
	ok(t, os.Remove(filepath.Join(dir, "writer.lock")))
	ok(t, os.Symlink(target, filepath.Join(dir, "writer.lock")))
	play(t, "root adds", dir)
	if userOf(t, target) != 0 {
		t.Error("root gave away the target of a link")
	}
}
