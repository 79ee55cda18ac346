package hypal_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/naive"
	"github.com/ixstore/ixstore/internal/planes"
)

// yeast returns the records of sacCer2, each followed by a separator.
func yeast(t testing.TB) []byte {
	dir := os.Getenv("IXSTORE_TESTDATA")
	if dir == "" {
		t.Skip("IXSTORE_TESTDATA is not set")
	}
	f, err := os.Open(filepath.Join(dir, "sacCer2.fa.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	z, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	fasta, err := io.ReadAll(z)
	if err != nil {
		t.Fatal(err)
	}
	var text []byte
	for _, record := range bytes.Split(fasta, []byte(">"))[1:] {
		_, lines, _ := bytes.Cut(record, []byte("\n"))
		text = append(append(text, bytes.ToUpper(bytes.ReplaceAll(lines, []byte("\n"), nil))...), 0)
	}
	return text
}

var yeastCounts = []struct {
	name, expr string
	hits, all  int
}{
	{"hairpin1", "(stem:=N{20,50}) (loop:=NNN) ^stem", 4, 24},
	{"hairpin2", "(stem:=N{10,50}) (loop:=GGAC) ^stem", 2, 5},
	{"hairpin4", "(stem:=N{10,15}) (loop:=GGAC[1]) ^stem", 10, 19},
	{"hairpin4-shorter", "(stem:=N{9,15}) (loop:=GGAC[1]) ^stem", 24, 43},
	{"hloop5", "(stem:=N{15,20}) (loop:=N{5}) ^stem", 35, 90},
	{"hloop5-shorter", "(stem:=N{14,20}) (loop:=N{5}) ^stem", 62, 152},
	{"acloop5", "(stem:=N{15,20}) (loop:=(A|C){5}) ^stem", 1, 2},
	{"acloop10", "(stem:=N{15,20}) (loop:=(A|C){10}) ^stem", 0, 0},
	{"acloop15", "(stem:=N{15,20}) (loop:=(A|C){15}) ^stem", 0, 0},
}

const cloverleaf = "(acc:=N{7}) TN (d:=N{3,4}) AR N{5,9} ^d N (anti:=N{5}) YT N{5} ^anti N{4,5} (t:=N{4}G) TTCRANN ^t ^acc"

func TestYeast(t *testing.T) {
	text := yeast(t)
	for _, c := range yeastCounts {
		for all, want := range map[bool]int{false: c.hits, true: c.all} {
			hits := scan(t, compile(t, c.expr, hypal.Options{All: all}, false), text, 1<<20)
			if len(hits) != want {
				t.Errorf("%s, All=%v: %d hits, want %d", c.name, all, len(hits), want)
			}
		}
	}

	// Every copy of the gene of the glycine tRNA with anticodon GCC folds.
	const glycine = "GCGCAAGTGGTTTAGTGGTAAAATCCAACGTTGCCATCGTTGGGCCCCCGGTTCGATTCCGGGCTTGCGC"
	copies, found, total := 0, 0, 0
	for _, reverse := range []bool{false, true} {
		gene := []byte(glycine)
		if reverse {
			gene = naive.ReverseComplement(gene)
		}
		copies += bytes.Count(text, gene)
		hits := scan(t, compile(t, cloverleaf, hypal.Options{Mispairs: 1}, reverse), text, 1<<20)
		for _, m := range slices.CompactFunc(hits, func(a, b hypal.Match) bool { return a.Start == b.Start }) {
			if total++; bytes.Equal(text[m.Start:m.End], gene) && strings.HasPrefix(m.Structure, "(((((((..(((") {
				found++
			}
		}
	}
	t.Logf("%d cloverleaves, %d of them glycine", total, found)
	if copies < 10 || found != copies {
		t.Errorf("found %d of %d copies of the glycine tRNA", found, copies)
	}
}

func BenchmarkScanYeast(b *testing.B) {
	text := yeast(b)
	var bits planes.Text
	bits.Set(text)
	run := func(name, expr string, opts hypal.Options) {
		p := compile(b, expr, opts, false)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if err := scanner.Scan(b.Context(), p, &bits, slicer(text), 0, len(text), func(hypal.Match) bool { return true }); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(p.ScanCost()*float64(len(text)), "estimated-ns/op")
		})
	}
	for _, c := range yeastCounts {
		run(c.name, c.expr, hypal.Options{})
	}
	run("hairpin1-mispairs", yeastCounts[0].expr, hypal.Options{Mispairs: 2})
	run("cloverleaf", cloverleaf, hypal.Options{Mispairs: 1})
}
