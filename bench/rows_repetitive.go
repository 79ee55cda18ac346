package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// family is 100 genomes. Each is the start of E. coli, or an earlier genome, with some bases drawn again at random.
// If those are all its bases, the genomes are unrelated.
func (b *bench) family(name, title string, length, changes int) text {
	const genomes = 100
	ancestor := b.gzippedCorpus("ecoli.fa", "bowtie-examples", "usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz")
	file := b.input(name+".fa", []*step{ancestor}, func(ctx context.Context, w *bufio.Writer) error {
		records, err := readRecords(ctx, ancestor.out, corpus.FASTA)
		if err != nil {
			return err
		}
		s := newSampler(nil, true)
		all := [][]byte{records[0].letters[:min(length, len(records[0].letters))]}
		for number := range genomes {
			genome := slices.Clone(all[s.IntN(len(all))])
			for at := range changes {
				if changes < len(genome) {
					at = s.IntN(len(genome))
				}
				genome[at] = bases[s.IntN(4)]
			}
			all = append(all, genome)
			fmt.Fprintf(w, ">g%d\n%s\n", number, genome)
		}
		return nil
	})
	return text{name, title, corpus.FASTA, codec.DNA, file}
}

// releases is the Go files of twelve releases of a module, end to end.
func (b *bench) releases() text {
	file := b.input("releases.txt", nil, func(ctx context.Context, w *bufio.Writer) error {
		for minor := 43; minor < 43+b.scaled(12); minor++ {
			cmd := exec.CommandContext(ctx, "go", "mod", "download", "-json", fmt.Sprintf("golang.org/x/tools@v0.%d.0", minor))
			cmd.Dir = os.TempDir() // Outside a module, this changes no go.sum.
			printed, err := cmd.Output()
			var module struct{ Dir string }
			if err == nil {
				err = json.Unmarshal(printed, &module)
			}
			if err != nil {
				return fmt.Errorf("%v: %w", cmd, err)
			}
			if err := appendGoFiles(w, os.DirFS(module.Dir)); err != nil {
				return err
			}
		}
		return nil
	})
	return text{"releases", "twelve releases of golang.org/x/tools", corpus.Raw, codec.Bytes, file}
}

func appendGoFiles(w *bufio.Writer, tree fs.FS) error {
	return fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.HasSuffix(path, ".go") {
			return err
		}
		source, err := fs.ReadFile(tree, path)
		if err == nil {
			_, err = w.Write(source)
		}
		return err
	})
}

// patternLines is some substrings of 32 letters that have no line end, one on each line.
func (b *bench) patternLines(t text, full int) batch {
	return b.draw(t, "lines", full, dnaPattern, func(w *bufio.Writer, s *sampler, _ int) error {
		for {
			_, letters, err := s.substring(dnaPattern)
			if err != nil || !strings.ContainsAny(string(letters), "\r\n") {
				fmt.Fprintf(w, "%s\n", letters)
				return err
			}
		}
	})
}

// againstSecondRelease races one search on the stores that each side has made of a text. Only ours gets ourFlags.
func (b *bench) againstSecondRelease(name, work string, t text, in batch, args []string, ourFlags ...string) row {
	search := func(version *bench, flags ...string) *step {
		all := slices.Concat(args[1:], []string{"-f", in.out, "--threads", "2"}, flags)
		return version.ixctlStep(name+"-"+t.name, args[0], version.whole(t), []*step{in.step}, all...)
	}
	return row{name: name, work: work, ownPeer: true, ours: search(b.at(""), ourFlags...), peer: search(b.at(secondRelease)), against: secondRelease, agree: sameBytes("rows")}
}

// whole is a store of one segment.
func (b *bench) whole(t text, flags ...string) *step {
	return b.store(t, append([]string{"--compact"}, flags...)...)
}

