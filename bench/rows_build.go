package main

import (
	"context"
	"fmt"

	"github.com/ixstore/ixstore/query"
)

func (b *bench) buildRows() []group {
	dna := b.dna183()
	chrX := b.chrX()
	const addChrX = "Add chrX, two threads"
	return []group{
		{{name: "add-dna", work: "Add DNA-183, both directions, two threads", target: atLeast(2),
			ours: b.store(dna), peer: b.sdslIndex(dna), against: "sdsl-lite, one direction"}},
		{
			{name: "add-chrx-bowtie", work: addChrX, target: atLeast(5),
				ours: b.store(chrX), peer: b.bowtieIndex(chrX), against: "bowtie-build --threads 2"},
			{name: "add-chrx-bwa", work: addChrX, target: atLeast(5),
				ours: b.store(chrX), peer: b.bwaIndex(chrX), against: "bwa index"},
		},
		b.sortRow("sort-dna", dna),
		b.sortRow("sort-english", b.english()),
	}
}

func (b *bench) sortRow(name string, t text) group {
	ours := b.jobStep(name, job{Kind: "sort", Input: t.file.out}, t.file)
	peer := b.driverStep("divsufsort-"+t.name, b.divsufsortDriver(), []string{t.file.out}, t.file)
	return group{{name: name, work: "Sort the suffixes of " + t.title + ", one thread", target: atLeast(1.5),
		ours: ours, peer: peer, against: "divsufsort", agree: sameBytes("block hashes")}}
}

func (b *bench) sizeRows() []group {
	return []group{
		b.needsYeast(b.sizeRow("size-yeast", 1, b.yeast())),
		b.sizeRow("size-chrx", 1, b.chrX()),
		b.sizeRow("size-english", 1.4, b.english()),
		b.sizeRow("size-chrx-small", 0.6, b.chrX(), "--no-text", "--sample", "100"),
		b.sizeRow("size-copies", 0.11, b.copies(), "--no-text", "--sample", "256"),
	}
}

func (b *bench) sizeRow(name string, bound float64, t text, flags ...string) group {
	work := "Bytes a symbol: " + t.title
	for _, flag := range flags {
		work += " " + flag
	}
	return group{{name: name, work: work, target: atMost(bound), ours: b.store(t, flags...), run: b.measureSize}}
}

func (b *bench) measureSize(ctx context.Context, r row) ([]result, error) {
	if err := b.ensure(ctx, r.ours); err != nil {
		return nil, err
	}
	size, err := diskBytes(r.ours.out)
	if err != nil {
		return nil, err
	}
	res := result{row: r, oursTook: timing{IndexBytes: size}}
	err = job{Store: r.ours.out}.withSearcher(func(s *query.Searcher) error {
		info := s.Info()
		res.ratio = float64(size) / float64(info.Symbols)
		res.notes = []string{fmt.Sprintf("%s symbols", comma(int(info.Symbols)))}
		return nil
	})
	return []result{res}, err
}

func (b *bench) linuxRows() []group {
	// ripgrep counts matches that do not overlap, and this word cannot overlap itself.
	const word = "spin_lock_init"
	linux := b.linux()
	ours := b.ixctlStep("count-linux", "count", b.store(linux), nil, word)
	// Which of its two ways to read is the faster depends on the machine.
	ripgrep := func(flag string) *step {
		return &step{
			out:      b.path("answers", "rg"+flag),
			needs:    []*step{linux.file},
			packages: []string{"ripgrep"},
			stdout:   true,
			warmUp:   true,
			command: func(string) []string {
				return []string{"rg", "--no-config", flag, "--text", "--fixed-strings", "--count-matches", word, linux.file.out}
			},
		}
	}
	mapped := ripgrep("--mmap")
	read := ripgrep("--no-mmap")
	start := b.commandStep("version", nil, "version")
	start.warmUp = true
	ours.warmUp = true
	size := b.sizeRow("size-linux-small", 0.25, linux, "--no-text", "--one-way", "--sample", "128")
	size[0].optional = true
	const work = "One count in Linux by a new process"
	return []group{
		{
			{name: "count-linux", work: work, target: atLeast(15), ours: ours, peer: mapped, against: "ripgrep --mmap", agree: sameCount},
			{name: "count-linux-read", work: work, target: atLeast(15), ours: ours, peer: read, against: "ripgrep --no-mmap", agree: sameCount},
			{name: "count-linux-start", work: "A new process that only prints its version", target: atLeast(0), ours: start, peer: read, against: "ripgrep --no-mmap"},
		},
		b.sizeRow("size-linux", 1.1, linux),
		size,
	}
}

// needsYeast skips rows when there is no test data.
func (b *bench) needsYeast(g group) group {
	for i := range g {
		if b.testdata == "" {
			g[i].skipped = "IXSTORE_TESTDATA is not set"
		}
	}
	return g
}
