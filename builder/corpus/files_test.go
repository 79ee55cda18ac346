package corpus

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/ulikunitz/xz"
)

func TestCompressions(t *testing.T) {
	const content = ">a x\nACGT\n"
	want := record{"a", `{"description":"x"}`, "ACGT"}
	for kind, file := range map[string]string{
		"gzip": gzipped(content), "bgzip": bgzipped(content), "zstd": zstded(content), "xz": xzed(content), "bzip2": bzipped,
	} {
		t.Run(kind, func(t *testing.T) {
			got := readString(Options{}, file+file)
			got.want(t, want, want)
			if !slices.Equal(got.summary.Compressions, []string{kind}) {
				t.Errorf("compressions: %q", got.summary.Compressions)
			}
			whole := file + file
			for n := 10; n < len(whole); n++ {
				if n != len(file) {
					if err := readString(Options{SkipBad: true}, whole[:n]).err; err == nil || !strings.HasPrefix(err.Error(), "stdin: the ") {
						t.Errorf("cut to %d of %d bytes: %v", n, len(whole), err)
					}
				}
			}
			for i := 16; i < len(file); i++ {
				flipped := []byte(file)
				flipped[i] ^= 4
				if got := readString(Options{}, string(flipped)); got.err == nil {
					got.want(t, want)
				}
			}
		})
	}
	file := gzipped(content)
	inTree(t, "cut.gz", file[:len(file)-8], "padded.gz", file+"\x00\x00\x00")
	wantError(t, read(Options{}, "cut.gz").err, "cut.gz: the gzip data is truncated")
	wantError(t, readString(Options{}, gzipMember(content, []byte("BC\x02\x00\x00\x00"))).err, "bgzip", "end mark is missing")
	read(Options{}, "padded.gz").want(t, want)
}

func TestLimitsOfContainers(t *testing.T) {
	nested := "text"
	for range maxNesting + 1 {
		nested = gzipped(nested)
	}
	for name, file := range map[string]string{
		"nesting":     nested,
		"xz window":   xzWith(xz.WriterConfig{DictCap: 2 * minWindow}, "text"),
		"zstd window": "\x28\xb5\x2f\xfd\x00\x88\x09\x00\x00x", // 128 MiB
		"zip list":    zipped(slices.Repeat([]string{strings.Repeat("n", 4000), ""}, 300)...),
	} {
		if err := readString(Options{Memory: 1}, file).err; !errors.Is(err, ErrLimit) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDirectoriesAndArchives(t *testing.T) {
	files := []string{
		"d/.git/config", "x", "d/a.c", "int a;", "d/empty", "", "d/in.zip", zipped("z/m.c", "int m;"),
		"d/r.jsonl.gz", gzipped(`{"text":"t"}`), "d/sub/b.h", "int b;", "d/sub/s", ">s\nACGT\n",
	}
	all := []record{
		{"d/a.c", "", "int a;"}, {"d/empty", "", ""}, {"d/in.zip/z/m.c", "", "int m;"},
		{"d/r.jsonl.gz:1", "", "t"}, {"d/sub/b.h", "", "int b;"}, {"s", "", "ACGT"},
	}
	inTree(t, slices.Concat(files, []string{"t", zstded(tarred(files...)), "z", zipped(files...)})...)
	for _, input := range []string{"./d/", "t", "z"} {
		got := read(Options{}, input)
		got.want(t, all...)
		if got.summary.Files != 6 || !maps.Equal(got.summary.Skipped, map[string]int64{".git": 1}) {
			t.Errorf("%s: %+v", input, got.summary)
		}
		read(Options{Include: []string{"*.c", "*.zip"}}, input).want(t, all[0], all[2])
		read(Options{Include: []string{"d/sub/**"}, Exclude: []string{"s"}}, input).want(t, all[4])
		read(Options{Exclude: []string{"sub/", "*.{gz,zip}"}}, input).want(t, all[:2]...)

		var last int64
		r := must(Open([]string{input}, Options{Progress: func(n int64) { last = n }}))
		for _, err := range r.Documents(t.Context()) {
			must(0, err)
		}
		if last == 0 || last != r.Size() {
			t.Errorf("%s: progress ends at %d of %d", input, last, r.Size())
		}
	}
	read(Options{SkipDir: must(filepath.Abs("d/sub"))}, "d").want(t, all[:4]...)
	wantError(t, read(Options{}, "d", "absent").err, "absent: ")
	wantError(t, read(Options{Include: []string{"["}}, "d").err, "glob")
	if os.Symlink("..", "d/loop") == nil {
		got := read(Options{}, "d")
		if got.want(t, all...); got.summary.Skipped["symbolic link"] != 1 {
			t.Errorf("skipped: %v", got.summary.Skipped)
		}
	}
}

func TestTar(t *testing.T) {
	file := tarred("../a", "one", "link", "-> a", "skipped", strings.Repeat("x", 600), "b", "two")
	a, b := record{"a", "", "one"}, record{"b", "", "two"}
	opts := Options{Exclude: []string{"skipped"}}
	got := readString(opts, file+file)
	if got.want(t, a, b, a, b); got.summary.Skipped["symbolic link"] != 2 {
		t.Errorf("skipped: %v", got.summary.Skipped)
	}
	for n := tarBlock; n <= len(file)-2*tarBlock; n += tarBlock / 2 {
		wantError(t, readString(opts, file[:n]).err, "stdin", "truncated")
	}
	inTree(t, "empty.tar", tarred())
	read(Options{}, "empty.tar").want(t)
	packed := gzipped(file)
	wantError(t, readString(opts, packed[:len(packed)-8]).err, "stdin: the gzip data is truncated")
	wantError(t, readString(Options{}, tarred("x.fq", "@a\nAC\n")).err, "stdin/x.fq:3")
}

func TestOneFileIsOpenAtATime(t *testing.T) {
	open := func() int { return len(must(os.ReadDir("/proc/self/fd"))) }
	if _, err := os.Stat("/proc/self/fd"); err != nil {
		t.Skip("open files cannot be counted here")
	}
	var pairs, names []string
	for i := range 2000 {
		names = append(names, fmt.Sprint(i))
		pairs = append(pairs, names[i], "text")
	}
	inTree(t, pairs...)
	before := open()
	r := must(Open(names, Options{}))
	for _, err := range r.Documents(t.Context()) {
		if n := open(); err != nil || n > before+1 {
			t.Fatalf("%d files open, from %d: %v", n, before, err)
		}
	}
	if n := r.Summary().Records; n != 2000 {
		t.Errorf("%d records", n)
	}
}

// The writer never closes, so a reader that waits for more deadlocks the bubble.
func TestSlowPipe(t *testing.T) {
	for _, c := range []struct {
		format      Format
		first, next string
	}{
		{Auto, ">a\nACGT\n>", "b\nACGT\n>"},
		{Auto, "@a\nACGT\n+\nIIII\n", "@b\nACGT\n+\nIIII\r"},
		{Auto, `{"text":"ACGT"}` + "\n", `{"text":"ACGT"}` + "\n"},
		{Auto, gzipped(`{"text":"ACGT"}` + "\n"), gzipped(`{"text":"ACGT"}` + "\n")},
		{Lines, "ACGT\n", "ACGT\r"},
	} {
		for _, skipBad := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				in, out := io.Pipe()
				defer out.Close()
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				r := must(Open([]string{"-"}, Options{Format: c.format, Stdin: in, SkipBad: skipBad}))
				defer r.Close()
				send := func(s string) { must(io.WriteString(out, s)) }
				go send(c.first)
				must(r.Alphabet(ctx))
				var got result
				for doc, err := range r.Documents(ctx) {
					if got.err = err; err != nil {
						break
					}
					if must(0, got.take(doc)); len(got.records) == 1 {
						go send(c.next)
					} else {
						go func() { synctest.Wait(); cancel() }()
					}
				}
				if len(got.records) != 2 || got.records[1].text != "ACGT" || !errors.Is(got.err, context.Canceled) {
					t.Errorf("%q: got %q, %v", c.first, got.records, got.err)
				}
			})
		}
	}
}

