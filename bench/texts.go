package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
)

// A text is a corpus at the run's scale.
type text struct {
	name, title string
	format      corpus.Format // FASTA, or Raw for one document
	alphabet    codec.Alphabet
	file        *step
}

func (b *bench) dna183() text {
	return text{"dna183", "DNA-183", corpus.Raw, codec.DNA, b.prefix(b.fullDNA183())}
}

func (b *bench) chrX() text {
	return text{"chrx", "chrX", corpus.FASTA, codec.DNA, b.prefix(b.fullChrX())}
}

func (b *bench) english() text {
	return text{"english", "English", corpus.Raw, codec.Bytes, b.prefix(b.fullEnglish())}
}

func (b *bench) linux() text {
	return text{"linux", "Linux", corpus.Raw, codec.Bytes, b.prefix(b.fullLinux())}
}

// yeast cuts each record, so that a small run still has their joins.
func (b *bench) yeast() text {
	file := b.input("yeast.fa", nil, func(ctx context.Context, w *bufio.Writer) error {
		records, err := readRecords(ctx, filepath.Join(b.testdata, "sacCer2.fa.gz"), corpus.FASTA)
		for _, r := range records {
			fmt.Fprintf(w, ">%s\n", r.name)
			for line := range slices.Chunk(r.letters[:min(len(r.letters), max(1000, b.scaled(len(r.letters))))], 70) {
				fmt.Fprintf(w, "%s\n", line)
			}
		}
		return err
	})
	return text{"yeast", "yeast", corpus.FASTA, codec.DNA, file}
}

// copies is 100 genomes of 2 million bases. The first is the start of DNA-183, and each
// other has 400 substitutions from an earlier one.
func (b *bench) copies() text {
	const genomes = 100
	source := b.dna183()
	file := b.input("copies.fa", []*step{source.file}, func(ctx context.Context, w *bufio.Writer) error {
		records, err := source.records(ctx)
		if err != nil {
			return err
		}
		s := newSampler(nil, true)
		all := [][]byte{records[0].letters[:b.scaled(2_000_000)]}
		for len(all) < genomes {
			genome := slices.Clone(all[s.IntN(len(all))])
			for range b.scaled(400) {
				at := s.IntN(len(genome))
				genome[at] = s.otherBase(genome[at])
			}
			all = append(all, genome)
		}
		for i, genome := range all {
			fmt.Fprintf(w, ">%d\n%s\n", i, genome)
		}
		return nil
	})
	return text{"copies", "100 similar genomes", corpus.FASTA, codec.DNA, file}
}

// input makes a file that queries or builds read.
func (b *bench) input(name string, needs []*step, fill func(ctx context.Context, w *bufio.Writer) error) *step {
	return &step{
		out:   b.path("inputs", name),
		needs: needs,
		write: func(ctx context.Context, out string) error {
			return writeFile(out, func(w *bufio.Writer) error { return fill(ctx, w) })
		},
	}
}

// prefix cuts a corpus to the run's scale.
func (b *bench) prefix(full *step) *step {
	if b.scale == 1 {
		return full
	}
	return b.input(full.name(), []*step{full}, func(_ context.Context, w *bufio.Writer) error {
		f, err := os.Open(full.out)
		if err != nil {
			return err
		}
		defer f.Close()
		info, err := f.Stat()
		if err == nil {
			_, err = io.CopyN(w, f, int64(b.scaled(int(info.Size()))))
		}
		return err
	})
}

// A record is one document of a text.
type record struct {
	name    string
	letters []byte
}

func (t text) records(ctx context.Context) ([]record, error) {
	return readRecords(ctx, t.file.out, t.format)
}

// readRecords reads a file whole. It puts the letters of FASTA in upper case.
func readRecords(ctx context.Context, path string, format corpus.Format) ([]record, error) {
	if format == corpus.Raw {
		letters, err := os.ReadFile(path)
		return []record{{path, letters}}, err
	}
	var records []record
	err := eachDocument(ctx, path, corpus.Options{Format: format}, func(doc corpus.Document) error {
		letters, err := io.ReadAll(doc.Text)
		records = append(records, record{doc.Name, bytes.ToUpper(letters)})
		return err
	})
	return records, err
}

func eachDocument(ctx context.Context, path string, opts corpus.Options, use func(corpus.Document) error) error {
	r, err := corpus.Open([]string{path}, opts)
	if err != nil {
		return err
	}
	defer r.Close()
	for doc, err := range r.Documents(ctx) {
		if err == nil {
			err = use(doc)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
