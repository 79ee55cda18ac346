package corpus_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
)

func Example() {
	ctx := context.Background()
	stdin := strings.NewReader(">one a hairpin\nGGGCAAAA\nGCUC\n>two\nGGUUACU\n")
	r, err := corpus.Open([]string{"-"}, corpus.Options{Stdin: stdin})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	if _, err := r.Alphabet(ctx); err != nil {
		log.Fatal(err)
	}
	for doc, err := range r.Documents(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		text, err := io.ReadAll(doc.Text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s\n", doc.Name, text)
	}
	fmt.Println(r.Summary().Formats, r.Summary().Letters)
	// Output:
	// one GGGCAAAAGCUC
	// two GGUUACU
	// [fasta] RNA
}

func ExamplePatterns() {
	stdin := strings.NewReader(">EcoRI\nGAATTC\n>box\nTATAAA\n")
	for p, err := range corpus.Patterns(context.Background(), "-", corpus.Options{Stdin: stdin}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s\n", p.Name, p.Text)
	}
	// Output:
	// EcoRI GAATTC
	// box TATAAA
}

func ExampleRegions() {
	stdin := strings.NewReader("track name=sites\nchrI\t10\t16\tEcoRI\t0\t-\n")
	for r, err := range corpus.Regions(context.Background(), "-", corpus.Options{Stdin: stdin}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(r.Name, r.Start, r.End, r.Reverse)
	}
	// Output: chrI 10 16 true
}
