// Package regex finds the matches of a regular expression in documents that
// need not fit in memory: the non-empty ones among those that
// [regexp.Regexp.FindAllIndex] would find in the whole document.
//
// Package regexp does the matching. This package works out what every match
// must contain and how far a match can reach, and has a DFA pass over the text in
// which none ends, so that regexp sees little text.
package regex

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query/scan"
)

// The limits of Compile.
const (
	// MaxLen is the most bytes in an expression.
	MaxLen = 16 << 10
	// MaxSize is the most letters, classes and operators in an expression with
	// its counted repeats written out.
	MaxSize = 20_000
	// MaxGroups is the most capturing groups. Every thread of regexp's matcher
	// has room for all of them.
	MaxGroups = 256
)

// Options say how the letters of an expression match. The text is canonical,
// as [codec.Alphabet.Fold] makes it.
type Options struct {
	Alphabet   codec.Alphabet
	IgnoreCase bool // DNA and protein always do
	IUPAC      bool // a letter matches each text letter whose bases it all includes
	// Overlapping finds the match at every start, and not only those after the last one's end.
	Overlapping bool
}

// A Regex is a compiled expression. It is safe for concurrent use.
type Regex struct {
	shape
	overlapping bool
	program     *syntax.Prog // for the DFA
	plain       *regexp.Regexp
	// behind matches any one rune and then the expression, which lets a search
	// start inside a document. It is nil if the expression never looks back.
	behind *regexp.Regexp

	model   *model
	factors []factor
	filter  *scan.Matcher // finds factors[0]; nil if that would not pay
}

// Compile parses an expression in the syntax of package regexp.
func Compile(expr string, opts Options) (*Regex, error) {
	switch {
	case expr == "":
		return nil, errors.New("the expression is empty")
	case len(expr) > MaxLen:
		return nil, fmt.Errorf("the expression has %d bytes, and the limit is %d", len(expr), MaxLen)
	case opts.IUPAC && opts.Alphabet != codec.DNA && opts.Alphabet != codec.Protein:
		return nil, errors.New("IUPAC letters need the alphabet dna or protein")
	}
	tree, err := syntax.Parse(expr, syntax.Perl)
	if err != nil {
		return nil, explain(expr, err)
	}
	if n := tree.MaxCap(); n > MaxGroups {
		return nil, fmt.Errorf("the expression has %d capturing groups, and the limit is %d: write (?:...) instead", n, MaxGroups)
	}
	switch {
	case opts.Alphabet == codec.DNA || opts.Alphabet == codec.Protein:
		expr = fold(expr, opts)
	case opts.IgnoreCase:
		expr = "(?i)" + expr
	}
	if tree, err = syntax.Parse(expr, syntax.Perl); err != nil {
		return nil, reason(err)
	}
	r := &Regex{shape: measure(tree), model: modelOf(opts.Alphabet), overlapping: opts.Overlapping}
	if r.size > MaxSize {
		return nil, fmt.Errorf("with its repeats written out the expression has %d parts, and the limit is %d", r.size, MaxSize)
	}
	if r.plain, err = regexp.Compile(expr); err != nil {
		return nil, reason(err)
	}
	if r.looksBack {
		if r.behind, err = regexp.Compile(`(?s:.)(?:` + expr + `)`); err != nil {
			// An open \Q has swallowed the parenthesis.
			if r.behind, err = regexp.Compile(`(?s:.)(?:` + expr + `\E)`); err != nil {
				return nil, errors.New(string(syntax.ErrNestingDepth))
			}
		}
	}
	tree = tree.Simplify()
	r.program, err = syntax.Compile(tree)
	if err != nil {
		return nil, reason(err)
	}
	r.factors = r.model.factors(tree)
	if len(r.factors) > 0 {
		err = r.Prefer(0)
	}
	return r, err
}

// Prefer makes the set at place i of [Regex.Factors] the first, which is the one that a
// Finder looks for. It must be called before r is shared.
func (r *Regex) Prefer(i int) (err error) {
	r.factors[0], r.factors[i] = r.factors[i], r.factors[0]
	r.filter = nil
	if r.factors[0].chance < maxFilterChance {
		r.filter, err = scan.Compile(r.factors[0].bytes(), scan.Auto)
	}
	return err
}

// reason drops the quotation from an error about a rewritten expression.
func reason(err error) error {
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return errors.New(string(bad.Code))
	}
	return err
}

// explain adds the column to a syntax error. The parser gives only the text at
// fault, which may occur many times, but it reads from the left: the fault ends
// where the shortest prefix that fails alike ends.
func explain(expr string, err error) error {
	bad, ok := errors.AsType[*syntax.Error](err)
	if !ok {
		return err
	}
	fault := bad.Expr
	switch bad.Code {
	case syntax.ErrLarge, syntax.ErrNestingDepth:
		return reason(err)
	case syntax.ErrMissingParen, syntax.ErrTrailingBackslash:
		return fmt.Errorf("column %d: %s", utf8.RuneCountInString(expr)+1, bad.Code)
	case syntax.ErrUnexpectedParen:
		fault = ")"
	}
	end := sort.Search(len(expr), func(n int) bool {
		_, err := syntax.Parse(expr[:n], syntax.Perl)
		other, ok := errors.AsType[*syntax.Error](err)
		return ok && other.Code == bad.Code && strings.HasSuffix(other.Expr, fault)
	})
	column := utf8.RuneCountInString(expr[:max(0, strings.LastIndex(expr[:end], fault))]) + 1
	return fmt.Errorf("column %d: %s: %#.40q", column, bad.Code, fault)
}

// Factors returns up to 8 sets of strings, the likeliest to be rare first.
// Every non-empty match contains a string of each set. A set has at most 512
// strings, of 1 to 32 bytes. The result is nil if no such set is known.
func (r *Regex) Factors() [][][]byte {
	var sets [][][]byte
	for _, f := range r.factors {
		sets = append(sets, f.bytes())
	}
	return sets
}
