package codec_test

import (
	"fmt"
	"log"

	"github.com/ixstore/ixstore/codec"
)

// A block of DNA takes two bits a base, and keeps its spelling apart.
func Example() {
	text := []byte("GAUUacaNN")
	l := codec.Layout{
		Settings: codec.Settings{Alphabet: codec.DNA, SampleRate: 32, PageBits: codec.MaxPageBits},
		Segment:  codec.Segment{ID: 1, Rows: uint64(len(text))},
	}
	page, err := l.EncodeText(text)
	if err != nil {
		log.Fatal(err)
	}
	block, err := l.DecodeText(page, 0)
	if err != nil {
		log.Fatal(err)
	}
	letters := block.Append(nil, 0, len(text))
	fmt.Printf("%v is searched as %s\n", l.Key(codec.PartText, 0), letters)
	block.Respell(letters, 0)
	fmt.Printf("and extracted as %s\n", letters)

	_, err = l.DecodeText(page[1:], 0)
	fmt.Println(err)
	// Output:
	// object 1, text page 0 is searched as GATTACANN
	// and extracted as GAUUacaNN
	// store is damaged: text block: a field is cut short or out of range
}
