package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// A batch is large enough to keep all threads busy, and two fit in [searchMemory].
const (
	batchPatterns = 1 << 14
	batchBytes    = 4 << 20
	entryBytes    = 80 // of a pattern, apart from its text
	// batchShare makes batches smaller under a small budget, where they would
	// leave the garbage collector no room.
	batchShare = 16
)

// A batch is some of a command's patterns, all from one place.
type batch struct {
	file    string // empty for the command line
	texts   [][]byte
	entries []entry
	bytes   int64
	more    bool // the file goes on
}

type entry struct {
	name    string
	quality []byte
	line    int64
}

func (b *batch) add(p corpus.Pattern) {
	b.texts = append(b.texts, p.Text)
	b.entries = append(b.entries, entry{p.Name, p.Quality, p.Line})
	b.bytes += int64(entryBytes + len(p.Text) + len(p.Name) + len(p.Quality))
}

func argumentBatch(args ...string) *batch {
	b := new(batch)
	for _, arg := range args {
		b.add(corpus.Pattern{Text: []byte(arg)})
	}
	return b
}

// label adds the field that stands for pattern i.
func (b *batch) label(out *rows.Writer, key string, i int) {
	if name := b.entries[i].name; name != "" {
		out.String(key, name)
	} else {
		out.Bytes(key, b.texts[i])
	}
}

// A patternFileError is a fault in a file of patterns, and not in an input.
type patternFileError struct{ error }

func (e patternFileError) Unwrap() error { return e.error }

// blame says where pattern i, which is at fault, comes from.
func (b *batch) blame(i int, err error) error {
	if b.file == "" {
		return usagef("pattern %.60q: %w", b.texts[i], err)
	}
	return patternFileError{&corpus.RecordError{Source: b.file, Line: b.entries[i].line, Name: b.entries[i].name, Err: err}}
}

// explain blames the pattern that the error of a search is about, if any.
func (b *batch) explain(err error) error {
	if e, ok := errors.AsType[*query.PatternError](err); ok {
		return b.blame(e.Pattern, e.Err)
	}
	return err
}

// A patternSource is where a command's patterns come from: its arguments, or a file.
type patternSource struct {
	args []string
	file string
	read corpus.Options
	// share, if set, replaces [batchShare].
	share int64
}

func (p *patternSource) fileFlag(cmd *cobra.Command, what string) {
	cmd.Flags().StringVarP(&p.file, "file", "f", "", "read "+what+" from `FILE`, or - for standard input: one a line, FASTA or FASTQ")
}

// flags adds -f, with the flags that say how its file is read, to a command whose
// arguments are a store and then patterns.
func (p *patternSource) flags(cmd *cobra.Command, what string) {
	p.fileFlag(cmd, what)
	choice(cmd, &p.read.Format, "format", "format of that file", corpus.ParseFormat, "auto", "lines", "fasta", "fastq", "text", "raw")
	cmd.Flags().StringVar(&p.read.Encoding, "encoding", "", "convert that file to UTF-8 from this `CHARSET`, such as latin1")
	cmd.Args = cobra.MatchAll(atLeast("STORE"), func(_ *cobra.Command, args []string) error {
		p.args = args[1:]
		return p.check(what)
	})
}

func (p *patternSource) empty() bool { return len(p.args) == 0 && p.file == "" }

func (p *patternSource) check(what string) error {
	switch {
	case p.empty():
		return fmt.Errorf("no %s given", what)
	case len(p.args) > 0 && p.file != "":
		return fmt.Errorf("give %s on the command line or with -f, not both", what)
	}
	_, err := corpus.Open(nil, p.read)
	return err
}

// eachBatch calls use with the patterns in order. A file is read one batch ahead.
// If it breaks off, the patterns before that place are still used.
func (a *app) eachBatch(ctx context.Context, p *patternSource, alphabet codec.Alphabet, use func(*batch) error) error {
	if p.file == "" {
		b := argumentBatch(p.args...)
		return b.explain(use(b))
	}
	collectEagerly()
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan *batch)
	defer func() {
		cancel()
		for range batches { // so that the reader says nothing after the command has ended
		}
	}()
	opts := p.read
	opts.Alphabet, opts.Memory, opts.Warn = alphabet, a.memory, a.warn
	budget := debug.SetMemoryLimit(-1) - searchMemory // which is set by now, if there is one
	most := min(max(budget/cmp.Or(p.share, batchShare), 1<<15), batchBytes)
	var readErr error
	go func() {
		defer close(batches)
		readErr = gather(corpus.Patterns(ctx, p.file, opts), p.file, most, batches)
	}()
	for b := range batches {
		if err := use(b); err != nil {
			return b.explain(err)
		}
	}
	return readErr
}

func gather(patterns iter.Seq2[corpus.Pattern, error], file string, mostBytes int64, batches chan<- *batch) error {
	b := &batch{file: file}
	defer func() {
		if len(b.texts) > 0 {
			batches <- b
		}
	}()
	for p, err := range patterns {
		if err != nil {
			return patternFileError{err}
		}
		if n := len(b.texts); n == batchPatterns || b.bytes >= mostBytes {
			b.more = true
			batches <- b
			b = &batch{file: file, texts: make([][]byte, 0, n), entries: make([]entry, 0, n)}
		}
		b.add(p)
	}
	return nil
}

// searchBatches opens a store, and calls use with each batch of patterns.
func (a *app) searchBatches(ctx context.Context, path string, p *patternSource, use func(*query.Searcher, *batch) error) error {
	return a.search(path, func(s *query.Searcher) error {
		return a.eachBatch(ctx, p, s.Info().Alphabet, func(b *batch) error { return use(s, b) })
	})
}