func TestCancelWhileNothingArrives(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in, out := io.Pipe()
		defer out.Close()
		ctx, cancel := context.WithCancel(t.Context())
		r := must(Open([]string{"-"}, Options{Stdin: in}))
		defer r.Close()
		go func() { synctest.Wait(); cancel() }()
		if _, err := r.Alphabet(ctx); !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	})
}

func testdata(t *testing.T) string {
	dir := os.Getenv("IXSTORE_TESTDATA")
	if dir == "" {
		t.Skip("IXSTORE_TESTDATA is not set")
	}
	return dir
}

func TestYeast(t *testing.T) {
	if testing.Short() {
		t.Skip("the input is large")
	}
	fasta := read(Options{}, filepath.Join(testdata(t), "sacCer2.fa.gz"))
	read(Options{}, filepath.Join(testdata(t), "sacCer2.2bit")).want(t, fasta.records...)
	total := 0
	for _, r := range fasta.records {
		total += len(r.text)
	}
	if len(fasta.records) != 18 || total != 12_162_995 {
		t.Errorf("%d records of %d bases, %v", len(fasta.records), total, fasta.err)
	}
}

func TestBiopythonFiles(t *testing.T) {
	causes := map[string]string{
		"diff_ids": "names another record", "double_qual": "expected a FASTQ header", "double_seq": "a header comes before",
		"long_qual": "26 quality values for 25", "short_qual": "24 quality values for 25", "no_qual": "0 quality values for 25",
		"qual_": "not a quality value", "spaces": "not a quality value", "tabs": "not a quality value",
		"trunc_at": "the file ends", "trunc_in_plus": "names another record",
		"trunc_in_qual": "the file ends", "trunc_in_seq": "the file ends", "trunc_in_title": "the file ends",
	}
	dir := filepath.Join(testdata(t), "sequence-files")
	for _, entry := range must(os.ReadDir(dir)) {
		name := entry.Name()
		if name == "LICENSE.rst" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name)
			plain := must(os.ReadFile(strings.TrimSuffix(strings.TrimSuffix(path, ".gz"), ".bgz")))
			for _, got := range []result{read(Options{}, path), read(Options{Stdin: bytes.NewReader(must(os.ReadFile(path)))}, "-")} {
				if !strings.HasPrefix(name, "error_") {
					naive := naiveFASTA
					if strings.Contains(name, ".fastq") {
						naive = naiveFASTQ
					}
					if want := naive(string(plain)); got.err != nil || len(want) == 0 || !sameTexts(got.records, want) {
						t.Errorf("got %.60q, %v\nwant %.60q", got.records, got.err, want)
					}
					continue
				}
				cause := "a cause listed in this test"
				for prefix, c := range causes {
					if strings.HasPrefix(name, "error_"+prefix) {
						cause = c
					}
				}
				wantError(t, got.err, cause)
			}
		})
	}
}
