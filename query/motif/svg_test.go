package motif

import (
	"bytes"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

const cloverleaf = "(((((((..((((........)))).(((((.......))))).....(((((.......))))))))))))...."

func randomStructure(r *rand.Rand, depth int) string {
	s := strings.Repeat(".", r.IntN(4))
	for range r.IntN(depth + 1) {
		n := 1 + r.IntN(5)
		s += strings.Repeat("(", n) + randomStructure(r, depth-1) + strings.Repeat(")", n) + strings.Repeat(".", r.IntN(3))
	}
	return s
}

func TestLettersNeverOverlap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	structures := []string{cloverleaf, ".", "()", "(.)", "(()())", "((((....))))((((........))))"}
	ladders := len(structures)
	for range 200 {
		structures = append(structures, "."+randomStructure(r, 3))
	}
	for n, s := range structures {
		partner, _ := syntax.Partners(s)
		at := layout(partner)
		for i, p := range at {
			for _, q := range at[:i] {
				if !(p.distance(q) >= 16/step) {
					t.Fatalf("%s: letter %d overlaps another", s, i)
				}
			}
			if j := partner[i]; n < ladders && j >= 0 && math.Abs(p.distance(at[j])-pairWidth) > 1e-6 {
				t.Fatalf("%s: the pair %d, %d is torn apart", s, i, j)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	var out bytes.Buffer
	if err := WriteSVG(&out, []Drawing{{"</text><script>&\"\x00\xff", "G<&\xffT", "(...)"}}); err != nil {
		t.Fatal(err)
	}
	var image struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(out.Bytes(), &image); err != nil {
		t.Fatal(err)
	}
	if got, want := strings.Join(image.Text, " "), "</text><script>&\"\ufffd\ufffd G < & \ufffd T 5′ 3′"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMalformedDrawingsWriteNothing(t *testing.T) {
	for _, d := range []Drawing{{"a", "ACG", ".."}, {"b", "ACG", "(.("}, {"c", "", ""}, {"d", "ACG", "<.>"}} {
		var out bytes.Buffer
		if err := WriteSVG(&out, []Drawing{{"fine", "A", "."}, d}); err == nil || out.Len() > 0 {
			t.Errorf("%v: error %v after %d bytes", d, err, out.Len())
		}
	}
}
