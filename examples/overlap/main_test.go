package main

import (
	"strings"
	"testing"

	"github.com/ixstore/ixstore/examples/internal/sample"
)

func TestReport(t *testing.T) {
	_, s := sample.Store(t, "the quick brown fox", "brown fox jumps")
	var out strings.Builder
	err := report(t.Context(), &out, s, []byte("A quick brown fox jumped."), 8)
	const want = `" quick brown fox" occurs 1 times, as in "0" at 3
"brown fox jump" occurs 1 times, as in "1" at 0
21 of 25 bytes occur in the store
`
	if err != nil || out.String() != want {
		t.Errorf("got %v and:\n%s", err, &out)
	}
}
