//go:build unix

package store_test

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"testing"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

func init() {
	roles["cramped"] = func(_ context.Context, path string) error {
		fmt.Println("ready")
		if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 128, Max: 128}); err != nil {
			return err
		}
		s, err := store.Open(path, store.Options{Create: true})
		if err != nil {
			return err
		}
		defer s.Close()
		shapes := make([]storetest.Shape, 200)
		for range 2 {
			err = errors.Join(err, storetest.Update(s, 0, shapes...))
			sn, openErr := backend.Of(s).Snapshot()
			if err = errors.Join(err, openErr); err != nil {
				return err
			}
			err = storetest.Check(sn, sn.Catalog().Segments...)
		}
		return err
	}
}

func TestMoreTablesThanDescriptors(t *testing.T) {
	t.Parallel()
	ok(t, start(t, "cramped", t.TempDir()).finish())
}
