package boolean

import (
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
)

// spell writes an expression with every quote and parenthesis.
func spell(e *Expr) string {
	var operands []string
	for _, operand := range e.operands {
		operands = append(operands, spell(operand))
	}
	switch e.kind {
	case not:
		return "not " + operands[0]
	case and:
		return "(" + strings.Join(operands, " and ") + ")"
	case or:
		return "(" + strings.Join(operands, " or ") + ")"
	}
	return `"` + strings.ReplaceAll(e.text, `"`, `""`) + `"`
}

// In these tests a | separates arguments.
var parses = map[string]string{
	`a or b and not c`:          `("a" or ("b" and not "c"))`,
	`(|a|OR|b|)|AND|c`:          `(("a" or "b") and "c")`,
	`not(a)and(b,c)`:            `(not "a" and "b,c")`,
	`white  whale|and|ship`:     `("white  whale" and "ship")`,
	`"a and (b)" or "x""y\d"`:   `("a and (b)" or "x""y\d")`,
	`android or nothing or 5"6`: `("android" or "nothing" or "5""6")`,
	` `:                         `" "`,

	`a|b`:                             `the expression has "b" where "and" or "or" should be`,
	`a not b`:                         `the expression has "not" where "and" or "or" should be`,
	`a and`:                           `the expression ends where a pattern should follow`,
	`(a`:                              `the expression ends where "and", "or" or ")" should follow`,
	`()`:                              `the expression has ")" where a pattern should be`,
	`a or ""`:                         `the expression has an empty pattern`,
	``:                                `the expression has an empty pattern`,
	`"a""`:                            `the quote in "\"a\"\"" is not closed`,
	strings.Repeat("(not ", 33) + "a": `the expression is nested more than 64 deep`,
}

func TestParse(t *testing.T) {
	for text, want := range parses {
		var got string
		if e, err := Parse(strings.Split(text, "|")); err != nil {
			got = err.Error()
		} else {
			got = spell(e)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

var documents = []string{"", "a", "b", "c", "ab", "ac", "bc", "abc"}

func holds(e *Expr, document string) bool {
	switch e.kind {
	case not:
		return !holds(e.operands[0], document)
	case and:
		return !slices.ContainsFunc(e.operands, func(e *Expr) bool { return !holds(e, document) })
	case or:
		return slices.ContainsFunc(e.operands, func(e *Expr) bool { return holds(e, document) })
	}
	return strings.Contains(document, e.text)
}

func matching(pattern string) (*roaring64.Bitmap, error) {
	set := roaring64.New()
	for i, document := range documents {
		if strings.Contains(document, pattern) {
			set.AddInt(i)
		}
	}
	return set, nil
}

// FuzzParse checks that an expression survives being written out, and that its
// sets agree with a test of each document.
func FuzzParse(f *testing.F) {
	for text := range parses {
		f.Add(text)
	}
	f.Add("not (a and not b) and not not c or ab")
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(strings.Split(text, "|"))
		if err != nil {
			return
		}
		// Parentheses that were implied count toward the depth once they are written.
		if again, err := Parse([]string{spell(e)}); err == nil && spell(again) != spell(e) || err != nil && !strings.Contains(err.Error(), "deep") {
			t.Fatalf("%s does not read back: %v", spell(e), err)
		}
		set, err := e.Eval(Sets{Matching: matching, All: func() (*roaring64.Bitmap, error) { return matching("") }})
		if err != nil {
			t.Fatal(err)
		}
		for i, document := range documents {
			if set.ContainsInt(i) != holds(e, document) {
				t.Errorf("%s is wrong about %q", spell(e), document)
			}
		}
	})
}
