package hypal

import (
	"math/rand/v2"
	"testing"

	"github.com/ixstore/ixstore/internal/planes"
)

func TestKernelsEqualTheirTwin(t *testing.T) {
	if len(kernels()) == 0 {
		t.Skip("no assembly kernel runs here")
	}
	r := rand.New(rand.NewPCG(1, 1))
	letters := make([]byte, 20011)
	for i := range letters {
		letters[i] = "ACGTACGTACGTN"[r.IntN(13)]
	}
	var text planes.Text
	text.Set(letters)
	words := len(text.Lo)
	for range 500 {
		p := &Program{opts: Options{NoWobble: r.IntN(3) == 0}, reversed: r.IntN(2) == 0}
		f := filter{minWord: -3, maxWord: 3}
		for range 1 + r.IntN(14) {
			x, y := r.IntN(384)-192, r.IntN(384)-192
			if f.hard = append(f.hard, p.pairTest(x, y)); r.IntN(2) == 0 {
				f.hard = appendLetterTest(f.hard[:len(f.hard)-r.IntN(2)], y, class(r.Uint32()))
			}
		}
		f.blind = r.IntN(len(f.hard) + 1)
		for i, k := range kernels() {
			for w := r.IntN(blockWords); w < words; w += blockWords {
				var got, want block
				at := f.next(k, &text, w, words, &got)
				if w = f.next(nil, &text, w, words, &want); at != w || w < words && got != want {
					t.Fatalf("kernel %d stops at word %d with %x, its twin at %d with %x", i, at, got, w, want)
				}
			}
		}
	}
}
