package motif_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/naive"
	"github.com/ixstore/ixstore/internal/planes"
	"github.com/ixstore/ixstore/query/motif"
)

var faults = []struct {
	expr   string
	column int
	reason string
}{
	{" ", 1, "is empty"},
	{"N{0,3}", 1, "empty string"},
	{"ACXT", 3, `not "X"`},
	{"AC\x1b[2J", 3, `not "\x1b"`},
	{"ACé", 3, `not "é"`},
	{"A (s:=NN", 3, "never closed"},
	{"AC)", 3, "has no ("},
	{"A()", 3, "want a letter"},
	{"(A|)", 4, "want a letter"},
	{"(s:NN)", 4, "want ="},
	{"N{3", 4, "the motif ends"},
	{"N{,3}", 3, "want a number"},
	{"N{5,3}", 2, "down to"},
	{"AN{0}", 3, "at least one copy"},
	{"N{99999999999999999999}", 3, "limit of 1000 repeats"},
	{"((N{900}){900}){900}", 10, "limit of 1000 letters"},
	{"(s:=N{500}) A ^s", 15, "limit of 1000 letters"},
	{"GGAC[9]", 6, "limit of 8 insertions"},
	{strings.Repeat("(", 99) + "A", 33, "limit of 32"},
	{strings.Repeat("A", 9000), 1, "limit is 8192"},
	{strings.Repeat("N", 99) + " " + strings.Repeat("(.)", 33), 97, "more than 32 stems"},
	{"(s:=N{40} A N{0,40}) T ^s", 5, "too many ways"},
	{"(s:=NN) A ^t", 11, "no part named t"},
	{"(s:=N ^s)", 7, "inside a stem"},
	{"(s:=N) ^s ^s", 11, "already paired"},
	{"(s:=N) (s:=N)", 9, "two parts"},
	{"(s:=N{0,3}) A ^s", 1, "at least one pair"},
	{"(a:=N) (b:=N) ^a ^b", 15, "cannot cross"},
	{"((s:=N) A ^s){2}", 11, "inside a repeat"},
	{"(s:=N) (A|^s)", 11, "inside an alternative"},
	{"(s:=N){2} ^s", 11, "cannot pair"},
	{"GGAAACC ((...)", 9, "never closed"},
	{"GGAAACC (...))", 14, "has no ("},
	{"GGAAACC ((.x.))", 12, `not "x"`},
	{"GGAAACC (...)", 14, "7 letters and the structure has 5"},
	{"GGXAACC ((...))", 3, "not an IUPAC"},
	{"GGAAACA ((...))", 1, "never pair"},
}

func TestErrorsPointAtTheirColumn(t *testing.T) {
	for _, c := range faults {
		m, err := motif.Parse(c.expr, motif.Options{})
		e, ok := errors.AsType[*motif.SyntaxError](err)
		if m != nil || !ok || e.Column != c.column || !strings.Contains(e.Reason, c.reason) {
			t.Errorf("%.40q: got %v, want column %d and %q", c.expr, err, c.column, c.reason)
			continue
		}
		lines := strings.Split(e.Error(), "\n")
		if len(lines) != 3 || strings.Contains(e.Error(), "\x1b") {
			t.Fatalf("%.40q: the message is %q", c.expr, e)
		}
		if at := len(lines[2]) - 1; c.column <= len(c.expr) && c.expr[c.column-1] >= ' ' && lines[1][at] != c.expr[c.column-1] {
			t.Errorf("the caret is misplaced:\n%v", e)
		}
	}
	for _, n := range []int{-1, 9} {
		if _, err := motif.Parse("A", motif.Options{Mispairs: n}); err == nil {
			t.Errorf("%d mispairs were accepted", n)
		}
	}
}

func TestLargeMotifsWithinTheLimits(t *testing.T) {
	for _, expr := range []string{
		"N{1,1000}", "(s:=N{1,499}) NN ^s", "(AC|GT){400}", "(s:=N{9}) N{0,400} GNRA N{0,400} ^s", "GGACTTAGGCATCAGT[4]", "(A|CC){1,60}",
		strings.Repeat("N", 1000) + " " + strings.Repeat("(", 498) + "...." + strings.Repeat(")", 498),
	} {
		if _, err := motif.Parse(expr, motif.Options{Mispairs: 8}); err != nil {
			t.Error(err)
		}
	}
}

// FuzzParse also holds the scan of each small motif against the oracle.
func FuzzParse(f *testing.F) {
	for _, c := range faults {
		f.Add(c.expr[:min(len(c.expr), 200)], uint8(0))
	}
	for i, expr := range append(motif.Names(), "NNNNNNN ((...))", "R (a:=N{1,3}) (A|CN)[1] ^a N{0,2} (b:=NN) ^b") {
		f.Add(expr, uint8(i))
	}
	text := []byte("GGGCAAAAGCTCNATATRGGACTT")
	var bits planes.Text
	bits.Set(text)
	f.Fuzz(func(t *testing.T, expr string, flags uint8) {
		opts := motif.Options{NoWobble: flags&1 != 0, All: flags&2 != 0, Mispairs: int(flags >> 3 & 3)}
		m, err := motif.Parse(expr, opts)
		if err != nil {
			e, ok := errors.AsType[*motif.SyntaxError](err)
			if !ok || e.Column < 1 || e.Column > len(expr)+1 || strings.Count(e.Error(), "\n") != 2 {
				t.Fatalf("a malformed error: %q", err)
			}
			return
		}
		p, reverse := (*hypal.Program)(m), flags&4 != 0
		if p.MinLen() < 1 || p.MaxLen() > 1000 || p.MinLen() > p.MaxLen() || !(p.ScanCost() >= 0) {
			t.Fatalf("lengths %d to %d, cost %v", p.MinLen(), p.MaxLen(), p.ScanCost())
		}
		if p.MaxLen() > 20 || strings.Contains(expr, "[") && p.MaxLen() > 7 {
			return
		}
		if reverse {
			p = p.Reverse()
		}
		var got []hypal.Match
		err = new(hypal.Scanner).Scan(t.Context(), p, &bits, func(from, to int) []byte { return text[from:to] }, 0, len(text),
			func(m hypal.Match) bool { got = append(got, m); return true })
		want, naiveErr := naive.Find(m.String(), hypal.Options(opts), text, reverse)
		if err != nil || naiveErr != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v (%v), want %v (%v)", got, err, want, naiveErr)
		}
	})
}
