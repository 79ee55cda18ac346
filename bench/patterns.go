package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

const (
	bases = "ACGT"
	// maxReadErrors is the most errors that a read is given.
	maxReadErrors = 3
	// maxLocated keeps one repeat, such as ATAT..., from being all that a locate row measures.
	maxLocated = 1000
)

var isBase = [256]bool{'A': true, 'C': true, 'G': true, 'T': true}

func allBases(letters []byte) bool {
	return !slices.ContainsFunc(letters, func(c byte) bool { return !isBase[c] })
}

// A sampler draws substrings of a text, each place as likely as any other. Its
// seed is fixed, so a short list of patterns is the start of a longer one.
type sampler struct {
	*rand.Rand
	records []record
	total   int
	dna     bool // only A, C, G and T may be drawn
}

func newSampler(records []record, dna bool) *sampler {
	s := &sampler{Rand: rand.New(rand.NewPCG(1, 2)), records: records, dna: dna}
	for _, r := range records {
		s.total += len(r.letters)
	}
	return s
}

func (s *sampler) substring(length int) (start int, letters []byte, err error) {
	for try := 0; try < 10_000 && s.total > 0; try++ {
		start := s.IntN(s.total)
		i := 0
		for ; start >= len(s.records[i].letters); i++ {
			start -= len(s.records[i].letters)
		}
		rest := s.records[i].letters[start:]
		if len(rest) >= length && (!s.dna || allBases(rest[:length])) {
			return start, rest[:length], nil
		}
	}
	return 0, nil, errors.New("the text has too few places to draw patterns from")
}

// read draws a read from either strand, with up to maxReadErrors errors. A fifth
// of them are insertions and deletions.
func (s *sampler) read(length int) ([]byte, error) {
	_, source, err := s.substring(length + maxReadErrors)
	if err != nil {
		return nil, err
	}
	read := slices.Clone(source)
	for range s.IntN(maxReadErrors + 1) {
		at := s.IntN(length)
		switch s.IntN(10) {
		case 0:
			read = slices.Delete(read, at, at+1)
		case 1:
			read = slices.Insert(read, at, bases[s.IntN(4)])
		default:
			read[at] = s.otherBase(read[at])
		}
	}
	read = read[:length]
	if s.IntN(2) == 1 {
		read = query.ReverseComplement(read)
	}
	return read, nil
}

// readWithErrorRate is read with an error at each base by some chance. A fifth of them are gaps.
func (s *sampler) readWithErrorRate(length int, rate float64) ([]byte, error) {
	_, source, err := s.substring(2 * length)
	var read []byte
	for _, base := range source {
		switch chance := s.Float64() / rate; {
		case chance >= 1:
			read = append(read, base)
		case chance >= 0.2:
			read = append(read, s.otherBase(base))
		case chance >= 0.1:
			read = append(read, base, bases[s.IntN(4)])
		}
	}
	read = read[:min(length, len(read))]
	if s.IntN(2) == 1 {
		read = query.ReverseComplement(read)
	}
	return read, err
}

func (s *sampler) otherBase(c byte) byte {
	return bases[(strings.IndexByte(bases, c)+1+s.IntN(3))%4]
}

// A batch is a file of n queries of one length.
type batch struct {
	*step
	n, length int
}

// draw makes a batch of full queries at full scale, each written by one.
func (b *bench) draw(t text, kind string, full, length int, one func(w *bufio.Writer, s *sampler, i int) error) batch {
	n := b.scaled(full)
	name := fmt.Sprintf("%s-%dx%d.%s", t.name, n, length, kind)
	return batch{b.input(name, []*step{t.file}, func(ctx context.Context, w *bufio.Writer) error {
		records, err := t.records(ctx)
		s := newSampler(records, t.alphabet == codec.DNA)
		for i := 0; i < n && err == nil; i++ {
			err = one(w, s, i)
		}
		return err
	}), n, length}
}

// substrings joins its patterns with nothing between, for they may hold line ends.
func (b *bench) substrings(t text, full, length int) batch {
	return b.draw(t, "patterns", full, length, func(w *bufio.Writer, s *sampler, _ int) error {
		_, letters, err := s.substring(length)
		if err == nil {
			_, err = w.Write(letters)
		}
		return err
	})
}

func (b *bench) starts(t text, full, length int) batch {
	return b.draw(t, "starts", full, length, func(w *bufio.Writer, s *sampler, _ int) error {
		start, _, err := s.substring(length)
		fmt.Fprintln(w, start)
		return err
	})
}

// reads is FASTA, and each read's name is its number.
func (b *bench) reads(t text, full, length int) batch {
	return b.draw(t, "fa", full, length, func(w *bufio.Writer, s *sampler, i int) error {
		read, err := s.read(length)
		fmt.Fprintf(w, ">%d\n%s\n", i, read)
		return err
	})
}

// toLocate takes substrings with at most maxLocated hits, until they have about n
// hits together. The checkout counts them, so that no outside peer is needed.
func (b *bench) toLocate(t text, full, length int) batch {
	n := b.scaled(full)
	candidates := b.substrings(t, full, length)
	counted := b.at("").ask(t, candidates, job{Kind: "count-all"})
	name := fmt.Sprintf("%s-%d-hits.patterns", t.name, n)
	return batch{b.input(name, []*step{candidates.step, counted}, func(_ context.Context, w *bufio.Writer) error {
		patterns, err := readJoined(candidates.out, length)
		if err != nil {
			return err
		}
		hits := 0
		return eachLine(counted.out, 2, func(f *fields) {
			i := f.number(0)
			count := f.number(1)
			if hits < n && count <= maxLocated {
				fmt.Fprintf(w, "%s", patterns[i])
				hits += count
			}
		})
	}), n, length}
}

func readJoined(path string, length int) ([][]byte, error) {
	joined, err := os.ReadFile(path)
	patterns := make([][]byte, 0, len(joined)/length+1)
	return slices.AppendSeq(patterns, slices.Chunk(joined, length)), err
}

// readReads reads what bench.reads wrote.
func readReads(path string) (reads [][]byte, err error) {
	fasta, err := os.ReadFile(path)
	for line := range bytes.Lines(fasta) {
		if line[0] != '>' {
			reads = append(reads, bytes.TrimSpace(line))
		}
	}
	return reads, err
}
