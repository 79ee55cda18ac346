package main

import (
	"strings"
	"testing"
	"time"

	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/query/classic"
)

func TestParseInterval(t *testing.T) {
	for text, want := range map[string]interval{
		"5m": {time: 5 * time.Minute}, "1h30m": {time: 90 * time.Minute}, "250ms": {time: 250 * time.Millisecond},
		"5M": {bytes: 5e6}, "5mb": {bytes: 5e6}, "1.5KiB": {bytes: 1536}, "7": {bytes: 7},
		"": {}, "0": {}, "0s": {}, "-1s": {}, "-1": {}, "1,5GiB": {}, "soon": {}, "9EiB": {},
	} {
		if got, err := parseInterval(text); got != want || (err == nil) == (want == interval{}) {
			t.Errorf("parseInterval(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func FuzzParseInterval(f *testing.F) {
	for _, seed := range []string{"5m", "64MiB", "1e3", "0.1B", "99999999999999999999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := parseInterval(text); err == nil && (got.bytes < 0 || got.time < 0 || (got.bytes > 0) == (got.time > 0)) {
			t.Errorf("parseInterval(%q) = %v", text, got)
		}
		if n, err := command.ParseMemory(text); err == nil && n+command.RuntimeMemory < 1e6 {
			t.Errorf("parseMemory(%q) = %d", text, n)
		}
	})
}

func TestDisagreement(t *testing.T) {
	found := func(name string, hits ...classic.Hit) result {
		var m measured
		for _, hit := range hits {
			m.add(hit)
		}
		return result{name: name, searches: []measured{m}}
	}
	a, b := classic.Hit{End: 9, Structure: "(((...)))"}, classic.Hit{Text: 1, End: 9, Structure: "(((...)))"}
	refolded := classic.Hit{Text: 1, End: 9, Structure: "((.....))"}
	if err := disagreement([]string{"m"}, []result{found("x", a, b), found("y", b, a)}); err != nil {
		t.Error(err)
	}
	for _, other := range [][]classic.Hit{{a}, {a, a}, {a, refolded}} {
		err := disagreement([]string{"m"}, []result{found("x", a, b), found("y", a, b), found("z", other...)})
		if err == nil || !strings.Contains(err.Error(), "x and z disagree on m") {
			t.Errorf("%v: got %v", other, err)
		}
	}
}
