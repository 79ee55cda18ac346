package command

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

type ampliconCommand struct {
	*App
	opts  query.AmpliconOptions
	files []string
	limit limit
}

// NewAmplicon returns the command amplicon.
func NewAmplicon(a *App) *cobra.Command {
	c := &ampliconCommand{App: a, opts: query.AmpliconOptions{MaxLen: 5000}}
	cmd := &cobra.Command{
		Use:   "amplicon STORE FORWARD REVERSE | -f FILE",
		Short: "List the products of two primers",
		Long: `Print each product of a PCR as BED6, from the start of one primer to the end of the
other, with their summed mismatches as the distance. Both primers read from 5' to 3',
and may have IUPAC letters. The strand is that of the forward primer.`,
		Example: "  ixctl amplicon genomes.ix GTGYCAGCMGCCGCGGTAA GGACTACNVGGGTWTCTAAT --mismatches 1 --fixed-end 3",
		Args: cobra.MatchAll(AtLeast("STORE"), func(cmd *cobra.Command, args []string) error {
			if len(c.files) > 0 {
				return Exactly("STORE")(cmd, args)
			}
			return Exactly("STORE", "FORWARD", "REVERSE")(cmd, args)
		}),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0], args[1:]) },
	}
	f := cmd.Flags()
	f.VarP(InputFiles(&c.files), "file", "f", "read pairs from `FILE`, or - for standard input: a name and two primers on each line (repeatable)")
	f.Var(Number(&c.opts.Mismatches, 0, 1<<16), "mismatches", "allow up to N substituted letters in each primer")
	f.Var(Number(&c.opts.FixedEnd, 0, 1<<16), "fixed-end", "allow none in the last N letters of a primer")
	f.Var(Number(&c.opts.MinLen, 0, 1<<60), "min-len", "leave out products shorter than N")
	f.Var(Number(&c.opts.MaxLen, 1, 1<<60), "max-len", "leave out products longer than N")
	circularFlag(cmd, &c.opts.Circular)
	viaFlag(cmd, &c.opts.Via)
	c.limit.flag(cmd, "products for each pair")
	a.OutputFlag(cmd)
	a.FilterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

func (c *ampliconCommand) run(ctx context.Context, path string, primers []string) error {
	// The batch has a label for each pair.
	b := &Batch{files: c.files}
	var pairs []query.PrimerPair
	add := func(line corpus.Pattern, file int) error {
		name, pair, err := parsePrimerPair(line.Text)
		b.add(corpus.Pattern{Name: name, Text: fmt.Appendf(nil, "%s-%s", pair.Forward, pair.Reverse), Line: line.Line}, file)
		pairs = append(pairs, pair)
		if err != nil {
			return b.blame(len(pairs)-1, err)
		}
		return nil
	}
	if len(primers) > 0 {
		if err := add(corpus.Pattern{Text: []byte("-\t" + primers[0] + "\t" + primers[1])}, 0); err != nil {
			return err
		}
		b.Entries[0].Name = ""
	}
	for file, name := range c.files {
		opts := corpus.Options{Format: corpus.Lines, Alphabet: codec.DNA, Memory: c.Memory, Warn: c.Warn}
		for line, err := range corpus.Patterns(ctx, name, opts) {
			if err == nil && (len(pairs) > 0 || !isPrimerHeading(line.Text)) {
				err = add(line, file)
			}
			if err != nil {
				return err
			}
		}
	}

	c.opts.Limit = c.limit.ask()
	c.limit.begin(len(pairs))
	return c.sayCut(&c.limit, c.search(ctx, path, func(s *query.Snapshot) error {
		r := &hitReader{Snapshot: s}
		return b.explain(c.limit.eachHit(s.Amplicons(ctx, pairs, c.opts), func(hit *query.Hit) error {
			c.bed(b, hit)
			return c.endHit(r, hit)
		}))
	}))
}

// primerFields splits a line at tabs, commas and semicolons, or failing those at spaces.
func primerFields(line []byte) [][]byte {
	fields := bytes.FieldsFunc(line, func(r rune) bool { return r == '\t' || r == ',' || r == ';' })
	if len(fields) < 2 {
		fields = bytes.Fields(line)
	}
	for i := range fields {
		fields[i] = bytes.Trim(fields[i], `" `)
	}
	return fields
}

// isPrimerHeading reports whether a line names the columns. No primer spells these words.
func isPrimerHeading(line []byte) bool {
	fields := primerFields(bytes.ToLower(line))
	return len(fields) > 0 && (bytes.HasPrefix(fields[len(fields)-1], []byte("rev")) || bytes.HasPrefix(fields[len(fields)-1], []byte("right")))
}

// parsePrimerPair reads two primers, and perhaps a name before them.
func parsePrimerPair(line []byte) (name string, pair query.PrimerPair, err error) {
	fields := primerFields(line)
	if len(fields) == 3 {
		name = string(fields[0])
		fields = fields[1:]
	}
	if len(fields) != 2 {
		return name, pair, errors.New("want a name, a forward primer and a reverse primer")
	}
	pair = query.PrimerPair{Forward: fields[0], Reverse: fields[1]}
	for _, primer := range fields {
		foreign := codec.DNA.Check(primer)
		if foreign < 0 {
			foreign = bytes.IndexAny(primer, ".-") // A text may have gaps, but no primer does.
		}
		if foreign >= 0 {
			return name, pair, fmt.Errorf("the primer %.60q has %q, which is no IUPAC letter", primer, primer[foreign:foreign+1])
		}
	}
	return name, pair, nil
}
