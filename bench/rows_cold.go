package main

import (
	"archive/tar"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

// These rows are about pages that are not in memory: in a new process, or under a budget
// that is smaller than the store. All but the ranks are whole commands with two threads.

// firstRelease is the peer of the rows that ask for a gain over it.
const firstRelease = "aa475d0"

// commonWord has some 18,000 hits in Linux.
const commonWord = "spin_lock_irqsave"

// twoThreads runs a command on the default store of a text. A budget of 0 is the default.
func (b *bench) twoThreads(name, verb string, t text, mebibytes int, needs []*step, args ...string) *step {
	args = append(args, "--threads", "2")
	if mebibytes > 0 {
		name += fmt.Sprintf("-%dMiB", mebibytes)
		args = append(args, "--memory", fmt.Sprintf("%dMiB", mebibytes))
	}
	s := b.ixctlStep(name, verb, b.store(t), needs, args...)
	s.warmUp = mebibytes == 0
	return s
}

// A budgetWork is a command that is run under several budgets.
type budgetWork struct {
	name, title string
	at          func(mebibytes int) *step
	targets     map[int]target // by budget
}

func (b *bench) budgetWorks() []budgetWork {
	chrX := b.chrX()
	reads := b.reads(chrX, 15_000, 50)
	kmers := b.lines(chrX, 2_000_000, dnaPattern)
	return []budgetWork{
		{
			name:  "budget-map",
			title: "Mismatches ≤ 2, " + describeReads(chrX, reads),
			at: func(mebibytes int) *step {
				return b.twoThreads("budget-map", "locate", chrX, mebibytes, []*step{reads.step}, "-f", reads.out, "--mismatches", "2", "--strand", "both")
			},
			targets: map[int]target{64: atMost(1.5), 16: atMost(8)},
		},
		{
			name:  "budget-count",
			title: fmt.Sprintf("Count %s patterns of %d in chrX", comma(kmers.n), kmers.length),
			at: func(mebibytes int) *step {
				return b.twoThreads("budget-count", "count", chrX, mebibytes, []*step{kmers.step}, "-f", kmers.out)
			},
			targets: map[int]target{16: atMost(4)},
		},
	}
}

// budgetRows go from a budget that holds all of chrX to less than a twentieth of that.
// The rows without a target are there for the plot.
func (b *bench) budgetRows() (groups []group) {
	for i, work := range b.budgetWorks() {
		var g group
		for _, mebibytes := range []int{128, 64, 32, 16, 8, 4} {
			g = append(g, row{
				name:    work.name + "-" + strconv.Itoa(mebibytes),
				work:    fmt.Sprintf("%s, at %d MiB", work.title, mebibytes),
				target:  target{bound: work.targets[mebibytes].bound, atMost: true},
				ours:    work.at(mebibytes),
				peer:    work.at(0),
				against: "our run, all resident",
				agree:   sameBytes("lines"),
				point:   &point{chart: &budgetChart, x: float64(mebibytes << 20), ours: budgetChart.series[i]},
			})
		}
		groups = append(groups, g)
	}
	return groups
}

func (b *bench) coldRows() []group {
	linux := b.linux()
	first := b.at(firstRelease)
	locate := func(b *bench, via string) *step {
		return b.twoThreads("cold-locate-"+via, "locate", linux, 0, nil, commonWord, "--via", via)
	}
	fromDisk := func(b *bench) *step {
		s := b.twoThreads("cold-disk", "locate", linux, 0, nil, commonWord, "--via", "index")
		s.warmUp = false
		s.before = func(ctx context.Context) error { return evict(ctx, b.store(linux).out) }
		return s
	}
	patterns := b.lines(linux, 20_000, 50)
	count := func(b *bench) *step {
		s := b.twoThreads("cold-count", "count", linux, 256, []*step{patterns.step}, "-f", patterns.out, "--format", "lines")
		s.warmUp = true
		return s
	}
	const work = "A new process locates " + commonWord + " in Linux"
	lines := sameBytes("lines")
	return []group{
		{b.rankRow("rank-dna", b.chrX(), 2)},
		{b.rankRow("rank-text", linux, 4)},
		{{name: "cold-locate", work: work + ", by the index", target: atLeast(4), mostPeak: 200 << 20,
			ours: locate(b, "index"), peer: locate(first, "index"), against: firstRelease, agree: lines}},
		{{name: "cold-disk", work: work + ", by the index, from the disk", target: atLeast(3),
			ours: fromDisk(b), peer: fromDisk(first), against: firstRelease, agree: lines}},
		{{name: "cold-scan", work: work + ", by a scan", target: atLeast(1), mostPeak: 150 << 20,
			ours: locate(b, "scan"), peer: b.ripgrepTree(linux), against: "ripgrep on the tree", agree: sameLineCount}},
		{{name: "cold-count", work: fmt.Sprintf("Count %s patterns of 50 in Linux, at 256 MiB", comma(patterns.n)), target: atLeast(3),
			ours: count(b), peer: count(first), against: firstRelease, agree: lines}},
	}
}

// rankRow sets a miss against a bare read. No other commit has these jobs, so it runs its
// own race, which -against leaves as it is.
func (b *bench) rankRow(name string, t text, bound float64) row {
	const reads = 20_000
	store := b.store(t)
	race := row{
		name:    name,
		work:    "A rank in a page of " + t.title + " that only the system has cached",
		target:  atMost(bound),
		ours:    b.jobStep(name, job{Kind: "ranks", Store: store.out, Reads: reads, Memory: 4 << 20}, store),
		peer:    b.jobStep(name+"-pread", job{Kind: "preads", Store: store.out, Reads: reads}, store),
		against: "a pread of 16 KiB",
		remark: func(ours, peer float64) string {
			return fmt.Sprintf("%.1f µs a rank, %.1f µs a read", ours*1e6/reads, peer*1e6/reads)
		},
	}
	race.ours.warmUp = true
	r := race
	r.peer = nil
	r.run = func(ctx context.Context, _ row) ([]result, error) { return b.runGroup(ctx, group{race}), nil }
	return r
}

// lines draws patterns that can stand one a line: printable, and not blank at either end.
func (b *bench) lines(t text, full, length int) batch {
	unprintable := func(c rune) bool { return c != '\t' && (c < ' ' || c > '~') }
	return b.draw(t, "txt", full, length, func(w *bufio.Writer, s *sampler, _ int) error {
		for range 10_000 {
			_, letters, err := s.substring(length)
			if err != nil {
				return err
			}
			if len(bytes.TrimSpace(letters)) == length && !bytes.ContainsFunc(letters, unprintable) {
				_, err = fmt.Fprintf(w, "%s\n", letters)
				return err
			}
		}
		return errors.New("the text has too few printable lines")
	})
}

// evict takes the files under a directory out of the system's cache.
func evict(ctx context.Context, dir string) error {
	find := exec.CommandContext(ctx, "find", dir, "-type", "f", "-exec", "dd", "if={}", "iflag=nocache", "count=0", "status=none", ";")
	return runCommand(ctx, find)
}

// tree is the files of a tar archive.
func (b *bench) tree(t text) *step {
	return &step{
		out:   b.path("inputs", t.name+"-tree"),
		needs: []*step{t.file},
		write: func(_ context.Context, out string) error { return unpack(t.file.out, out) },
	}
}

// ripgrepTree lists each hit of commonWord in the files of a tar archive.
func (b *bench) ripgrepTree(t text) *step {
	tree := b.tree(t)
	return &step{
		out:      b.path("answers", "rg-tree"),
		needs:    []*step{tree},
		packages: []string{"ripgrep"},
		stdout:   true,
		warmUp:   true,
		command: func(string) []string {
			return []string{"rg", "--no-config", "-uuu", "--threads", "2", "--fixed-strings", "--only-matching", "--byte-offset", commonWord, tree.out}
		},
	}
}

// unpack writes the regular files of a tar archive, which a small scale has cut short.
func unpack(archive, dir string) error {
	f, err := os.Open(archive)
	if err != nil {
		return err
	}
	defer f.Close()
	members := tar.NewReader(bufio.NewReader(f))
	for {
		header, err := members.Next()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if header.Typeflag != tar.TypeReg || !filepath.IsLocal(header.Name) {
			continue
		}
		data, err := io.ReadAll(members)
		if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
			return err
		}
		path := filepath.Join(dir, header.Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644)); err != nil {
			return err
		}
	}
}

// sameLineCount is for outputs that list the same hits in other terms.
var sameLineCount = compareFiles(func(ours, peer []byte) (string, error) {
	n, peers := bytes.Count(ours, []byte("\n")), bytes.Count(peer, []byte("\n"))
	if n != peers {
		return "", fmt.Errorf("we list %d hits, and the peer %d", n, peers)
	}
	return counted(n, "hit") + " each", nil
})
