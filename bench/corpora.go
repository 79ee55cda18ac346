package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/klauspost/compress/gzip"
)

const (
	smaltData   = "usr/share/doc/smalt/test/data"
	dna183Bases = 183_233_622
)

// debian downloads and unpacks a package, without installing it.
func (b *bench) debian(name string) *step {
	return &step{
		out: filepath.Join(b.dir, "packages", name),
		write: func(ctx context.Context, out string) error {
			return inScratch(out, func(dir string) error {
				download := exec.CommandContext(ctx, "apt-get", "download", name)
				download.Dir = dir
				if err := runCommand(ctx, download); err != nil {
					return fmt.Errorf("downloading, which may need apt-get update first: %w", err)
				}
				files, err := os.ReadDir(dir)
				if err != nil || len(files) != 1 {
					return fmt.Errorf("apt-get download left %d files, not one", len(files))
				}
				return runCommand(ctx, exec.CommandContext(ctx, "dpkg", "-x", filepath.Join(dir, files[0].Name()), out))
			})
		},
	}
}

// corpus makes a full-size text from the files of a package.
func (b *bench) corpus(name, from string, fill func(ctx context.Context, w *bufio.Writer, root string) error) *step {
	pkg := b.debian(from)
	return &step{
		out:   filepath.Join(b.dir, "corpora", name),
		needs: []*step{pkg},
		write: func(ctx context.Context, out string) error {
			return writeFile(out, func(w *bufio.Writer) error { return fill(ctx, w, pkg.out) })
		},
	}
}

func (b *bench) gzippedCorpus(name, from, file string) *step {
	return b.corpus(name, from, func(_ context.Context, w *bufio.Writer, root string) error {
		return gunzip(w, filepath.Join(root, file))
	})
}

func (b *bench) fullChrX() *step {
	return b.gzippedCorpus("chrx.fa", "smalt-examples", smaltData+"/hs37chrXtrunc.fa.gz")
}

func (b *bench) fullEnglish() *step {
	return b.gzippedCorpus("english.txt", "dict-gcide", "usr/share/dictd/gcide.dict.dz")
}

func (b *bench) fullDNA183() *step {
	return b.corpus("dna183.txt", "smalt-examples", func(_ context.Context, w *bufio.Writer, root string) error {
		total := 0
		for _, name := range []string{"hs37chrXtrunc", "contigs", "genome_1", "cigar_ref"} {
			var fasta bytes.Buffer
			if err := gunzip(&fasta, filepath.Join(root, smaltData, name+".fa.gz")); err != nil {
				return err
			}
			n, err := w.Write(plainBases(fasta.Bytes()))
			if err != nil {
				return err
			}
			total += n
		}
		if total != dna183Bases {
			return fmt.Errorf("smalt-examples gives %d bases, not %d", total, dna183Bases)
		}
		return nil
	})
}

func (b *bench) fullLinux() *step {
	s := b.corpus("linux.tar", "linux-source-6.1", func(ctx context.Context, w *bufio.Writer, root string) error {
		cmd := exec.CommandContext(ctx, "xz", "-dc", filepath.Join(root, "usr/src/linux-source-6.1.tar.xz"))
		cmd.Stdout = w
		return runCommand(ctx, cmd)
	})
	s.packages = []string{"xz-utils"}
	return s
}

// plainBases keeps the capitals A, C, G and T of a FASTA file's sequence lines.
// It overwrites the file's bytes.
func plainBases(fasta []byte) []byte {
	bases := fasta[:0]
	for line := range bytes.Lines(fasta) {
		if line[0] == '>' {
			continue
		}
		for _, c := range line {
			if isBase[c] {
				bases = append(bases, c)
			}
		}
	}
	return bases
}

func gunzip(w io.Writer, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	r, err := gzip.NewReader(f)
	if err == nil {
		_, err = io.Copy(w, r)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
