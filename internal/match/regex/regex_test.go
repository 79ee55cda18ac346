package regex

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

var (
	dna     = Options{Alphabet: codec.DNA}
	iupac   = Options{Alphabet: codec.DNA, IUPAC: true}
	protein = Options{Alphabet: codec.Protein}
)

func TestKnownMatches(t *testing.T) {
	for _, c := range []struct {
		expr string
		opts Options
		text string
		want []Range
	}{
		{`CA{2,3}G`, dna, "TCAAGT", []Range{{1, 5}}},
		{`(?-i)uuac`, dna, "GGTTACT", []Range{{2, 6}}},
		{`[^T]+`, dna, "ATCN", []Range{{0, 1}, {2, 4}}},
		{`[^u]+`, dna, "ATCN", []Range{{0, 1}, {2, 4}}},
		{`[^T]|U`, dna, "AT", []Range{{0, 1}, {1, 2}}},
		{`N`, dna, "ANR", []Range{{1, 2}}},
		{`N+`, iupac, "ANR-C", []Range{{0, 3}, {4, 5}}},
		{`A`, iupac, "NRA", []Range{{2, 3}}},
		{`r+`, iupac, "CAGRN", []Range{{1, 4}}},
		{`[^R]+`, iupac, "ACNGR", []Range{{1, 3}}},
		{`(?P<name>\x75)(?s:\165)\Qu.\E\b`, dna, "TTT.A TTTAA", []Range{{0, 4}}},
		{`[[:lower:]]\pL\p{Ll}\w\z`, dna, "AACGT", []Range{{1, 5}}},
		{`[]a]\Q\E[a\]]+`, dna, "CAAA", []Range{{1, 4}}},
		{`é|[^\s\S]`, dna, "ACGT", nil},
		{`n[^p][st]u\*`, protein, "NPSU*NASU*NAST*", []Range{{5, 10}}},
		{`\b\Qa)`, Options{}, "a) ba) a)", []Range{{0, 2}, {7, 9}}},
		{`^a`, Options{}, "aa\na", []Range{{0, 1}}},
		{`k`, Options{IgnoreCase: true}, "K\u212a", []Range{{0, 1}, {1, 4}}},
		{`a\x{fffd}`, Options{}, "a\xffa€a\xe2\x82", []Range{{0, 2}, {6, 8}}},
	} {
		check(t, mustCompile(t, c.expr, c.opts).NewFinder(0), []byte(c.text), c.want, 1)
	}
}

func TestIUPACAgreesWithSpelledClasses(t *testing.T) {
	parts := []string{"a", "C", "g", "u", "R", "n", "[^T]", "[^y]", "[AY]", ".", "^", "$"}
	spell := strings.NewReplacer("a", "A", "g", "G", "u", "T", "R", "[AGR]", "n", "[ACGTRYN]", "[^y]", "[^CTY]", "[AY]", "[ACTY]")
	rng := rand.New(rand.NewPCG(3, 4))
	for range rounds(300) {
		expr := randomExpr(rng, parts, 1+rng.IntN(3))
		oracle, err := regexp.Compile(spell.Replace(expr))
		if err != nil {
			continue
		}
		text := randomText(rng, strings.Split("AACCGGTTRYN-", ""))
		check(t, mustCompile(t, expr, iupac).NewFinder(0), text, naive(oracle, text), 1)
	}
}

