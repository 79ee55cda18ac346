package rankselect_test

import (
	"fmt"
	"log"

	"github.com/ixstore/ixstore/rankselect"
)

func Example() {
	symbols := []uint16{2, 0, 1, 2, 2, 1}
	form, _, err := rankselect.Shape(symbols, make([]uint64, 3))
	if err != nil {
		log.Fatal(err)
	}
	page, _, err := rankselect.NewPage(form)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(page.Occ(2, 4))
	fmt.Println(page.Bounds(1, 0, 6))
	// Output:
	// 2
	// 1 3
}
