package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func zipOf(t *testing.T, members ...string) string {
	t.Helper()
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for _, name := range members {
		w, err := z.Create(name)
		must(t, err)
		_, err = w.Write([]byte("text of " + name))
		must(t, err)
	}
	must(t, z.Close())
	return b.String()
}

// sequences writes five FASTA files of about 3 KB whose names clash in every way.
// Only the last one shows that they are protein.
func sequences(t *testing.T) (inputs []string) {
	t.Helper()
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	for i, names := range []string{"x x y", "x x z", "x#2 x#6 \xff", "x x \xff", "y#2 y last"} {
		letters := []string{"ACGT", "ACDEFGHIKLMNPQRSTVWY"}[i/4]
		var text strings.Builder
		for name := range strings.SplitSeq(names, " ") {
			fmt.Fprintf(&text, ">%s from file %d\nGATTACA", name, i)
			for range 1000 {
				text.WriteByte(letters[rng.IntN(len(letters))])
			}
			text.WriteByte('\n')
		}
		inputs = append(inputs, writeFile(t, filepath.Join(dir, fmt.Sprintf("%d.fa", i)), text.String()))
	}
	return inputs
}

// add does to the store in dir what ixctl add does.
func add(t *testing.T, dir, prefix string, inputs ...string) string {
	t.Helper()
	st, err := store.Open(dir, store.Options{Create: true, Memory: readMemory})
	must(t, err)
	defer st.Close()
	catalog, err := readCatalog(dir)
	must(t, err)
	r, err := corpus.Open(inputs, corpus.Options{Alphabet: catalog.Settings.Alphabet})
	must(t, err)
	defer r.Close()
	alphabet, err := r.Alphabet(t.Context())
	must(t, err)
	w, err := builder.NewWriter(t.Context(), st, builder.Options{Alphabet: alphabet})
	must(t, err)
	defer w.Close()
	for doc, err := range r.Documents(t.Context()) {
		must(t, err)
		doc.Name = prefix + doc.Name
		must(t, w.Add(t.Context(), builder.Document(doc)))
	}
	must(t, w.Commit(t.Context()))
	return dir
}

// answers lists a store's alphabet, its documents in order, and some hits.
func answers(t *testing.T, path string) (lines []string) {
	t.Helper()
	must(t, withStore(path, func(st *store.Store) error {
		s, err := query.NewSearcher(st, query.Options{})
		must(t, err)
		lines = append(lines, s.Info().Alphabet.String())
		for doc, err := range s.Documents(t.Context()) {
			must(t, err)
			text, err := s.Extract(t.Context(), doc.Name, 0, doc.Len)
			must(t, err)
			lines = append(lines, fmt.Sprintf("%q %s %q", doc.Name, doc.Metadata, text))
		}
		patterns := [][]byte{[]byte("GATTACA"), []byte("ACGT"), []byte("text")}
		for hit, err := range s.LocateAll(t.Context(), patterns, query.Match{Via: query.ViaIndex}) {
			must(t, err)
			lines = append(lines, fmt.Sprintf("%d %q %d", hit.Pattern, hit.Document, hit.Start))
		}
		return s.Close()
	}))
	return lines
}

func sameAnswers(t *testing.T, got, want string) {
	t.Helper()
	if g, w := answers(t, got), answers(t, want); !slices.Equal(g, w) || len(w) < 10 {
		t.Fatalf("%s answers\n%.50q\nand a single add\n%.50q", got, g, w)
	}
}
