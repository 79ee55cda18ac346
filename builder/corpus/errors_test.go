package corpus

import (
	"encoding/binary"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

// advisedGlob returns the argument of --exclude in err, as a shell passes it on.
func advisedGlob(t *testing.T, err error) string {
	t.Helper()
	if err == nil {
		t.Fatal("no error")
	}
	match := regexp.MustCompile(`--exclude '(.*)' leaves it out`).FindStringSubmatch(err.Error())
	if match == nil {
		t.Fatalf("no advice in %q", err)
	}
	return strings.ReplaceAll(match[1], `'\''`, "'")
}

func cut(content string, n int) string { return content[:len(content)-n] }

func TestAdvisedFlagsGetPastABrokenFile(t *testing.T) {
	long := strings.Repeat("words ", 1000)
	cutGzip := cut(gzipped(long), 8)
	broken := map[string]string{
		"in-member.tar": tarred("m", long)[:2000],
		"in-header.tar": tarred("m", "", "n", "")[:700],
		"cut.tar.gz":    cut(gzipped(tarred("m", long)), 20),
		"cut.zip":       cut(zipped("m", long), 5),
		"cut.gz":        cutGzip,
		"cut.zst":       cut(zstded(long), 3),
		"cut.xz":        cut(xzed(long), 3),
		"cut.bz2":       cut(bzipped, 3),
		"cut.2bit":      cut(twoBit(binary.LittleEndian, 0, "s", someDNA), 3),
		"holds-one.tar": tarred("inner/cut.gz", cutGzip),
		"holds-one.zip": zipped("inner/cut.tar", tarred("m", long)[:2000]),
		"it's [1]{a.gz": cutGzip,
	}
	if runtime.GOOS == "linux" {
		broken["a*?\\\n\xff.gz"] = cutGzip
	}
	good := record{"d/good", "", "text"}
	for name, content := range broken {
		t.Run(name, func(t *testing.T) {
			inTree(t, "d/"+name, content, good.name, good.text)
			err := read(Options{}, "d").err
			wantError(t, err, "--format raw")
			read(Options{Exclude: []string{advisedGlob(t, err)}}, "d").want(t, good)

			raw := read(Options{Format: Raw}, "d")
			if raw.err != nil || len(raw.records) != 2 || !slices.Contains(raw.records, record{"d/" + name, "", content}) {
				t.Errorf("raw: %d records, %v", len(raw.records), raw.err)
			}
		})
	}
}

func TestAdviceLeavesOutOnlyTheBrokenFile(t *testing.T) {
	files := []string{"a.gz", cut(gzipped("one"), 8), "sub/a.gz", gzipped("two")}
	inTree(t, files...)
	glob := advisedGlob(t, read(Options{}, ".").err)
	read(Options{Exclude: []string{glob}}, ".").want(t, record{"sub/a.gz", "", "two"})

	inTree(t, "all.tar", tarred(files...))
	glob = advisedGlob(t, read(Options{}, "all.tar").err)
	read(Options{Exclude: []string{glob}}, "all.tar").want(t, record{"sub/a.gz", "", "two"})
}

func TestNoAdviceThatWouldNotHelp(t *testing.T) {
	cutGzip := cut(gzipped(">a\nACGT\n"), 8)
	inTree(t, "d/a.gz", cutGzip, "all.tar", tarred("a.gz", cutGzip), "cut.tar", tarred("m", someDNA)[:520])
	for _, c := range []struct {
		opts          Options
		input, absent string
	}{
		{Options{}, "d/a.gz", "--"},
		{Options{}, "cut.tar", "--"},
		{Options{}, "all.tar", "--format raw"},
		{Options{Alphabet: codec.DNA}, "d", "--format raw"},
		{Options{Encoding: "latin1"}, "d", "--format raw"},
	} {
		err := read(c.opts, c.input).err
		if err == nil || strings.Contains(err.Error(), c.absent) {
			t.Errorf("%s: got %v, want an error without %q", c.input, err, c.absent)
		}
	}
}
