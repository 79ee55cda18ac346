package classic

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/naive"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/query/motif"
)

var everyKind = flag.Bool("every-kind", false, "search yeast with every index, which takes minutes")

func parse(t *testing.T, expr string, opts motif.Options) *motif.Motif {
	t.Helper()
	m, err := motif.Parse(expr, opts)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMotifsAgainstNaiveSearch(t *testing.T) {
	total := 0
	for seed := range uint64(40) {
		r := oracle.Rand(seed)
		expr, opts := naive.RandomMotif(r)
		texts := [][]byte{oracle.Text(r, "ACGT", 60), oracle.Text(r, "ACGTN", 60), uniform(int(seed), "ACGT")}
		var want []Hit
		for i, text := range texts {
			matches, err := naive.Find(expr, opts, text, false)
			if err != nil {
				t.Fatal(err)
			}
			for _, m := range matches {
				want = append(want, Hit{i, int64(m.Start), int64(m.End), m.Mispairs, m.Structure})
			}
		}
		total += len(want)
		for _, kind := range Kinds() {
			got, err := build(t, kind, texts...).Motif(t.Context(), parse(t, expr, motif.Options(opts)))
			if err != nil || !slices.Equal(got, want) {
				t.Fatalf("%s: %s in %q: %v, %v; want %v", kind, expr, texts, got, err, want)
			}
		}
	}
	if total == 0 {
		t.Error("no motif has a hit")
	}
}

func TestMotifStops(t *testing.T) {
	ix, everywhere := build(t, Wavelet, uniform(1000, "ACGT")), parse(t, "NNN", motif.Options{})
	if _, err := ix.core.motif(t.Context(), (*hypal.Program)(everywhere), 100*hitBytes); !errors.Is(err, ErrTooManyHits) {
		t.Errorf("over budget: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ix.Motif(ctx, everywhere); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func yeast(t *testing.T) (records [][]byte) {
	t.Helper()
	dir := os.Getenv("IXSTORE_TESTDATA")
	if dir == "" || testing.Short() {
		t.Skip("needs IXSTORE_TESTDATA, and no -short")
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
	for _, record := range bytes.Split(fasta, []byte(">"))[1:] {
		_, lines, _ := bytes.Cut(record, []byte("\n"))
		records = append(records, bytes.ToUpper(bytes.ReplaceAll(lines, []byte("\n"), nil)))
	}
	return records
}

func TestYeast(t *testing.T) {
	records, tested := yeast(t), []Kind{SATextIndicators}
	if *everyKind {
		tested = Kinds()
	}
	for _, kind := range tested {
		t.Run(kind.String(), func(t *testing.T) {
			ix := build(t, kind, records...)
			t.Logf("%d bytes", ix.Size())
			for _, c := range []struct {
				expr      string
				hits, all int
			}{
				{"hairpin1", 4, 24},
				{"hairpin2", 2, 5},
				{"hairpin4", 10, 19},
				{"(stem:=N{9,15}) (loop:=GGAC[1]) ^stem", 24, 43},
				{"hloop(5)", 35, 90},
				{"(stem:=N{14,20}) (loop:=N{5}) ^stem", 62, 152},
				{"acloop(5)", 1, 2},
				{"acloop(10)", 0, 0},
				{"acloop(15)", 0, 0},
			} {
				for all, want := range map[bool]int{false: c.hits, true: c.all} {
					// The index does the same work with All, so the slow motifs run once.
					if all && c.hits > 30 && !*everyKind {
						continue
					}
					hits, err := ix.Motif(t.Context(), parse(t, c.expr, motif.Options{All: all}))
					if err != nil || len(hits) != want {
						t.Errorf("%s, All %t: %d hits, %v; want %d", c.expr, all, len(hits), err, want)
					}
				}
			}
		})
	}
}
