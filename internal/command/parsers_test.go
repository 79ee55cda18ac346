package command

import (
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

func FuzzSamtoolsRegion(f *testing.F) {
	f.Add("{a:b}:1,000-2,000")
	f.Fuzz(func(t *testing.T, text string) {
		name, from, to, err := parseSamtoolsRegion(text)
		if err == nil && (from < 1 || to != 0 && to < from || !strings.Contains(text, name)) {
			t.Fatalf("%q is %q from %d to %d", text, name, from, to)
		}
	})
}

func FuzzPrimerPair(f *testing.F) {
	f.Add("V4,GTGYCAGC,\"GGACTACN\"")
	f.Fuzz(func(t *testing.T, line string) {
		isPrimerHeading([]byte(line))
		_, pair, err := parsePrimerPair([]byte(line))
		if err == nil && codec.DNA.Check(append(slices.Clone(pair.Forward), pair.Reverse...)) >= 0 {
			t.Fatalf("%q gives %q", line, pair)
		}
	})
}

func TestGrepTextCannotSteerATerminal(t *testing.T) {
	got := string(style{terminal: true}.appendText(nil, []byte("a\x1b[2J\té\u009b\xff\rb\r")))
	if want := `a\x1b[2J` + "\té" + `\xc2\x9b\xff\x0db`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
