package write

import (
	"fmt"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

// The entries fill more than one block. Keeping few of them also makes the list copy their names.
func TestFilterKeepsAllOfAnEntry(t *testing.T) {
	for _, every := range []int64{1, 1000} {
		const n = blockEntries + 2000
		var c Chunk
		for i := range int64(n) {
			label := fmt.Sprint(i)
			c.Begin(Entry{Piece: codec.Piece{Name: "n" + label}, Source: fmt.Sprint(i / 7), Line: i}, []byte("m"+label))
			c.extend(copy(c.spare(len(label), 8*n), label))
			c.Finish()
		}
		err := c.Filter(0, func(_ int, e *Entry) (bool, error) {
			e.Piece.Name += "#2"
			return e.Line%every == 0, nil
		})
		if want := int((n + every - 1) / every); err != nil || c.Len() != want {
			t.Fatalf("%d entries are left, want %d; %v", c.Len(), want, err)
		}
		for i := range c.Len() {
			e, line := c.settle().get(i), int64(i)*every
			got := fmt.Sprintf("%s %s %s %s %d", c.Name(i), c.TextOf(&e), c.MetadataOf(&e), e.Source, e.Line)
			if want := fmt.Sprintf("n%d#2 %[1]d m%[1]d %d %[1]d", line, line/7); got != want {
				t.Fatalf("entry %d is %q, want %q", i, got, want)
			}
		}
	}
}
