// Package motif parses RNA and DNA structure motifs, and draws their hits.
// Package query searches for them.
//
// A motif is written in HyPaL, as in
//
//	(stem:=N{10,50}) (loop:=GGAC) ^stem
//
// or as a sequence, a space and a dot-bracket structure, as in
//
//	NNNNGNRANNNN ((((....))))
//
// docs/motifs.md gives the language, what a hit is, and the limits.
package motif

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// Options change what counts as a hit.
type Options struct {
	// NoWobble leaves only the pairs A-T and C-G, without G-T.
	NoWobble bool
	// All keeps the hits whose outermost stem can grow outward.
	All bool
	// Mispairs is how many pairs of all stems together may fail to pair, up to
	// 8. The first and last pair of each stem never may.
	Mispairs int
}

// A Motif comes from [Parse], and is safe for concurrent use.
type Motif hypal.Program

// ErrTooManyFoldings ends a search that meets a span which the motif can fold
// in more than 10,000 ways.
var ErrTooManyFoldings = hypal.ErrTooManyFoldings

// Parse compiles a motif: a HyPaL expression, a sequence with its structure, or
// one of [Names]. A fault in expr, or a limit that it passes, is a *[SyntaxError].
func Parse(expr string, opts Options) (*Motif, error) {
	for _, n := range named {
		if n.name == strings.TrimSpace(expr) {
			expr = n.expr
		}
	}
	p, err := hypal.Compile(expr, hypal.Options(opts))
	if e, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, &SyntaxError{Expr: expr, Column: e.Offset + 1, Reason: e.Reason}
	}
	return (*Motif)(p), err
}

// String returns the motif's expression. For one of [Names] that is its HyPaL.
// It is empty for a nil or zero Motif.
func (m *Motif) String() string {
	if m == nil {
		return ""
	}
	return (*hypal.Program)(m).String()
}

var named = []struct{ name, expr string }{
	{"hairpin1", "(stem:=N{20,50}) (loop:=NNN) ^stem"},
	{"hairpin2", "(stem:=N{10,50}) (loop:=GGAC) ^stem"},
	{"hairpin4", "(stem:=N{10,15}) (loop:=GGAC[1]) ^stem"},
	{"hloop(5)", "(stem:=N{15,20}) (loop:=N{5}) ^stem"},
	{"acloop(5)", "(stem:=N{15,20}) (loop:=(A|C){5}) ^stem"},
	{"acloop(10)", "(stem:=N{15,20}) (loop:=(A|C){10}) ^stem"},
	{"acloop(15)", "(stem:=N{15,20}) (loop:=(A|C){15}) ^stem"},
}

// Names returns the names of the seven motifs in section 8.3.2 of the thesis
// (T. Schnattinger, Ulm 2010). [Parse] accepts each.
func Names() []string {
	names := make([]string, len(named))
	for i, n := range named {
		names[i] = n.name
	}
	return names
}

// A SyntaxError is a fault at one place in a motif.
type SyntaxError struct {
	Expr   string
	Column int // from 1; one past the end if the motif stops too soon
	Reason string
}

// Error returns three lines: the column and the reason, the motif around that
// column, and a caret below it.
func (e *SyntaxError) Error() string {
	if e == nil {
		return "motif: no error"
	}
	const reach = 60
	at := min(max(e.Column-1, 0), len(e.Expr))
	before, after := e.Expr[:at], e.Expr[at:]
	if len(before) > reach {
		before = "..." + before[at-reach:]
	}
	if len(after) > reach {
		after = after[:reach] + "..."
	}
	return fmt.Sprintf("motif, column %d: %s\n  %s\n  %*s", e.Column, e.Reason, printable(before+after), len(before)+1, "^")
}
