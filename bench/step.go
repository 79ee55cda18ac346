package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// A step makes one file or directory, as a rule of make does: a corpus, a
// driver, an index, or the answers to queries. A row times two steps. That is
// why a timed build is also the index that later rows query.
type step struct {
	out      string
	needs    []*step
	packages []string // the Debian packages that it runs

	// A step has a command, which can be timed, or else a function. Each is given
	// a temporary name for out, so that an output that exists is complete.
	command func(out string) []string
	write   func(ctx context.Context, out string) error

	// before, if set, runs before each run of the command, and is not timed.
	before func(ctx context.Context) error

	stdout    bool // the command prints its output
	selfTimed bool // the command prints its own seconds, and perhaps a note
	index     bool // out is a directory that holds an index
	ours      bool
	volatile  bool // made again by each run
	long      bool // timed once by default
	warmUp    bool // run once before it is timed, to fill the system's cache
	job       *job // the same work through the API, for a profile
}

func (s *step) name() string { return filepath.Base(s.out) }

// ensure makes the outputs that are missing or due to be made again.
func (b *bench) ensure(ctx context.Context, steps ...*step) error {
	for _, s := range steps {
		due := s.volatile || b.rebuild && s.ours && s.index
		if b.made[s.out] || !due && exists(s.out) {
			continue
		}
		if err := b.ready(ctx, s); err != nil {
			return err
		}
		log.Printf("making %s", s.out)
		if _, err := b.execute(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// ready provides all that a step needs.
func (b *bench) ready(ctx context.Context, s *step) error {
	if err := b.install(ctx, s.packages); err != nil {
		return err
	}
	if s.command != nil {
		if err := b.ensure(ctx, b.meter()); err != nil {
			return err
		}
	}
	return b.ensure(ctx, s.needs...)
}

// A sample is one run of a command.
type sample struct {
	seconds float64
	peak    int64
	note    string
}

// execute runs a step that is ready.
func (b *bench) execute(ctx context.Context, s *step) (got sample, err error) {
	part := s.out + ".part"
	defer os.RemoveAll(part)
	parent := filepath.Dir(part)
	if s.index {
		parent = part
	}
	if err := errors.Join(os.RemoveAll(part), os.MkdirAll(parent, 0o755)); err != nil {
		return got, err
	}
	if s.before != nil {
		if err := s.before(ctx); err != nil {
			return got, err
		}
	}
	if s.write != nil {
		err = s.write(ctx, part)
	} else {
		got, err = b.runMetered(ctx, s, part)
	}
	if err != nil {
		return got, fmt.Errorf("%s: %w", s.name(), err)
	}
	b.made[s.out] = true
	return got, errors.Join(os.RemoveAll(s.out), os.Rename(part, s.out))
}

func (b *bench) runMetered(ctx context.Context, s *step, out string) (got sample, err error) {
	if !s.index {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, b.timeout, fmt.Errorf("stopped after -timeout %v", b.timeout))
		defer cancel()
	}
	report := out + ".meter"
	defer os.Remove(report)
	cmd := exec.CommandContext(ctx, b.meter().out, append([]string{report}, s.command(out)...)...)
	// We ask for huge pages, so the peers get them too.
	cmd.Env = append(os.Environ(), "GLIBC_TUNABLES=glibc.malloc.hugetlb=1")
	var printed bytes.Buffer
	cmd.Stdout = &printed
	if s.stdout {
		f, err := os.Create(out)
		if err != nil {
			return got, err
		}
		defer f.Close()
		cmd.Stdout = f
	}
	if err := runCommand(ctx, cmd); err != nil {
		return got, err
	}
	metered, err := os.ReadFile(report)
	if err != nil {
		return got, err
	}
	if _, err = fmt.Sscan(string(metered), &got.seconds, &got.peak); err == nil && s.selfTimed {
		var seconds string
		seconds, got.note, _ = strings.Cut(strings.TrimSpace(printed.String()), " ")
		got.seconds, err = strconv.ParseFloat(seconds, 64)
	}
	return got, err
}

// runCommand keeps a command's messages for its error.
func runCommand(ctx context.Context, cmd *exec.Cmd) error {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	err := cmd.Run()
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	messages := bytes.TrimSpace(stderr.Bytes())
	return fmt.Errorf("%w\n%s\n%s", err, cmd, messages[:min(len(messages), 2000)])
}

// writeFile creates a file through a buffer, which keeps the first write error.
func writeFile(path string, fill func(w *bufio.Writer) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 1<<20)
	return errors.Join(fill(w), w.Flush(), f.Close())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// diskBytes adds up the files under a directory.
func diskBytes(dir string) (total int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			total += info.Size()
		}
		return err
	})
	return total, err
}
