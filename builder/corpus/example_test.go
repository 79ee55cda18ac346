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
