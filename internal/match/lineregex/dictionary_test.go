package lineregex

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// withoutDictionary compiles patterns for the DFA and the machine alone, which other tests compare
// with package regexp.
func withoutDictionary(t *testing.T, patterns []string, opts Options) *Regex {
	tree, err := parseAll(t.Context(), patterns, opts)
	if err != nil {
		t.Fatal(err)
	}
	program, err := syntax.Compile(enclose(tree, opts))
	if err != nil {
		t.Fatal(err)
	}
	return &Regex{program: program}
}

func TestDictionaryFindsWhatTheDFADoes(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	// The Kelvin sign and the long s are longer than the letters that they fold to.
	letters := []string{"a", "a", "b", "b", "k", "s", "K", "S", "\u212a", "ſ", "é", "É", " ", "-"}
	word := func(n int) (s string) {
		for range n {
			s += letters[r.IntN(len(letters))]
		}
		return s
	}
	kinds := map[string]int{}
	for round := range 120 {
		patterns := make([]string, []int{12, 30, 150}[round%3])
		for i := range patterns {
			patterns[i] = word(2 + r.IntN(4))
			if round%2 == 1 && r.IntN(4) > 0 {
				patterns[i] = []string{"%s", `\b%s`, `%s\w`, "[ab]+%s", "%s.*b", "(?i:%s)", "%s|é$", "%sa?"}[r.IntN(8)]
				patterns[i] = fmt.Sprintf(patterns[i], word(3+r.IntN(2)))
			}
		}
		if r.IntN(3) == 0 {
			patterns = []string{[]string{"", `\b`, "a"}[r.IntN(3)] + "(" + strings.Join(patterns, "|") + ")" + []string{"", "b*"}[r.IntN(2)]}
		}
		var text []byte
		for range 150 {
			text = append(text, word(r.IntN(3)*r.IntN(12))+[]string{"\n", "\n", "\x00", "\xff"}[r.IntN(4)]...)
		}
		if round%10 == 0 {
			text = append(text, strings.Repeat(word(1000), 25)...) // longer than a window
		}
		text = append(text, '\n')
		opts := Options{IgnoreCase: r.IntN(3) == 0, WholeWords: r.IntN(3) == 0, WholeLines: r.IntN(8) == 0, TableBytes: r.IntN(1 << 14)}
		re, err := Compile(t.Context(), patterns, opts)
		if err != nil {
			t.Fatal(err)
		}
		if d := re.dictionary; d != nil {
			kinds[fmt.Sprint(d.folds, re.program != nil)]++
		}
		got, want := matchesOf(t, re, text), matchesOf(t, withoutDictionary(t, patterns, opts), text)
		for start := range text {
			_, selected := got[start]
			if _, wanted := want[start]; selected != wanted || !reflect.DeepEqual(got[start], want[start]) {
				t.Fatalf("%q %+v in %.200q: got %.200v, want %.200v", patterns, opts, text[start:start+LineEnd(text[start:])], got[start], want[start])
			}
		}
	}
	if len(kinds) != 4 {
		t.Errorf("dictionaries that fold or not, with or without other branches: %v", kinds)
	}
}

// phrases returns n distinct phrases of four short words.
func phrases(n int) []string {
	r := rand.New(rand.NewPCG(7, 8))
	all := make([]string, n)
	for i := range all {
		all[i] = fmt.Sprintf("w%d w%d w%d w%d", r.IntN(30), r.IntN(30), r.IntN(30), i)
	}
	return all
}

// A DFA of these would build a state for nearly every byte, at a cost that grows with their number.
func TestManyPatternsNeedNoDFA(t *testing.T) {
	suffixed := phrases(5000)
	for i := range suffixed {
		suffixed[i] += `[0-9]+`
	}
	for name, patterns := range map[string][]string{
		"strings":         phrases(5000),
		"one alternation": {`\b(` + strings.Join(phrases(5000), " x|") + ` x)\b`},
		"expressions":     suffixed,
	} {
		for _, opts := range []Options{{}, {IgnoreCase: true, WholeWords: true}} {
			re, err := Compile(t.Context(), patterns, opts)
			if err != nil || re.program != nil {
				t.Errorf("%s, %+v: some are left to the DFA, or %v", name, opts, err)
			}
		}
	}
}

// Each search would reach its match, at the end of one long line, if it ignored the context.
func TestSlowMatchingEndsWithItsContext(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	var line []byte
	for range 20 * windowStarts {
		line = append(line, "ab"[r.IntN(2)])
	}
	line = append(line, "aaaaaaaaaaaaaaaaaaaaaaaaa "+phrases(1)[0]...)
	for name, patterns := range map[string][]string{"many states": {`a[ab]{20}\W`}, "a dictionary": phrases(100)} {
		re, err := Compile(t.Context(), patterns, Options{})
		if err != nil {
			t.Fatal(err)
		}
		m := re.NewMatcher(1 << 20)
		for _, allowed := range []int{10, 1 << 30} {
			m.Reset(append(line, '\n'))
			_, _, found := m.Next(&oracle.Countdown{Context: t.Context(), Left: allowed}, 0)
			spans := m.AppendSpans(&oracle.Countdown{Context: t.Context(), Left: allowed}, nil, line)
			if want := allowed > 10; found != want || (len(spans) > 0) != want {
				t.Errorf("%s, %d checks: found %v, with spans %v", name, allowed, found, spans)
			}
		}
	}
	if _, err := Compile(&oracle.Countdown{Context: t.Context(), Left: 10}, append(phrases(100), "("), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("compiling went on to the last pattern: %v", err)
	}
}