func TestFactors(t *testing.T) {
	for _, c := range []struct {
		expr string
		opts Options
		want string
	}{
		{`colou?r`, Options{}, "color,colour"},
		{`ab.*wxyz`, Options{}, "wxyz ab"},
		{`(north\w+|\w+south)`, Options{}, "north,south"},
		{`(abc)*`, Options{}, "abc"},
		{`x(ab)+yz`, Options{}, "abyz xab"},
		{`ab`, Options{IgnoreCase: true}, "AB,Ab,aB,ab"},
		{`abc\x{fffd}de`, Options{}, "abc de"},
		{`ca{2,3}g`, dna, "CAAAG,CAAG"},
		{`GRu`, iupac, "GAT,GGT,GRT"},
		{strings.Repeat("a", 64), Options{}, strings.Repeat("a", 32)},
		{`abc|.`, Options{}, ""},
		{`a?b?`, Options{}, ""},
	} {
		var sets []string
		for _, set := range mustCompile(t, c.expr, c.opts).Factors() {
			sets = append(sets, string(bytes.Join(set, []byte(","))))
		}
		if got := strings.Join(sets, " "); got != c.want {
			t.Errorf("the factors of %q are %q, want %q", c.expr, got, c.want)
		}
	}
}

func TestCostsRankExpressions(t *testing.T) {
	rare, common := mustCompile(t, `needle\d+`, Options{}), mustCompile(t, `\S+`, Options{})
	if rare.Cost()*5 > common.Cost() {
		t.Errorf("a scan costs %g with a rare factor and %g with none", rare.Cost(), common.Cost())
	}
	short, endless := mustCompile(t, `GAATTC.{3}A`, dna), mustCompile(t, `GAATTC.*A`, dna)
	if short.NearCost()*1000 > endless.NearCost() {
		t.Errorf("a range costs %g with a short reach and %g with no bound", short.NearCost(), endless.NearCost())
	}
}

func TestCompileErrors(t *testing.T) {
	for expr, want := range map[string]string{
		``:                                 "empty",
		`a*|*b`:                            "column 4: missing argument to repetition operator: `*`",
		`(é)b)c`:                           "column 5: unexpected )",
		`(ab`:                              "column 4: missing closing )",
		`a[bc`:                             "column 2: missing closing ]",
		`ab\y`:                             "column 3: invalid escape sequence: `\\y`",
		`a{1001}`:                          "column 2: invalid repeat count",
		strings.Repeat("a", MaxLen+1):      "the limit is 16384",
		strings.Repeat("a{1000}b", 21):     "the limit is 20000",
		strings.Repeat("(a)", MaxGroups+1): "the limit is 256",
	} {
		for _, opts := range []Options{{}, iupac} {
			if _, err := Compile(expr, opts); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("Compile(%.20q, %v) = %v, want %q", expr, opts, err, want)
			}
		}
	}
	if _, err := Compile("N", Options{IUPAC: true}); err == nil {
		t.Error("IUPAC was accepted for bytes")
	}
}

// A meter counts the bytes read, and calls onRead before each read.
type meter struct {
	io.ReaderAt
	bytes  int
	onRead func()
}

func (m *meter) ReadAt(p []byte, at int64) (int, error) {
	if m.onRead != nil {
		m.onRead()
	}
	m.bytes += len(p)
	return m.ReaderAt.ReadAt(p, at)
}

// A padded text is endless x but for a word at one offset.
type padded struct {
	at   int64
	word string
}

func (t padded) ReadAt(p []byte, at int64) (int, error) {
	for i := range p {
		if p[i] = 'x'; t.at <= at+int64(i) && at+int64(i) < t.at+int64(len(t.word)) {
			p[i] = t.word[at+int64(i)-t.at]
		}
	}
	return len(p), nil
}

func TestNearReadsLittleOfAHugeDocument(t *testing.T) {
	const at = 1 << 40
	for expr, want := range map[string]Range{`(?s).needle..`: {at + 2, at + 11}, `(?m)^.*needle.*$`: {at + 1, at + 12}} {
		text := &meter{ReaderAt: padded{at, "\na needle  b\n"}}
		var got []Range
		err := mustCompile(t, expr, Options{}).NewFinder(64<<10).Find(t.Context(), text, 2*at, slices.Values([]Range{{at + 3, at + 4}}), into(&got))
		if err != nil || !slices.Equal(got, []Range{want}) || text.bytes > 2048 {
			t.Errorf("%q: got %v, %v after reading %d bytes; want %v", expr, got, err, text.bytes, want)
		}
	}
}

