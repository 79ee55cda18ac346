package command

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// An unusablePattern is a pattern of a file that is too short or too long to be
// searched for. Trimmed reads often are, and one must not stop all the others.
type unusablePattern struct {
	text   []byte
	entry  entry
	before int // the index in its batch of the next usable pattern
}

// unusableBefore returns the unusable patterns between the usable ones i-1 and i.
// Those at the end of the batch come before len(b.texts).
func (b *Batch) unusableBefore(i int) []unusablePattern {
	from := sort.Search(len(b.unusable), func(k int) bool { return b.unusable[k].before >= i })
	to := sort.Search(len(b.unusable), func(k int) bool { return b.unusable[k].before > i })
	return b.unusable[from:to]
}

// eachGiven calls use with all patterns in the order in which they were given. An unusable one
// has the index -1.
func (b *Batch) eachGiven(use func(e *entry, text []byte, i int) error) error {
	unusable := b.unusable
	for i := 0; i <= len(b.Texts); i++ {
		for ; len(unusable) > 0 && unusable[0].before == i; unusable = unusable[1:] {
			if err := use(&unusable[0].entry, unusable[0].text, -1); err != nil {
				return err
			}
		}
		if i == len(b.Texts) {
			break
		}
		if err := use(&b.Entries[i], b.Texts[i], i); err != nil {
			return err
		}
	}
	return nil
}

// A lengthFilter sets aside the patterns whose length a search would refuse, and
// counts them.
type lengthFilter struct {
	edits   int
	longest int

	count int64
	first error // where the first one is, and why it is unusable
}

// newLengthFilter follows the limits of package query, unless longest is set.
func newLengthFilter(alphabet codec.Alphabet, m query.Match, longest int) *lengthFilter {
	limit := query.MaxPatternLen
	switch {
	case m.Regex:
		limit = math.MaxInt // an expression is no read, and a fault in one is an error
	case m.Mismatches > 0, m.Edits > 0, m.IUPAC, m.IgnoreCase && alphabet == codec.Bytes:
		limit = query.MaxInexactLen
	}
	return &lengthFilter{edits: m.Edits, longest: cmp.Or(longest, limit)}
}

// setAside moves a batch's unusable patterns out of its texts and entries.
func (f *lengthFilter) setAside(b *Batch) {
	kept := 0
	for i, text := range b.Texts {
		if len(text) > f.edits && len(text) <= f.longest {
			b.Texts[kept] = text
			b.Entries[kept] = b.Entries[i]
			kept++
			continue
		}
		if f.count == 0 {
			f.first = b.inFile(i, f.cause(len(text)))
		}
		f.count++
		b.unusable = append(b.unusable, unusablePattern{text: text, entry: b.Entries[i], before: kept})
	}
	b.Texts = b.Texts[:kept]
	b.Entries = b.Entries[:kept]
}

func (f *lengthFilter) cause(length int) error {
	switch {
	case length == 0:
		return errors.New("it is empty")
	case length <= f.edits:
		return fmt.Errorf("it is no longer than its %s", Quantity(f.edits, "edit"))
	}
	return fmt.Errorf("it has %d bytes, and may have %d", length, f.longest)
}

// summary is the one warning about all that was set aside.
func (f *lengthFilter) summary() error {
	return fmt.Errorf("%s could not be searched for, and got no hit; the first is at %w", Quantity(f.count, "pattern"), f.first)
}
