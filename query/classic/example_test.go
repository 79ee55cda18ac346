package classic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ixstore/ixstore/query/classic"
	"github.com/ixstore/ixstore/query/motif"
)

func Example() {
	ctx := context.Background()
	index, err := classic.Wavelet.Build(ctx, []byte("GATTACA"), []byte("AGCCCCTCATGACCTGCATGAGGGGCA"))
	if err != nil {
		log.Fatal(err)
	}
	hairpin, err := motif.Parse("(stem:=N{8,12}) (loop:=ACCTG) ^stem", motif.Options{})
	if err != nil {
		log.Fatal(err)
	}
	hits, err := index.Motif(ctx, hairpin)
	if err != nil {
		log.Fatal(err)
	}
	for _, hit := range hits {
		fmt.Println(hit.Text, hit.Start, hit.End, hit.Structure)
	}
	// Output: 1 1 26 ((((((((((.....))))))))))
}

func ExampleEnhancedSuffixArray_Children() {
	tree, err := classic.NewEnhancedSuffixArray(context.Background(), []byte("ababc"))
	if err != nil {
		log.Fatal(err)
	}
	for child := range tree.Children(tree.Cursor()) {
		fmt.Printf("%q %d\n", child.Word(), child.Count())
	}
	// Output:
	// "" 1
	// "ab" 2
	// "b" 2
	// "c" 1
}

func ExampleCursor() {
	index, err := classic.CSAOcc.Build(context.Background(), []byte("mississippi"))
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range index.Cursor().Extend(classic.Left, []byte("ssi")...).Extensions(classic.Right) {
		for hit := range e.Cursor.Locate() {
			fmt.Printf("%s %d %d\n", e.Cursor.Word(), hit.Start, hit.End)
		}
	}
	// Output:
	// ssip 5 9
	// ssis 2 6
}
