package store_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// roles are what the test binary does as another process. Each prints a line
// when it is under way, and goes on until its standard input ends.
var roles = map[string]func(ctx context.Context, path string) error{
	"reader": func(ctx context.Context, path string) error {
		for last, first := uint64(0), true; ctx.Err() == nil; first = false {
			c, err := storetest.CheckPath(storetest.OnDisk(path))
			if err != nil || c.Generation < last {
				return errors.Join(fmt.Errorf("commit %d after %d", c.Generation, last), err)
			}
			if last = c.Generation; first {
				fmt.Println("ready")
			}
		}
		return nil
	},
	"holder": func(ctx context.Context, path string) error {
		s, err := store.Open(path, store.Options{})
		if err != nil {
			return err
		}
		defer s.Close()
		sn, err := backend.Of(s).Snapshot()
		if err != nil {
			return err
		}
		fmt.Println("ready")
		<-ctx.Done()
		return storetest.Check(sn, sn.Catalog().Segments...)
	},
	"writer": func(ctx context.Context, path string) error {
		s, err := store.Open(path, store.Options{})
		if err != nil {
			return err
		}
		defer s.Close()
		txn, err := backend.Of(s).Lock(ctx, false)
		if err != nil {
			return err
		}
		_, flushed := storetest.Stage(txn, large)
		flushed = errors.Join(flushed, txn.Flush())
		_, staged := storetest.Stage(txn, large)
		if err := errors.Join(flushed, staged); err != nil {
			return err
		}
		fmt.Println("ready")
		<-ctx.Done()
		return nil
	},
}

func TestMain(m *testing.M) {
	role := roles[os.Getenv("IXSTORE_TEST_ROLE")]
	if role == nil {
		os.Exit(m.Run())
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		cancel()
	}()
	if err := role(ctx, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type process struct {
	*exec.Cmd
	stdin io.Closer
}

func start(t *testing.T, role, path string) process {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], path)
	cmd.Env, cmd.Stderr = append(os.Environ(), "IXSTORE_TEST_ROLE="+role), os.Stderr
	stdin, err := cmd.StdinPipe()
	ok(t, err)
	stdout, err := cmd.StdoutPipe()
	ok(t, err)
	ok(t, cmd.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	ok(t, err)
	return process{cmd, stdin}
}

func (p process) finish() error { return errors.Join(p.stdin.Close(), p.Wait()) }

func (p process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func TestReaderProcessesBesideAWriter(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, true)
	ok(t, storetest.Update(s, 0, large))
	readers := []process{start(t, "holder", dir), start(t, "reader", dir), start(t, "reader", dir)}
	for range 6 {
		txn := lock(t, s)
		for i := range 15 {
			ok(t, storetest.Commit(txn, i%4*2, tiny, tiny))
		}
		ok(t, txn.Close())
	}
	for _, p := range readers {
		ok(t, p.finish())
	}
}

func TestKilledProcessesHoldNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, true)
	ok(t, storetest.Update(s, 0, large))
	holder := start(t, "holder", dir)
	ok(t, storetest.Update(s, 1, tiny))
	writer := start(t, "writer", dir)
	_, err := backend.Of(s).Lock(t.Context(), false)
	wantErr(t, err, store.ErrLocked)
	if c, err := storetest.CheckPath(storetest.OnDisk(dir)); err != nil || c.Generation != 2 {
		t.Errorf("during an add: commit %d, %v", c.Generation, err)
	}
	holder.kill()
	writer.kill()
	before := diskBytes(t, s)
	_, err = backend.Of(s).Lock(t.Context(), true)
	ok(t, err)
	if after := diskBytes(t, s); before < 800<<10 || after > 8<<10 {
		t.Errorf("%d bytes before Lock, and %d after", before, after)
	}
}