// repetitiveRows measure collections that repeat themselves.
func (b *bench) repetitiveRows() []group {
	now, earlier := b.at(""), b.at(secondRelease)
	t := now.family("genomes", "100 genomes of E. coli", b.scaled(5_000_000), b.scaled(1000))
	search := func(name, work string, bound float64, in batch, args []string, ourFlags ...string) group {
		r := now.againstSecondRelease(name, work, t, in, args, ourFlags...)
		r.target = atMost(bound)
		return group{r}
	}
	small := now.whole(t, "--no-text", "--sample", "256")
	releases := now.releases()
	return slices.Concat([]group{
		{{name: "genomes-add", work: "Add and compact " + t.title, target: atLeast(1), ownPeer: true,
			ours: now.whole(t), peer: earlier.whole(t), against: secondRelease, agree: oneSegment}},
		{{name: "genomes-bwt", work: "MB of both BWTs", target: atMost(30), ours: now.whole(t), run: now.measureParts("bwt", "reverse_bwt")}},
		{{name: "genomes-small", work: "MB of the store with --no-text --sample 256", target: atMost(45), ours: small, run: now.measureParts()}},
		search("genomes-mems", "Maximal matches of 100,000 reads at 64 MiB", 1.5, now.reads(t, 100_000, 150),
			[]string{"mems", "--min-len", "31", "--strand", "both", "--positions", "0"}, "--memory", "64MiB"),
		search("genomes-count", "Count 1 M patterns of 32 at 64 MiB", 2, now.patternLines(t, 1_000_000), []string{"count"}, "--memory", "64MiB"),
		search("genomes-locate", "Locate 100,000 patterns of 32", 1, now.patternLines(t, 100_000), []string{"locate"}),
		{now.againstSecondRelease("releases", "Count 1 M patterns of 32 in "+releases.title, releases, now.patternLines(releases, 1_000_000), []string{"count", "--format", "lines"})},
	}, now.mutationRows())
}

// measureParts gives the megabytes of some parts of our store, or with no names of all its files.
func (b *bench) measureParts(names ...string) func(context.Context, row) ([]result, error) {
	return func(ctx context.Context, r row) ([]result, error) {
		if err := b.ensure(ctx, r.ours); err != nil {
			return nil, err
		}
		size, err := diskBytes(r.ours.out)
		if err == nil && len(names) > 0 {
			size, err = partBytes(r.ours.out, func(name string) bool { return slices.Contains(names, name) })
		}
		return []result{{row: r, ratio: float64(size) / 1e6}}, err
	}
}

func partBytes(store string, counts func(name string) bool) (size int64, err error) {
	err = job{Store: store}.withSearcher(func(s *query.Searcher) error {
		for _, part := range s.Info().Parts {
			if counts(part.Name) {
				size += part.Bytes
			}
		}
		return nil
	})
	return size, err
}

// identicalRate is where identical copies lie on the logarithmic axis of the mutation rate.
const identicalRate = 1e-5

// mutationRows count in collections from identical copies to unrelated genomes. They fail if our pages take more than the peer's.
func (b *bench) mutationRows() (groups []group) {
	length := b.scaled(500_000)
	for _, rate := range []float64{0, 1e-4, 1e-3, 3e-3, 1e-2, 1e-1, 1} {
		t := b.family(fmt.Sprint("family-", rate), "", length, int(rate*float64(length)))
		r := b.againstSecondRelease("mutation", fmt.Sprintf("Count 1 M patterns of 32 at a mutation rate of %g", rate), t, b.patternLines(t, 1_000_000), []string{"count"})
		r.optional, r.point = true, &point{chart: &mutationChart, x: max(rate, identicalRate), ours: "ixstore", peer: secondRelease}
		sameRows := r.agree
		r.agree = func(ctx context.Context, ours, peer string) (string, error) {
			all := func(string) bool { return true }
			ourBytes, ourErr := partBytes(b.whole(t).out, all)
			peerBytes, peerErr := partBytes(b.at(secondRelease).whole(t).out, all)
			if ourErr != nil || peerErr != nil || ourBytes > peerBytes {
				return "", errors.Join(ourErr, peerErr, fmt.Errorf("our pages take %d bytes, and the peer's %d", ourBytes, peerBytes))
			}
			return sameRows(ctx, ours, peer)
		}
		groups = append(groups, group{r})
	}
	return groups
}
