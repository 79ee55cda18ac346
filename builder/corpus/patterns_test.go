package corpus

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
)

func collect[T any](seq iter.Seq2[T, error]) (all []T, err error) {
	for v, err := range seq {
		if err != nil {
			return all, err
		}
		all = append(all, v)
	}
	return all, nil
}

func TestPatterns(t *testing.T) {
	for _, c := range []struct {
		alphabet   codec.Alphabet
		file, want string
	}{
		{codec.Bytes, " a b\r\n\r\n#include\r\nCA{2,3}G", "1:= a b/ 3:=#include/ 4:=CA{2,3}G/"},
		{codec.Bytes, ">= 0\n@home\n", "1:=>= 0/ 2:=@home/"},
		{codec.Bytes, "{\"text\":\"a\"}\n", `1:={"text":"a"}/`},
		{codec.Bytes, ">p\nline 1\n", "1:p=line 1/"},
		{codec.DNA, utf8BOM + "# primers\nACGT \n \n(s:=N{3}) ^s\n", "2:=ACGT/ 4:=(s:=N{3}) ^s/"},
		{codec.DNA, gzipped(">p one\n1 AC GT\nTT\n >q\nCA{2,3}G\n"), "1:p=ACGTTT/ 4:q=CA{2,3}G/"},
		{0, "@r\nACGT\n+\nII@I\n@s\nGG\n+\n##\n", "1:r=ACGT/II@I 5:s=GG/##"},
		{codec.DNA, "Primers\n>p\nGAATTC\n", "2:p=GAATTC/"},
		{0, "", ""},
	} {
		patterns, err := collect(Patterns(t.Context(), "-", Options{Alphabet: c.alphabet, Stdin: strings.NewReader(c.file)}))
		var got []string
		for _, p := range patterns {
			got = append(got, fmt.Sprintf("%d:%s=%s/%s", p.Line, p.Name, p.Text, p.Quality))
		}
		if err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%q: got %q, %v; want %q", c.file, got, err, c.want)
		}
	}
	_, err := collect(Patterns(t.Context(), "-", Options{Memory: 1, Stdin: strings.NewReader(strings.Repeat("a", 2*budget.MinInputLimit))}))
	wantError(t, err, "stdin:1", "over the limit")
	_, err = collect(Patterns(t.Context(), t.TempDir(), Options{}))
	wantError(t, err, "is a directory")
}

func TestRegions(t *testing.T) {
	regions := func(file string) ([]Region, error) {
		return collect(Regions(t.Context(), "-", Options{Stdin: strings.NewReader(file)}))
	}
	got, err := regions("browser position chr1:1-9\r\ntrack name=x\n# note\nchrom\tstart\tend\n\n" +
		"chr1\t0\t5\n" + "chr2 3  3 x 0 -\n" + "a b\\t\\x00\\\\\\q\t1\t2\tp\\n\t0\t+\textra\n" +
		"#chr1\t0\t5\n" + "track\t1\t2\n" + "#chr1\t1\t2\tx\t0\t-\n" + "\\x231\t1\t2\t\t0\t-\n" + "chr3\t\t1 \t2 x\t0\t\t-\n" + "chr4 1\t2")
	want := []Region{
		{"chr1", 0, 5, false, 6}, {"chr2", 3, 3, true, 7}, {"a b\t\x00\\\\q", 1, 2, false, 8},
		{"track", 1, 2, false, 10}, {"#1", 1, 2, true, 12}, {"chr3", 1, 2, true, 13}, {"chr4", 1, 2, false, 14},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
	for row, cause := range map[string]string{
		"a\t1": "needs a name", "a\t-1\t2": "column 2", "a\t1\t2e3": "column 3", "a\t2\t1": "before the start", "a\t1\t2\tx\t0\t?": "strand",
	} {
		_, err := regions("a\t0\t1\n" + row)
		wantError(t, err, "stdin:2", cause)
	}
}
