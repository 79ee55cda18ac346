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
	for match := range matcher.All([]byte("GTATATAC")) {
		fmt.Printf("%d %s\n", match.Start, patterns[match.Pattern])
	}
	// Output:
	// 1 TATA
	// 2 AT
	// 3 TATA
	// 4 AT
}
