package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"

	"github.com/ixstore/ixstore/builder/corpus"
)

// A shard is a run of consecutive input files.
type shard struct {
	Number int
	Parts  []part
	Stamp  string // a digest of its files' paths, sizes and times
}

// A part is what a shard reads of one input.
type part struct {
	Input string
	// Entries are the files and whole directories to read, as paths from Input
	// with slashes. "." is all of it.
	Entries []string
}

// split cuts files into shards of at most limit bytes, or of one larger file.
func split(inputs []string, files []file, limit int64) []shard {
	var shards []shard
	for from := 0; from < len(files); {
		to, bytes := from+1, files[from].size
		for ; to < len(files) && bytes+files[to].size <= limit; to++ {
			bytes += files[to].size
		}
		s := newShard(inputs, files, from, to)
		s.Number, from = len(shards), to
		shards = append(shards, s)
	}
	return shards
}

func newShard(inputs []string, files []file, from, to int) shard {
	// The files of a directory are consecutive, so the shard has them all unless
	// one of its two neighbours is among them.
	shared := func(input int, dir string) bool {
		for _, i := range []int{from - 1, to} {
			if 0 <= i && i < len(files) && files[i].input == input && (dir == "." || within(files[i].rel, dir)) {
				return true
			}
		}
		return false
	}
	var s shard
	stamp := sha256.New()
	for i := from; i < to; i++ {
		f := files[i]
		_, _ = io.WriteString(stamp, f.stamp)
		if i == from || f.input != files[i-1].input {
			s.Parts = append(s.Parts, part{Input: inputs[f.input]})
		}
		entry := f.rel
		for entry != "." && !shared(f.input, path.Dir(entry)) {
			entry = path.Dir(entry)
		}
		if p := &s.Parts[len(s.Parts)-1]; len(p.Entries) == 0 || p.Entries[len(p.Entries)-1] != entry {
			p.Entries = append(p.Entries, entry)
		}
	}
	s.Stamp = hex.EncodeToString(stamp.Sum(nil))
	return s
}

// read calls visit with each document of a shard and its place there, from 0.
func (j job) read(ctx context.Context, s shard, warn func(error), visit func(place int64, doc corpus.Document) error) error {
	opts := j.readOptions()
	opts.Warn = warn
	place := int64(-1)
	for _, p := range s.Parts {
		// Documents are named by their paths as they were typed, so the worker goes to where
		// they were typed. All the steps of a process belong to one job.
		if !filepath.IsAbs(p.Input) {
			if err := os.Chdir(j.Dir); err != nil {
				return fmt.Errorf("this worker cannot see the input %s: %w", filepath.Join(j.Dir, p.Input), err)
			}
		}
		err := p.read(ctx, opts, func(doc corpus.Document) error {
			place++
			doc.Name = j.Index.Prefix + doc.Name
			return visit(place, doc)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// read goes through the input as a whole and chooses the entries. Opening them
// by name would not do: corpus reads a file that it finds in a tree by other
// rules than one that is named.
func (p part) read(ctx context.Context, opts corpus.Options, visit func(corpus.Document) error) error {
	own := map[string]bool{}
	above := map[string]bool{}
	for _, entry := range p.Entries {
		own[entry] = true
		for ; entry != "."; entry = path.Dir(entry) {
			above[entry] = true
		}
	}
	opts.Choose = func(found string) bool {
		for dir := found; dir != "." && !above[found]; {
			dir = path.Dir(dir)
			if own[dir] {
				return true
			}
		}
		return above[found]
	}
	r, err := corpus.Open([]string{p.Input}, opts)
	if err != nil {
		return err
	}
	defer r.Close()
	for doc, err := range r.Documents(ctx) {
		if err == nil {
			err = visit(doc)
		}
		if err != nil && !errors.Is(err, corpus.ErrSkipped) {
			return err
		}
	}
	return nil
}
