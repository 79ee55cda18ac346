package main

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// A patternSource is where a command's patterns come from: its arguments, or files.
type patternSource struct {
	args  []string
	files []string
	read  corpus.Options
	// cmd is the command that takes the patterns, and match how it searches for
	// them: exactly, if nil.
	cmd   *cobra.Command
	match *query.Match
	// longest, if set, replaces the library's limit on a pattern's bytes.
	longest int
	// motifs says that the patterns are motifs, which have a parser to check them.
	motifs bool
	// share, if set, replaces [batchShare].
	share int64
}

func (p *patternSource) fileFlag(cmd *cobra.Command, what string) {
	p.cmd = cmd
	cmd.Flags().VarP(inputFiles(&p.files), "file", "f", "read "+what+" from `FILE`, or - for standard input: one a line, FASTA or FASTQ (repeatable)")
}

// flags adds -f, with the flags that say how its files are read, to a command whose
// arguments are a store and then patterns.
func (p *patternSource) flags(cmd *cobra.Command, what string) {
	p.fileFlag(cmd, what)
	choice(cmd, &p.read.Format, "format", "format of those files", corpus.ParseFormat, "auto", "lines", "fasta", "fastq", "text", "raw")
	cmd.Flags().StringVar(&p.read.Encoding, "encoding", "", "convert those files to UTF-8 from this `CHARSET`, such as latin1")
	cmd.Args = cobra.MatchAll(atLeast("STORE"), func(_ *cobra.Command, args []string) error {
		p.args = args[1:]
		return p.check(what)
	})
}

func (p *patternSource) empty() bool { return len(p.args) == 0 && len(p.files) == 0 }

func (p *patternSource) check(what string) error {
	switch {
	case p.empty():
		return fmt.Errorf("no %s given", what)
	case len(p.args) > 0 && len(p.files) > 0:
		return fmt.Errorf("give %s on the command line or with -f, not both", what)
	}
	_, err := corpus.Open(nil, p.read)
	return err
}

// eachBatch calls use with the patterns in order. It gives the hints about them,
// and sets aside those of a file that cannot be searched for.
func (a *app) eachBatch(ctx context.Context, p *patternSource, alphabet codec.Alphabet, use func(*batch) error) error {
	if p.motifs {
		return a.readBatches(ctx, p, alphabet, use)
	}
	var match query.Match
	if p.match != nil {
		match = *p.match
	}
	hints := a.newHinter(p.cmd, alphabet, match)
	lengths := newLengthFilter(alphabet, match, p.longest)
	// A file that is one pattern as a whole is like an argument: with that set
	// aside, nothing would be left to do.
	wholeFiles := p.read.Format == corpus.Text || p.read.Format == corpus.Raw
	err := a.readBatches(ctx, p, alphabet, func(b *batch) error {
		if !b.fromArguments() && !wholeFiles {
			lengths.setAside(b)
		}
		hints.inspect(b)
		return use(b)
	})
	if err != nil || lengths.count == 0 {
		return err
	}
	err = a.out.Flush()
	if err == nil {
		a.warn(lengths.summary())
	}
	return err
}

// readBatches calls use with the patterns as they were given. Files are read up to
// one batch ahead. If one breaks off, the patterns before that place are still used.
func (a *app) readBatches(ctx context.Context, p *patternSource, alphabet codec.Alphabet, use func(*batch) error) error {
	if len(p.files) == 0 {
		b := argumentBatch(p.args...)
		return b.explain(use(b))
	}
	// A mistyped last file should not wait for the search of all the others.
	_, err := corpus.Open(p.files, p.read)
	if err != nil {
		return patternFileError{err}
	}
	if !a.wideBatch.alone {
		collectEagerly()
	}
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan *batch)
	defer func() {
		cancel()
		for range batches { // so that the reader says nothing after the command has ended
		}
	}()
	opts := p.read
	opts.Alphabet = alphabet
	opts.Memory = a.memory
	opts.Warn = a.warn
	most := cmp.Or(a.wideBatch, smallBatches(cmp.Or(p.share, batchShare)))
	var readErr error
	go func() {
		defer close(batches)
		readErr = p.gather(ctx, opts, most, batches)
	}()
	for b := range batches {
		if b == nil {
			continue
		}
		if err := use(b); err != nil {
			return b.explain(err)
		}
	}
	return readErr
}

// gather reads the files into batches.
func (p *patternSource) gather(ctx context.Context, opts corpus.Options, most batchSize, batches chan<- *batch) error {
	b := &batch{files: p.files}
	defer func() {
		if len(b.texts) > 0 {
			batches <- b
		}
	}()
	for file, path := range p.files {
		for pattern, err := range p.open(ctx, path, opts) {
			if err != nil {
				return patternFileError{err}
			}
			if len(b.texts) == most.patterns || b.bytes >= most.bytes {
				b.more = true
				b = handOver(b, most.alone, batches)
			}
			b.add(pattern, file)
		}
	}
	return nil
}

// handOver sends a full batch, and returns an empty one. If the batch is to be alone, it
// waits until that is done with, which shows when a nil after it is taken.
func handOver(b *batch, alone bool, batches chan<- *batch) *batch {
	texts, entries := b.texts, b.entries
	batches <- b
	if !alone {
		return &batch{files: b.files, texts: make([][]byte, 0, len(texts)), entries: make([]entry, 0, len(entries))}
	}
	batches <- nil
	clear(texts)
	clear(entries)
	return &batch{files: b.files, texts: texts[:0], entries: entries[:0]}
}

// open yields the patterns of one file.
func (p *patternSource) open(ctx context.Context, path string, opts corpus.Options) iter.Seq2[corpus.Pattern, error] {
	patterns := corpus.Patterns(ctx, path, opts)
	if p.motifs {
		return structureRecords(path, patterns)
	}
	return patterns
}

// searchBatches opens a store, and calls use with each batch of patterns.
func (a *app) searchBatches(ctx context.Context, path string, p *patternSource, use func(*query.Snapshot, *batch) error) error {
	return a.search(ctx, path, func(s *query.Snapshot) error {
		return a.eachBatch(ctx, p, s.Info().Alphabet, func(b *batch) error { return use(s, b) })
	})
}
