package scan_test

import (
	"fmt"
	"log"

	"github.com/ixstore/ixstore/query/scan"
)

func Example() {
	patterns := [][]byte{[]byte("TATA"), []byte("AT")}
	matcher, err := scan.Compile(patterns, scan.Auto)
	if err != nil {
		log.Fatal(err)
	}
	for hit := range matcher.Locate([]byte("GTATATAC")) {
		fmt.Printf("%d %s\n", hit.Start, patterns[hit.Pattern])
	}
	// Output:
	// 1 TATA
	// 2 AT
	// 3 TATA
	// 4 AT
}
