package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/query/scan"
)

type scanCommand struct {
	*App
	inputs   []string
	read     corpus.Options
	patterns PatternSource
	match    query.Match
	motif    bool
	folding  motif.Options
	limit    limit

	reader *corpus.Reader // for the next pass
	recent tail
	cost   usage
}

// NewScan returns the command scan.
func NewScan(a *App) *cobra.Command {
	c := &scanCommand{App: a}
	c.patterns.match = &c.match
	cmd := &cobra.Command{
		Use:   "scan FILE... -e PATTERN | -f FILE",
		Short: "Search files that have no index",
		Long: `Read files as add would, and print the hits as locate would: BED6, by document and
start. With --motif the patterns are motifs, and the rows are those of that command.`,
		Example: `  ixctl scan yeast.fa.gz -e GAATTC -e GGATCC --algorithm aho-corasick
  ixctl scan yeast.fa.gz --motif -e hairpin1 --strand both`,
		Args: cobra.MatchAll(AtLeast("FILE"), c.check),
		RunE: func(cmd *cobra.Command, args []string) error {
			c.inputs, c.match.Limit, a.usage = args, c.limit.ask(), &c.cost
			return a.sayCut(&c.limit, c.run(cmd.Context()))
		},
	}
	f := cmd.Flags()
	f.StringArrayVarP(&c.patterns.Args, "pattern", "e", nil, "search for `PATTERN` (repeatable)")
	c.patterns.FileFlag(cmd, "patterns")
	matchFlags(cmd, &c.match)
	var algorithms []string
	for _, algorithm := range scan.Algorithms() {
		algorithms = append(algorithms, algorithm.String())
	}
	Choice(cmd, &c.match.Algorithm, "algorithm", "way to find exact patterns", scan.ParseAlgorithm, algorithms...)
	f.BoolVar(&c.motif, "motif", false, "patterns are motifs")
	FoldingFlags(cmd, &c.folding)
	f.Lookup("all").Usage += "; with --motif, those whose stem can grow"
	ReaderFlags(cmd, &c.read)
	c.limit.flag(cmd, "hits for each pattern")
	a.OutputFlag(cmd)
	a.statsFlag(cmd)
	exclusive(cmd, "motif", "algorithm", "mismatches", "edits", "regex")
	return cmd
}

func (c *scanCommand) check(_ *cobra.Command, args []string) error {
	if !c.motif && c.folding != (motif.Options{}) {
		return errors.New("--no-wobble and --mispairs need --motif")
	}
	for _, input := range args {
		if input == "-" && slices.Contains(c.patterns.Files, "-") {
			return errors.New("standard input cannot hold both the text and the patterns")
		}
	}
	return c.patterns.Check("patterns")
}

func (c *scanCommand) run(ctx context.Context) (err error) {
	if c.read.Alphabet == 0 && (c.motif || c.match.IUPAC || c.match.Strand != query.Forward) {
		c.read.Alphabet = codec.DNA // Nothing else has these, and a short sequence can pass for a word.
	}
	if c.reader, err = c.OpenInputs(c.inputs, c.read); err != nil {
		return err
	}
	defer func() { _ = c.reader.Close() }()
	if c.read.Alphabet, err = c.reader.Alphabet(ctx); err != nil {
		return err
	}
	if !c.motif {
		// A matcher is many times the size of its patterns: it has a row of a table
		// for each of their bytes, with a column for each letter.
		if c.patterns.share = 512; c.read.Alphabet == codec.DNA {
			c.patterns.share = 64
		}
		return c.eachBatch(ctx, &c.patterns, c.read.Alphabet, func(b *Batch) error {
			scanner, err := query.NewScanner(c.read.Alphabet, b.Texts, c.match)
			if err != nil || len(b.Texts) == 0 { // all may be unusable
				return err
			}
			return c.pass(ctx, b, scanner)
		})
	}
	if c.read.Alphabet != codec.DNA {
		return Usagef("--motif needs --alphabet dna")
	}
	c.folding.All = c.match.All
	return c.EachMotifs(ctx, &c.patterns, c.folding, func(b *Batch, motifs []*motif.Motif) error {
		scanner, err := query.NewMotifScanner(motifs, query.Match{Strand: c.match.Strand, Limit: c.match.Limit})
		if err != nil {
			return err
		}
		return c.pass(ctx, b, scanner)
	})
}

// pass reads all inputs for one batch of patterns.
func (c *scanCommand) pass(ctx context.Context, b *Batch, scanner *query.Scanner) error {
	if b.More && c.reader.Size() < 0 {
		return fmt.Errorf("a pipe is read once, for which there are too many patterns after the first %d; scan a file instead", len(b.Texts))
	}
	c.limit.begin(len(b.Texts))
	c.cost.search.ByScan += int64(len(b.Texts))
	cutBefore := c.limit.cut
	for doc, err := range c.reader.Documents(ctx) {
		if err != nil {
			return err
		}
		if c.motif {
			c.recent = tail{src: doc.Text, buf: c.recent.buf[:0]}
			doc.Text = &c.recent
		}
		err = c.limit.eachHit(scanner.Locate(ctx, doc.Name, doc.Text), func(hit *query.Hit) error {
			if !c.motif {
				c.bed(b, hit)
			} else if sequence, err := c.recent.letters(hit); err != nil {
				return err
			} else {
				c.folded(b, hit, sequence)
			}
			if c.Out.JSON {
				c.Out.Value("metadata", doc.Metadata)
			}
			return c.Out.End()
		})
		if err != nil && !errors.Is(err, corpus.ErrSkipped) {
			return err
		}
		if c.limit.cut-cutBefore == int64(len(b.Texts)) {
			break
		}
	}
	if !b.More {
		c.SayLeftOut(c.reader.Summary())
		return nil
	}
	again := c.read
	again.Memory = c.Memory // and no Warn, for the first pass has said it all
	next, err := corpus.Open(c.inputs, again)
	if err == nil {
		err = c.reader.Close()
		c.reader = next
	}
	return err
}

// TailBytes is well above how far a [query.Scanner] reads ahead of its hits.
const TailBytes = 2 << 20

// A tail keeps the end of what has been read through it.
type tail struct {
	src    io.Reader
	buf    []byte
	offset int64 // of buf in the text
	seen   baseEvidence
}

func (t *tail) Read(p []byte) (int, error) {
	if drop := len(t.buf) - TailBytes; drop >= TailBytes {
		t.buf, t.offset = t.buf[:copy(t.buf, t.buf[drop:])], t.offset+int64(drop)
	}
	n, err := t.src.Read(p)
	t.buf = append(t.buf, p[:n]...)
	t.seen.add(p[:n])
	return n, err
}

// letters returns a hit's letters on its own strand.
func (t *tail) letters(hit *query.Hit) ([]byte, error) {
	if hit.Start < t.offset {
		return nil, fmt.Errorf("%.200q: the letters of the hit at %d are no longer held", hit.Document, hit.Start)
	}
	letters := t.buf[hit.Start-t.offset : hit.End-t.offset]
	if hit.Reverse {
		return t.seen.reverseComplement(letters), nil
	}
	return letters, nil
}
