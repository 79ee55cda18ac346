package main

import (
	"strings"
	"testing"

	"github.com/ixstore/ixstore/examples/internal/sample"
)

func TestPalindromes(t *testing.T) {
	_, s := sample.Store(t, "a level, noon", "levels")
	var out strings.Builder
	err := palindromes{&out, 4, 9}.list(s)
	if want := "\"level\"\t2\n\"noon\"\t1\n"; err != nil || out.String() != want {
		t.Errorf("got %q, %v; want %q", &out, err, want)
	}
}
