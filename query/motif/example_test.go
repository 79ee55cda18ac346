package motif_test

import (
	"fmt"

	"github.com/ixstore/ixstore/query/motif"
)

func Example() {
	m, _ := motif.Parse("hairpin2", motif.Options{Mispairs: 1})
	fmt.Println(m)

	_, err := motif.Parse("(stem:=N{4,8}) GNRA ^stme", motif.Options{})
	fmt.Println(err)
	// Output:
	// (stem:=N{10,50}) (loop:=GGAC) ^stem
	// motif, column 21: no part named stme comes before ^stme
	//   (stem:=N{4,8}) GNRA ^stme
	//                       ^
}
