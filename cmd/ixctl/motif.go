package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
)

const (
	// mostDrawings keeps an image small enough to open.
	mostDrawings = 200
	// motifsAtOnce bounds the memory of compiled motifs.
	motifsAtOnce = 32
)

type motifCommand struct {
	*app
	motifs   patternSource
	options  motif.Options
	match    query.Match
	limit    limit
	svg      []string
	drawings []motif.Drawing
	hits     int64
}

func newMotif(a *app) *cobra.Command {
	c := &motifCommand{app: a}
	cmd := &cobra.Command{
		Use:   "motif STORE HYPAL... | -f FILE",
		Short: "Find hairpins and other RNA structures",
		Long: `Print each motif's hits as BED6, with the mispairs as the distance, and then the
sequence and its dot-bracket structure, on the hit's own strand.

A motif is a HyPaL expression, or a sequence, a space and its structure, or one of
` + strings.Join(motif.Names(), ", ") + `.
A file may also hold records of three lines: a name, a sequence and its structure.`,
		Example: `  ixctl motif genomes.ix '(stem:=N{10,50}) (loop:=GGAC) ^stem' --strand both
  ixctl motif genomes.ix 'NNNNNNGNRANNNNNN ((((((....))))))' --limit 12 --svg hits.svg`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c.match.Limit = c.limit.ask()
			err := a.search(cmd.Context(), args[0], func(s *query.Snapshot) error { return c.list(cmd.Context(), s) })
			if err = a.sayCut(&c.limit, err); err != nil || len(c.svg) == 0 {
				return err
			}
			if c.hits > mostDrawings {
				a.note("%s shows the first %d of %s", c.svg[0], mostDrawings, quantity(c.hits, "hit"))
			}
			return writeImage(c.svg, func(w io.Writer) error { return motif.WriteSVG(w, c.drawings) })
		},
	}
	c.motifs.flags(cmd, "motifs")
	foldingFlags(cmd, &c.options)
	strandFlag(cmd, &c.match.Strand)
	circularFlag(cmd, &c.match.Circular)
	viaFlag(cmd, &c.match.Via)
	c.limit.flag(cmd, "hits for each motif")
	svgFlag(cmd, &c.svg, "also draw the hits into this file")
	a.outputFlag(cmd)
	a.filterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

// foldingFlags adds the flags that say what a motif's hit is.
func foldingFlags(cmd *cobra.Command, o *motif.Options) {
	f := cmd.Flags()
	if f.Lookup("all") == nil {
		f.BoolVar(&o.All, "all", false, "keep the hits whose outermost stem can grow outward")
	}
	f.BoolVar(&o.NoWobble, "no-wobble", false, "G does not pair with T or U")
	f.Var(number(&o.Mispairs, 0, 8), "mispairs", "allow up to N pairs inside the stems that do not pair")
}

// svgFlag refuses at once a path that would fail after a long search.
func svgFlag(cmd *cobra.Command, to *[]string, usage string) {
	cmd.Flags().Var(parsed(to, "FILE", func(path string) ([]string, error) {
		if path == "-" || path == "" {
			return nil, fmt.Errorf("want a file, for standard output has the rows")
		}
		_, err := os.Stat(filepath.Dir(path))
		return append(*to, path), err
	}), "svg", usage+" (repeatable)")
}

// writeImage writes the same image to each of some files.
func writeImage(paths []string, draw func(io.Writer) error) error {
	var image bytes.Buffer
	if err := draw(&image); err != nil {
		return err
	}
	for _, path := range paths {
		if err := os.WriteFile(path, image.Bytes(), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// eachMotifs is [app.eachBatch] for motifs, which it compiles a few at a time.
func (a *app) eachMotifs(ctx context.Context, p *patternSource, opts motif.Options, use func(*batch, []*motif.Motif) error) error {
	p.motifs = true
	return a.eachBatch(ctx, p, codec.DNA, func(all *batch) error {
		for from := 0; from < len(all.texts); from += motifsAtOnce {
			to := min(from+motifsAtOnce, len(all.texts))
			b := &batch{files: all.files, texts: all.texts[from:to], entries: all.entries[from:to], more: all.more || to < len(all.texts)}
			motifs := make([]*motif.Motif, len(b.texts))
			for i, text := range b.texts {
				var err error
				if motifs[i], err = motif.Parse(string(text), opts); err != nil {
					return b.blame(i, err)
				}
			}
			if err := use(b, motifs); err != nil {
				return b.explain(err)
			}
		}
		return nil
	})
}

func (c *motifCommand) list(ctx context.Context, s *query.Snapshot) error {
	r := &hitReader{Snapshot: s, circular: c.match.Circular}
	return c.eachMotifs(ctx, &c.motifs, c.options, func(b *batch, motifs []*motif.Motif) error {
		c.limit.begin(len(motifs))
		return c.limit.eachHit(s.Motifs(ctx, motifs, c.match), func(hit *query.Hit) error {
			_, sequence, _, err := r.letters(ctx, hit, 0)
			if err != nil {
				return err
			}
			c.hits++
			if len(c.svg) > 0 && c.hits <= mostDrawings {
				label := fmt.Sprintf("%.60s:%d-%d(%s)", hit.Document, hit.Start, hit.End, strandSign(hit.Reverse))
				c.drawings = append(c.drawings, motif.Drawing{Label: label, Sequence: string(sequence), Structure: hit.Structure})
			}
			c.folded(b, hit, sequence)
			return c.endHit(r, hit)
		})
	})
}

// folded starts the row of a motif's hit.
func (a *app) folded(b *batch, hit *query.Hit, sequence []byte) {
	a.bed(b, hit)
	a.out.Bytes("sequence", sequence)
	a.out.String("structure", hit.Structure)
}
