package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/query/classic"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/store"
)

type compareCommand struct {
	*app
	source  command.PatternSource
	folding motif.Options
	layout  builder.Options
	kinds   []classic.Kind
	svg     []string

	names   []string // of the motifs
	motifs  []*motif.Motif
	texts   [][]byte
	symbols int64
	results []result
}

func newCompare(a *app) *cobra.Command {
	c := &compareCommand{app: a}
	cmd := &cobra.Command{
		Use:   "compare FILE...",
		Short: "Measure every index of the thesis, and a store, on your DNA",
		Long: `Build each in-memory index and a temporary store, and search them all for the seven
motifs of T. Schnattinger's thesis, or for your own. Print each one's size, build
time and search times, and fail if any two find different hits.

All work is on one thread. An index that would not fit in --memory is named
beforehand, and left out.`,
		Example: `  ixctl compare yeast.fa.gz --svg space-time.svg
  ixctl compare yeast.fa.gz --index wavelet --index affix -e hairpin2 --sample 100 --no-text`,
		Args: cobra.MatchAll(command.AtLeast("FILE"), func(*cobra.Command, []string) error {
			if c.source.Empty() {
				c.source.Args = motif.Names()
			}
			return c.source.Check("motifs")
		}),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args) },
	}
	f := cmd.Flags()
	f.StringArrayVarP(&c.source.Args, "pattern", "e", nil, "search for `MOTIF` (repeatable)")
	c.source.FileFlag(cmd, "motifs")
	command.FoldingFlags(cmd, &c.folding)
	names := []string{"all"}
	for _, kind := range classic.Kinds() {
		names = append(names, kind.String())
	}
	command.Choice(cmd, &c.kinds, "index", "in-memory index to build (repeatable)", func(name string) ([]classic.Kind, error) {
		if name == "all" {
			return classic.Kinds(), nil
		}
		kind, err := classic.ParseKind(name)
		return append(c.kinds, kind), err
	}, names...)
	layoutFlags(cmd, &c.layout)
	command.SvgFlag(cmd, &c.svg, "also plot space against time into this file")
	command.Choice(cmd, &a.Output, "output", "output format", command.Verbatim, "table", "tsv", "jsonl")
	return cmd
}

func (c *compareCommand) run(ctx context.Context, inputs []string) error {
	err := c.EachMotifs(ctx, &c.source, c.folding, func(b *command.Batch, motifs []*motif.Motif) error {
		for i, e := range b.Entries {
			if e.Name == "" {
				e.Name = string(b.Texts[i])
			}
			c.names = append(c.names, e.Name)
		}
		if c.motifs = append(c.motifs, motifs...); b.More {
			return fmt.Errorf("a comparison takes at most %d motifs", command.MotifsAtOnce)
		}
		return nil
	})
	if err != nil {
		return err
	} else if len(c.motifs) == 0 {
		return fmt.Errorf("%s holds no motifs", strings.Join(c.source.Files, " with "))
	}
	dir, err := os.MkdirTemp("", "ixctl-compare-")
	if err != nil {
		return err
	}
	c.Scratch.Store(&dir)
	c.Threads = 1
	err = c.WithStore(dir, true, func(st *store.Store) error {
		if err := c.load(ctx, inputs, st.Memory()); err != nil {
			return err
		}
		for _, kind := range c.fitting(st.Memory()) {
			if err := c.measureClassic(ctx, kind); err != nil {
				return fmt.Errorf("%s: %w", kind, err)
			}
			debug.FreeOSMemory()
		}
		return c.measureStored(ctx, st)
	})
	if err != nil {
		return err
	}
	if len(c.svg) > 0 {
		err = command.WriteImage(c.svg, c.plot().WriteSVG)
	}
	c.print()
	return errors.Join(err, disagreement(c.names, c.results))
}

// load reads the texts in canonical letters, which the indexes in memory need.
func (c *compareCommand) load(ctx context.Context, inputs []string, budget int64) error {
	r, err := c.OpenInputs(inputs, corpus.Options{})
	if err != nil {
		return err
	}
	defer r.Close()
	if alphabet, err := r.Alphabet(ctx); err != nil {
		return err
	} else if alphabet != codec.DNA {
		return fmt.Errorf("motifs need DNA or RNA, and the input's alphabet is %s", alphabet)
	}
	var buf bytes.Buffer
	for doc, err := range r.Documents(ctx) {
		if err != nil {
			return err
		}
		// A quarter leaves room for the buffer as it grows, and for a build.
		room := budget/4 - c.held()
		buf.Reset()
		if n, err := buf.ReadFrom(io.LimitReader(doc.Text, room+1)); err != nil {
			return err
		} else if n > room {
			return fmt.Errorf("no index of this text will fit in %s; raise --memory, or compare a part", command.Size(budget))
		}
		text := bytes.Clone(buf.Bytes())
		for i, letter := range text {
			text[i], _ = codec.DNA.Fold(letter)
		}
		c.texts, c.symbols = append(c.texts, text), c.symbols+int64(len(text))
	}
	if c.symbols == 0 {
		return errors.New("the input has no bases")
	}
	c.Say("comparing on %s in %s", command.Quantity(c.symbols, "base"), command.Quantity(len(c.texts), "record"))
	return nil
}

// held returns the memory that the texts take.
func (c *compareCommand) held() int64 {
	const perText = 64
	return c.symbols + perText*int64(len(c.texts))
}

// fitting returns the chosen indexes that fit in memory, and names the others.
func (c *compareCommand) fitting(budget int64) []classic.Kind {
	var seen [256]bool
	letters := 0
	for _, text := range c.texts {
		for _, letter := range text {
			if !seen[letter] {
				seen[letter] = true
				letters++
			}
		}
	}
	n := c.symbols + int64(len(c.texts))
	return slices.DeleteFunc(classic.Kinds(), func(kind classic.Kind) bool {
		switch need := c.held() + kind.BuildMemory(n, letters); {
		case len(c.kinds) > 0 && !slices.Contains(c.kinds, kind):
		case n > classic.MaxSymbols:
			c.Note("%s is left out: it holds at most %s", kind, symbols(classic.MaxSymbols))
		case need > budget:
			c.Note("%s will not fit in memory, and is left out: it may need %s, and --memory is %s", kind, command.Size(need), command.Size(budget))
		default:
			return false
		}
		return true
	})
}
