package command

import (
	"container/heap"
	"context"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

// frontierBytes bounds the continuations that wait for their turn.
const frontierBytes = 16 << 20

// cursorLetters is the longest word of a [query.Cursor].
const cursorLetters = 64 << 10

type nextCommand struct {
	*App
	patterns   PatternSource
	left       bool
	characters bool // length counts characters, and not bytes
	length     int
	limit      limit
}

// NewNext returns the command next.
func NewNext(a *App) *cobra.Command {
	c := &nextCommand{App: a, length: 1}
	cmd := &cobra.Command{
		Use:   "next STORE PATTERN... | -f FILE",
		Short: "Count what follows or precedes a pattern",
		Long: `Print PATTERN<TAB>TEXT<TAB>COUNT for each text of --length bytes that follows a
pattern, the most frequent first. A hit too near its document's end has none.`,
		Example: `  ixctl next genomes.ix GAATT
  ixctl next books.ix ' whale' --left --length 5 --limit 10`,
		RunE: func(cmd *cobra.Command, args []string) error {
			// A cursor holds the pattern and its continuation.
			c.patterns.longest = cursorLetters - c.mostBytes()
			return a.sayCut(&c.limit, a.searchBatches(cmd.Context(), args[0], &c.patterns, func(s *query.Snapshot, b *Batch) error {
				c.limit.begin(len(b.Texts))
				for i := range b.Texts {
					if err := c.list(cmd.Context(), s, b, i); err != nil {
						return err
					}
				}
				return nil
			}))
		},
	}
	c.patterns.flags(cmd, "patterns")
	cmd.Flags().BoolVar(&c.left, "left", false, "count what precedes the pattern instead")
	cmd.Flags().Var(Number(&c.length, 1, 256), "length", "bytes in each text")
	cmd.Flags().BoolVar(&c.characters, "characters", false, "list whole UTF-8 characters, which --length then counts")
	c.limit.flag(cmd, "texts for each pattern")
	a.OutputFlag(cmd)
	a.FilterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

// list always extends the most frequent continuation. Extending never raises a
// count, so the full-length ones come out in order, and a limit saves the rest.
func (c *nextCommand) list(ctx context.Context, s *query.Snapshot, b *Batch, i int) error {
	if len(b.Texts[i]) == 0 {
		return b.blame(i, errors.New("it is empty"))
	}
	cursor, err := s.Cursor()
	if err == nil {
		cursor, err = cursor.Extend(query.Left, b.Texts[i]...)
	}
	if err != nil {
		return err
	}
	side := query.Right
	if c.left {
		side = query.Left
	}
	const cursorBytes, segmentBytes = 192, 48
	most := frontierBytes / (cursorBytes + c.mostBytes() + segmentBytes*s.Info().Segments)
	for open := (frontier{{cursor: cursor}}); len(open) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		} else if len(open) > most {
			return refusal{fmt.Errorf("%.60q has too many continuations to sort; use a shorter --length or a lower --limit", b.Texts[i])}
		}
		best := heap.Pop(&open).(continuation)
		if best.length == c.length {
			if !c.limit.admit(i) {
				break
			}
			if err := c.row(b, i, best); err != nil {
				return err
			}
			continue
		}
		extensions, err := best.cursor.Extensions(side)
		if err != nil {
			return err
		}
		for _, e := range extensions {
			longer, ok := c.extend(best, e)
			if ok {
				heap.Push(&open, longer)
			}
		}
	}
	return nil
}

// mostBytes returns the size of the longest text that can be listed.
func (c *nextCommand) mostBytes() int {
	if c.characters {
		return c.length * utf8.UTFMax
	}
	return c.length
}

// extend adds a byte to a continuation. Under --characters it reports false if
// the bytes can no longer be UTF-8.
func (c *nextCommand) extend(from continuation, e query.Extension) (continuation, bool) {
	longer := continuation{
		letters: from.letters + string([]byte{e.Letter}),
		length:  from.length,
		count:   e.Cursor.Count(),
		cursor:  e.Cursor,
	}
	character := []byte(longer.letters[len(from.letters)-from.partial:])
	if c.left {
		slices.Reverse(character)
	}
	if !c.characters || utf8.Valid(character) {
		longer.length++
		return longer, true
	}
	longer.partial = len(character)
	if c.left {
		// Leftward, a character's first byte comes last.
		return longer, !utf8.RuneStart(e.Letter) && len(character) < utf8.UTFMax
	}
	return longer, !utf8.FullRune(character)
}

func (c *nextCommand) row(b *Batch, i int, found continuation) error {
	text := []byte(found.letters)
	if c.left {
		slices.Reverse(text)
	}
	b.label(c.Out, "pattern", i)
	c.Out.Bytes("text", text)
	c.Out.Int("count", found.count)
	return c.Out.End()
}

type continuation struct {
	letters string // the one nearest to the pattern first
	length  int    // in the unit of --length
	partial int    // bytes at the end of letters that are not yet a whole character
	count   int64
	cursor  query.Cursor
}

// A frontier is a heap, with the most frequent continuation on top.
type frontier []continuation

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(c any)   { *f = append(*f, c.(continuation)) }

func (f frontier) Less(i, j int) bool {
	return f[i].count > f[j].count || f[i].count == f[j].count && f[i].letters < f[j].letters
}

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
