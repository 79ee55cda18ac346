package main

// This file builds and runs the programs of a version of ixstore: the checkout,
// or any commit.

import (
	"bytes"
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
)

// ownSources is this program, to be compiled against the library of a commit.
//
//go:embed *.go peers
var ownSources embed.FS

// at returns a bench whose stores, commands and jobs are those of a commit, or
// of the checkout for "". Texts and patterns are shared. What a commit makes is
// kept under its name, which must therefore be a hash and not a branch.
func (b *bench) at(commit string) *bench {
	other := *b
	other.commit = commit
	return &other
}

// versioned keeps the outputs of a commit apart from those of the checkout.
func (b *bench) versioned(name string) string {
	if b.commit == "" {
		return name
	}
	return b.commit + "-" + name
}

// resolveCommit gives the short hash of a revision.
func resolveCommit(ctx context.Context, revision string) (string, error) {
	hash, err := git(ctx, "rev-parse", "--verify", "--short=7", "--end-of-options", revision+"^{commit}")
	if err != nil {
		return "", fmt.Errorf("-against %q names no commit of this checkout: %w", revision, err)
	}
	return hash, nil
}

// git runs a command, and returns what it prints.
func git(ctx context.Context, args ...string) (string, error) {
	var printed bytes.Buffer
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Stdout = &printed
	err := runCommand(ctx, cmd)
	return strings.TrimSpace(printed.String()), err
}

// source exports the files of b's commit.
func (b *bench) source() *step {
	export := func(ctx context.Context, out string) error {
		// In a subdirectory, git would export only that.
		root, err := git(ctx, "rev-parse", "--show-toplevel")
		if err != nil {
			return err
		}
		if err := os.Mkdir(out, 0o755); err != nil {
			return err
		}
		return inScratch(out, func(dir string) error {
			archive := filepath.Join(dir, "source.tar")
			_, err := git(ctx, "-C", root, "archive", "--output", archive, b.commit)
			if err != nil {
				return err
			}
			return runCommand(ctx, exec.CommandContext(ctx, "tar", "-xf", archive, "-C", out))
		})
	}
	return &step{out: filepath.Join(b.dir, "commits", b.commit), write: export}
}

// program builds a package of b's version. The checkout's is built by each run,
// and a commit's once.
func (b *bench) program(name, cgo string, args ...string) *step {
	s := &step{
		out:      filepath.Join(b.dir, "programs", b.versioned(name)),
		volatile: b.commit == "",
	}
	if b.commit != "" {
		s.needs = []*step{b.source()}
	}
	s.write = func(ctx context.Context, out string) error {
		cmd := exec.CommandContext(ctx, "go", slices.Concat([]string{"build", "-o", out}, args)...)
		cmd.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
		if b.commit != "" {
			cmd.Dir = b.source().out
			// Neither a workspace nor a repository around -dir is the commit's.
			cmd.Env = append(cmd.Env, "GOWORK=off")
			cmd.Args = slices.Insert(cmd.Args, 2, "-buildvcs=false")
		}
		return runCommand(ctx, cmd)
	}
	return s
}

func (b *bench) ixctl() *step {
	return b.program("ixctl", "0", "github.com/ixstore/ixstore/cmd/ixctl")
}

// jobProgram is what runs a kind of job for b's commit.
func (b *bench) jobProgram(kind string) *step {
	cgo := ownCgo()
	if _, internal := internalJobs[kind]; internal {
		return b.program("bench-cgo"+cgo, cgo, "./bench")
	}
	// The name holds a hash of the sources, so a change to them compiles it again.
	name := fmt.Sprintf("jobs-%.4x", ownSourcesHash())
	sources := &step{
		out:   filepath.Join(b.source().out, name),
		needs: []*step{b.source()},
		write: func(_ context.Context, out string) error { return os.CopyFS(out, ownSources) },
	}
	s := b.program(name+"-cgo"+cgo, cgo, "-tags", "othercommit", "./"+name)
	s.needs = append(s.needs, sources)
	return s
}

func ownSourcesHash() []byte {
	hash := sha256.New()
	files, _ := fs.Glob(ownSources, "*.go") // the pattern is valid
	for _, file := range files {
		source, _ := ownSources.ReadFile(file) // it was just listed
		hash.Write(source)
	}
	return hash.Sum(nil)
}

// ownCgo is the CGO_ENABLED of this program, which runs the checkout's jobs.
// Pebble allocates differently with cgo, so a commit's jobs are built alike.
func ownCgo() string {
	info, ok := debug.ReadBuildInfo()
	if ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"}) {
		return "1"
	}
	return "0"
}

// commandStep runs the ixctl of b's version, with its output to a file.
func (b *bench) commandStep(name string, needs []*step, args ...string) *step {
	ixctl := b.ixctl()
	return &step{
		out:     b.path("answers", b.versioned(name)),
		needs:   slices.Concat(needs, []*step{ixctl}),
		ours:    b.commit == "",
		stdout:  true,
		command: func(string) []string { return slices.Concat([]string{ixctl.out}, args) },
	}
}

// ixctlStep runs a whole command on a store.
func (b *bench) ixctlStep(name, verb string, store *step, needs []*step, args ...string) *step {
	needs = slices.Concat(needs, []*step{store})
	args = slices.Concat([]string{verb, store.out}, args)
	return b.commandStep(name, needs, args...)
}