func TestMatchLongerThanMemory(t *testing.T) {
	text := []byte("ab" + strings.Repeat("x", 20<<10) + "c ab")
	for _, c := range []struct {
		expr string
		want []Range
	}{
		{`b.*c`, []Range{{1, 20<<10 + 3}}},
		{`xc.*`, []Range{{20<<10 + 1, 20<<10 + 6}}},
		// Only the end of the text shows that the first match is short.
		{`b(.*z)?`, []Range{{1, 2}, {20<<10 + 5, 20<<10 + 6}}},
	} {
		f := mustCompile(t, c.expr, Options{}).NewFinder(4 << 10)
		check(t, f, text, c.want, 1)
	}
}

func TestCancellationEndsAnEndlessSearch(t *testing.T) {
	for _, expr := range []string{`needle`, `x.*y`, `\S\s`, `x*?`} {
		ctx, cancel := context.WithCancel(t.Context())
		text := &meter{ReaderAt: padded{}}
		text.onRead = func() {
			if text.bytes > 20<<10 {
				cancel()
			}
		}
		err := mustCompile(t, expr, Options{}).NewFinder(64<<10).Find(ctx, text, 1<<50, nil, func(start, end int64) bool {
			t.Errorf("%q matched [%d,%d)", expr, start, end)
			return false
		})
		if cancel(); !errors.Is(err, context.Canceled) || text.bytes > 64<<10 {
			t.Errorf("%q: %v after %d bytes", expr, err, text.bytes)
		}
	}
}

func TestYieldStopsTheSearch(t *testing.T) {
	calls := 0
	err := mustCompile(t, `x`, Options{}).NewFinder(0).Find(t.Context(), padded{}, 1<<50, nil, func(_, _ int64) bool {
		calls++
		return calls < 3
	})
	if err != nil || calls != 3 {
		t.Errorf("%d calls, %v", calls, err)
	}
}

func TestFailedReadIsNoEndOfText(t *testing.T) {
	text := strings.Repeat("x", 5000)
	for _, expr := range []string{`x$`, `x+`} {
		f := mustCompile(t, expr, Options{}).NewFinder(0)
		var got []Range
		short := f.Find(t.Context(), strings.NewReader(text), 5001, nil, into(&got))
		if !errors.Is(short, io.ErrUnexpectedEOF) || got != nil {
			t.Errorf("%q: got %v with %v", expr, got, short)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add(`\b(a|é+)\x{fffd}?$`, []byte("a éé\xff"), uint8(0))
	f.Add(`(?ms)^a.*?b`, []byte("\naxx€b"), uint8(90))
	f.Add(`[^u][[:alpha:]]\Qn`, []byte("ACNT"), uint8(200))
	f.Fuzz(func(t *testing.T, expr string, unit []byte, times uint8) {
		if len(expr) > 100 || len(unit) > 40 {
			t.Skip()
		}
		text := bytes.Repeat(unit, 1+int(times)/4)
		oracle, invalid := regexp.Compile(expr)
		re, err := Compile(expr, Options{})
		if invalid != nil && err == nil {
			t.Fatalf("%q was accepted, but: %v", expr, invalid)
		}
		if err != nil || re.size > 300 {
			return
		}
		check(t, re.NewFinder(0), text, naive(oracle, text), 1+int(times%4))

		// On capitals that stand for themselves, folding only ignores case.
		text = bytes.Map(func(r rune) rune { return rune("ACDEFGH*"[r%8]) }, text)
		if folded := mustCompile(t, expr, protein); !regexp.MustCompile(`\(\?\w*-`).MatchString(expr) {
			check(t, folded.NewFinder(0), text, naive(regexp.MustCompile("(?i)"+expr), text), 1)
		}
	})
}
