package main

import (
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// A row is one line of the table.
type row struct {
	name, work string
	ours, peer *step  // a row with a run has no peer
	against    string // what the peer is
	target     target
	mostPeak   int64 // of our side, in bytes, if the row bounds it
	// mostPeakShare, if set, bounds that peak by a share of the peer's.
	mostPeakShare float64
	// perSymbol divides the time of each side by the length of the store that it builds.
	perSymbol bool
	// agree compares the two outputs, and says what it compared.
	agree func(ctx context.Context, ours, peer string) (string, error)
	// remark draws a conclusion from the two medians.
	remark func(ours, peer float64) string
	// run, if set, measures a row that is no race of two steps.
	run      func(ctx context.Context, r row) ([]result, error)
	point    *point // the row's place in the plot
	ownPeer  bool   // it keeps its peer under -against
	optional bool
	skipped  string // why the row cannot run here
}

// A target bounds a row's ratio: how many times as fast we are, or, with atMost,
// how many times as slow or as large.
type target struct {
	bound  float64 // 0 for none
	atMost bool
}

func atLeast(bound float64) target { return target{bound, false} }
func atMost(bound float64) target  { return target{bound, true} }

// A group is rows that share steps. Each step is timed once for all of them.
type group []row

// rows is the suite, with the peers that -against asks for.
func (b *bench) rows() []group {
	if b.against == "" {
		return b.suite()
	}
	return b.suiteAgainst(b.against)
}

// suite lists the builds first, so that the queries find their indexes made, and
// Linux last, because its store takes longest to build.
func (b *bench) suite() []group {
	return slices.Concat(b.buildRows(), b.writeRows(), b.exactRows(), b.readRows(), b.editRows(), b.motifRows(), b.plannerRows(),
		b.yeastRows(), b.sizeRows(), b.budgetRows(), b.linuxRows(), b.coldRows(), b.grepRows(), b.concurrentRows(), b.limitRows(), b.serveRows(), b.filterRows(), b.repetitiveRows(), b.compactRows(), b.hugeRows(), b.plotRows())
}

// choose keeps the rows that -rows and -skip select.
func choose(groups []group, only, skip string) ([]group, error) {
	isComma := func(r rune) bool { return r == ',' }
	wanted := strings.FieldsFunc(only, isComma)
	unwanted := strings.FieldsFunc(skip, isComma)
	matches := func(r row, globs ...string) bool {
		return slices.ContainsFunc(globs, func(glob string) bool {
			ok, err := path.Match(glob, r.name)
			return glob == r.name || ok && err == nil && !r.optional
		})
	}
	all := slices.Concat(groups...)
	for _, glob := range slices.Concat(wanted, unwanted) {
		known := slices.ContainsFunc(all, func(r row) bool { return matches(r, glob) })
		if !known {
			return nil, fmt.Errorf("no row matches %q; -list names them", glob)
		}
	}
	if len(wanted) == 0 {
		wanted = []string{"*"}
	}
	var chosen []group
	for _, g := range groups {
		g = slices.DeleteFunc(slices.Clone(g), func(r row) bool { return !matches(r, wanted...) || matches(r, unwanted...) })
		if len(g) > 0 {
			chosen = append(chosen, g)
		}
	}
	return chosen, nil
}

func listRows(w io.Writer, groups []group) {
	sameName := func(a, b row) bool { return a.name == b.name }
	distinct := slices.CompactFunc(slices.Concat(groups...), sameName)
	for _, r := range distinct {
		if r.name == "plot" {
			r.work = "Plot the time of a count against the size of the text"
		}
		if r.optional {
			r.work += " (optional)"
		}
		fmt.Fprintf(w, "%-22s %s\n", r.name, r.work)
	}
}
