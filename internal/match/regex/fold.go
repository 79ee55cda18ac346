package regex

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match/amino"
	hypal "github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// token matches each part of a valid expression that has a letter in it.
var token = regexp.MustCompile(`(?s)` + strings.Join([]string{
	`\(\?(?:P?<\w+>|[-a-zA-Z]*[:)])`,              // the head of a group
	`\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*\]`,    // a class
	`\\Q.*?(?:\\E|$)`,                             // quoted text
	`\\(?:[pPx]\{[^}]*\}|[pP].|x..|[0-7]{1,3}|.)`, // an escape
	`[a-zA-Z]`,
}, "|"))

// fold rewrites a valid expression for canonical DNA or protein. It works on
// the source, because the parser forgets which classes were negated: [^T] holds
// U, and still must not match T.
func fold(expr string, opts Options) string {
	done := map[string]string{}
	return token.ReplaceAllStringFunc(expr, func(t string) string {
		if _, ok := done[t]; !ok {
			done[t] = foldToken(t, opts)
		}
		return done[t]
	})
}

func foldToken(t string, opts Options) string {
	re, err := syntax.Parse(t, syntax.Perl|syntax.FoldCase)
	if err != nil {
		return t // the head of a group
	}
	classes := classesOf(re)
	if classes == nil {
		return t // flags or an assertion
	}
	var out strings.Builder
	for _, c := range classes {
		out.WriteString(foldClass(c, strings.HasPrefix(t, "[^"), opts))
	}
	return out.String()
}

// foldClass spells the canonical letters that c matches. A negated class
// matches those that none of the letters it lists would match.
func foldClass(c class, negated bool, opts Options) string {
	var listed [utf8.RuneSelf]bool
	for b := range byte(utf8.RuneSelf) {
		if c.has(rune(b)) == negated {
			continue
		}
		letter, _ := opts.Alphabet.Fold(b)
		listed[letter] = true
		for other := byte('A'); opts.IUPAC && other <= 'Z'; other++ {
			if standsFor(opts.Alphabet, letter, other) {
				listed[other] = true
			}
		}
	}
	var members strings.Builder
	for b := range byte(utf8.RuneSelf) {
		if letter, _ := opts.Alphabet.Fold(b); letter == b && listed[b] != negated {
			fmt.Fprintf(&members, `\x%02x`, b)
		}
	}
	if c.has(unicode.MaxRune) {
		members.WriteString(`\x80-\x{10ffff}`)
	}
	if members.Len() == 0 {
		return `[^\s\S]`
	}
	return `(?-i:[` + members.String() + `])`
}

// standsFor reports whether an IUPAC code includes all that a letter may be.
func standsFor(a codec.Alphabet, code, letter byte) bool {
	if a == codec.Protein {
		return amino.StandsFor(code, letter)
	}
	bases := hypal.BasesOf(letter)
	return bases != 0 && bases&^hypal.BasesOf(code) == 0
}
