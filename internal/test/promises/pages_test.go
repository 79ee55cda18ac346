package promises

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/store"
)

// A fixed input gives the same page bytes as before. The digests of format 1 were
// made by running these inputs on a copy of commit aa475d0, the first release.
//
// The flag -update writes digests that are missing, as those of a new format are.
// It never rewrites one.
func TestFixedInputGivesTheSamePages(t *testing.T) {
	alphabets := []codec.Alphabet{codec.Bytes, codec.DNA, codec.Protein}
	variants := []struct {
		name string
		opts builder.Options
	}{
		{"default", builder.Options{}},
		{"no-text", builder.Options{NoText: true}},
		{"one-way", builder.Options{OneWay: true}},
		{"deferred", builder.Options{DeferIndex: true}},
	}
	for a, alphabet := range alphabets {
		for v, variant := range variants {
			opts := variant.opts
			opts.Alphabet = alphabet
			prefix := alphabet.String() + "-" + variant.name
			// A text that outgrows default pages is slow to build, so each
			// alphabet and each variant gets only one.
			inputs := map[string]fixedInput{
				prefix + "-small-pages":   {opts: opts, pageBits: 8, long: true},
				prefix + "-default-pages": {opts: opts, pageBits: codec.MaxPageBits, long: a == v},
			}
			for name, input := range inputs {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					var got []string
					input.build(t, func(step string, st *store.Store) {
						got = append(got, digests(t, step, st)...)
					})
					compareDigests(t, name, got)
					if !opts.DeferIndex {
						compareWithEarlierFormats(t, name, got)
					}
				})
			}
		}
	}
}

// digests returns a line for each part that has pages in the latest commit: the
// step, the part, the number of pages and their digest. The catalog is such a part.
func digests(t *testing.T, step string, st *store.Store) []string {
	snapshot, err := backend.Of(st).Snapshot()
	check(t, err)
	defer snapshot.Close()
	var lines []string
	for part := range codec.MaxParts {
		digest := sha256.New()
		pages := 0
		add := func(page []byte) error {
			// With its length, a page cannot pass bytes to its neighbour unseen.
			digest.Write(binary.AppendUvarint(nil, uint64(len(page))))
			digest.Write(page)
			pages++
			return nil
		}
		if part == codec.PartCatalog {
			check(t, snapshot.Read(codec.Key{}, add))
		} else {
			for _, id := range snapshot.Catalog().Objects() {
				check(t, snapshot.Scan(t.Context(), id, part, add))
			}
		}
		if pages > 0 {
			lines = append(lines, fmt.Sprintf("%s %v %d %x", step, part, pages, digest.Sum(nil)[:12]))
		}
	}
	return lines
}

func compareDigests(t *testing.T, name string, got []string) {
	path := fmt.Sprintf("../../../testdata/pages/format%d/%s.txt", codec.FormatVersion, name)
	kept, err := os.ReadFile(path)
	if *update && errors.Is(err, fs.ErrNotExist) {
		check(t, os.MkdirAll(filepath.Dir(path), 0o777))
		check(t, os.WriteFile(path, []byte(strings.Join(got, "\n")+"\n"), 0o666))
		return
	}
	check(t, err)
	want := strings.Split(strings.TrimSpace(string(kept)), "\n")
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("kept, but not written: %s", line)
		}
	}
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("written, but not kept: %s", line)
		}
	}
}

// compareWithEarlierFormats holds that their parts are still encoded as they were. Only their catalogs
// are not, nor the blocks of text outside DNA in format 1, which may be any zstd frames. A BWT may
// now have run-length pages, which the inputs give only with small pages or in the first add.
func compareWithEarlierFormats(t *testing.T, name string, got []string) {
	for version := 1; version < codec.FormatVersion; version++ {
		kept, err := os.ReadFile(fmt.Sprintf("../../../testdata/pages/format%d/%s.txt", version, name))
		check(t, err)
		for line := range strings.SplitSeq(strings.TrimSpace(string(kept)), "\n") {
			isFreeText := version == 1 && strings.Contains(line, " text ") && !strings.HasPrefix(name, "dna")
			mayHaveRuns := strings.Contains(line, "bwt ") && (strings.HasSuffix(name, "small-pages") || strings.HasPrefix(line, "add "))
			if !isFreeText && !mayHaveRuns && !strings.Contains(line, " catalog ") && !slices.Contains(got, line) {
				t.Errorf("written in format %d, but not now: %s", version, line)
			}
		}
	}
}
