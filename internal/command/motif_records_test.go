package command

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query/motif"
)

// FuzzStructureRecords checks that a fault has a place, that every line goes into
// a motif, and that a file of valid motifs passes unchanged.
func FuzzStructureRecords(f *testing.F) {
	f.Add(">pin\nGGGAAACCC\n(((...))) ( -1.20)\n>other\n(s:=N{3}) AAA ^s\n")
	f.Add("tRNA\nGGGAAACCC\n(((...)))\nb\nGGGAAACCC\n(((...)))\n")
	f.Add("GGGAAACCC\n(((...)))\nGGG\n")
	f.Add("hairpin1\nACGT\nGGGAAACCC (((...)))\n(A|C)\n")
	f.Fuzz(func(t *testing.T, file string) {
		opts := corpus.Options{Alphabet: codec.DNA, Stdin: strings.NewReader(file), Memory: 1 << 20}
		var given []corpus.Pattern
		for pattern, err := range corpus.Patterns(t.Context(), "-", opts) {
			if err != nil {
				return
			}
			given = append(given, pattern)
		}
		replay := func(yield func(corpus.Pattern, error) bool) {
			for _, pattern := range given {
				if !yield(pattern, nil) {
					return
				}
			}
		}
		allValid := !slices.ContainsFunc(given, func(p corpus.Pattern) bool {
			_, err := motif.Parse(string(p.Text), motif.Options{})
			return err != nil
		})
		var got []corpus.Pattern
		for pattern, err := range structureRecords("file", replay) {
			if err != nil {
				fault, placed := errors.AsType[*corpus.RecordError](err)
				if !placed || fault.Line == 0 || allValid {
					t.Fatalf("%q: %v", file, err)
				}
				return
			}
			got = append(got, pattern)
		}
		if !slices.Contains([]int{len(got), 2 * len(got), 3 * len(got)}, len(given)) {
			t.Fatalf("%q: %d lines gave %d motifs", file, len(given), len(got))
		}
		sameWords := func(a, b corpus.Pattern) bool {
			return slices.Equal(strings.Fields(string(a.Text)), strings.Fields(string(b.Text)))
		}
		if allValid && !slices.EqualFunc(got, given, sameWords) {
			t.Fatalf("%q: got %+v", file, got)
		}
	})
}
