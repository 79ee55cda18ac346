package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"

	"github.com/ixstore/ixstore/query"
)

const (
	hugeBases = 4_500_000_000
	// checkedLength is short enough for most patterns to have hits in several copies.
	checkedLength   = 16
	checkedPatterns = 1000
)

// hugeRows make one segment of more than 2^32 rows. They need 12 GiB of memory and 25 GB of disk.
func (b *bench) hugeRows() []group {
	b = b.at("")
	size := int64(float64(hugeBases) * b.scale)
	t := b.resized(b.dna183(), int(size), 8)
	added := b.store(t, "--memory", "8GiB")
	merged := b.compacted(added, "--memory", "8GiB")

	usual := b.substrings(b.dna183(), 250_000, dnaPattern)
	// The text is not read whole, as it would be for the other batches.
	patterns := b.input(t.name+".patterns", []*step{t.file}, func(_ context.Context, w *bufio.Writer) error {
		return eachSubstring(t.file.out, usual.n, dnaPattern, func(_ int64, letters []byte) error {
			_, err := w.Write(letters)
			return err
		})
	})
	counts := b.jobStep("count-huge", job{Kind: "count-all", Store: merged.out, Input: patterns.out, Length: dnaPattern, Threads: 1}, merged, patterns)
	groups := []group{
		{{work: "Compact " + t.title + " at 8 GiB", target: atMost(0), ours: merged, peer: added, against: "its add", agree: oneSegment}},
		{{work: "Its answers against a scan", ours: merged, run: func(ctx context.Context, r row) ([]result, error) { return b.checkHuge(ctx, r, t) }}},
		{b.againstRandomLines("Batched counts in it", counts, merged, usual)},
	}
	for i, name := range []string{"huge-compact", "huge-check", "huge-count"} {
		groups[i][0].name, groups[i][0].optional, groups[i][0].ownPeer = name, true, true
	}
	return groups
}

// eachSubstring reads n seeded substrings of a file.
func eachSubstring(path string, n, length int, use func(start int64, letters []byte) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	size, err := f.Seek(0, io.SeekEnd)
	random := rand.New(rand.NewPCG(19, uint64(length)))
	for i := 0; i < n && err == nil; i++ {
		letters := make([]byte, length)
		start := random.Int64N(size - int64(length))
		if _, err = f.ReadAt(letters, start); err == nil {
			err = use(start, letters)
		}
	}
	return err
}

func (b *bench) checkHuge(ctx context.Context, r row, t text) ([]result, error) {
	if err := b.ensure(ctx, b.ixctl(), t.file, r.ours); err != nil {
		return nil, err
	}
	var patterns [][]byte
	err := eachSubstring(t.file.out, checkedPatterns, checkedLength, func(_ int64, letters []byte) error {
		patterns = append(patterns, letters)
		return nil
	})
	if err != nil {
		return nil, err
	}
	want, err := scanFor(t.file.out, patterns)
	if err != nil {
		return nil, err
	}

	hits := 0
	err = job{Store: r.ours.out}.withSearcher(func(s *query.Searcher) error {
		var name string
		for _, pattern := range patterns {
			byIndex := query.Match{Via: query.ViaIndex}
			var starts []int64
			for hit, err := range s.Locate(ctx, pattern, byIndex) {
				if err != nil {
					return err
				}
				name = hit.Document
				starts = append(starts, hit.Start)
			}
			hits += len(starts)
			count, err := s.Count(ctx, pattern, byIndex)
			if err != nil || count != int64(len(starts)) || !slices.Equal(starts, want[string(pattern)]) {
				return errors.Join(err, fmt.Errorf("%s: the count is %d, with %d hits, and a scan finds %d", pattern, count, len(starts), len(want[string(pattern)])))
			}
		}
		return eachSubstring(t.file.out, checkedPatterns, 1000, func(start int64, letters []byte) error {
			got, err := s.Extract(ctx, name, start, start+int64(len(letters)))
			if err == nil && !slices.Equal(got, letters) {
				err = fmt.Errorf("the text at %d differs", start)
			}
			return err
		})
	})
	if err == nil {
		err = runCommand(ctx, exec.CommandContext(ctx, b.ixctl().out, "verify", r.ours.out))
	}
	note := fmt.Sprintf("%s counts and extractions and %s hits equal; verify passes", comma(checkedPatterns), comma(hits))
	return []result{{row: r, notes: []string{note}}}, err
}

// scanFor returns the starts of some patterns of checkedLength in a file of bases. It compares
// them as 32-bit numbers, and first asks a table of their last twelve letters.
func scanFor(path string, patterns [][]byte) (map[string][]int64, error) {
	const lastTwelve = 1<<24 - 1
	digit := func(base byte) uint32 { return uint32(base >> 1 & 3) } // differs for A, C, G and T
	wanted := map[uint32]string{}
	endings := make([]uint64, (lastTwelve+1)/64)
	for _, pattern := range patterns {
		var word uint32
		for _, base := range pattern {
			word = word<<2 | digit(base)
		}
		wanted[word] = string(pattern)
		endings[word&lastTwelve/64] |= 1 << (word % 64)
	}

	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	starts := map[string][]int64{}
	buffer := make([]byte, 1<<20)
	var word uint32
	for end := int64(0); err == nil; {
		var n int
		n, err = f.Read(buffer)
		for _, base := range buffer[:n] {
			word = word<<2 | digit(base)
			end++
			if endings[word&lastTwelve/64]>>(word%64)&1 != 0 && end >= checkedLength && wanted[word] != "" {
				starts[wanted[word]] = append(starts[wanted[word]], end-checkedLength)
			}
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return starts, err
}
