package naive

import (
	"fmt"
	"math/rand/v2"

	"github.com/ixstore/ixstore/internal/match/hypal"
)

// RandomMotif returns a valid motif, loose enough to have hits in a short text.
func RandomMotif(r *rand.Rand) (string, hypal.Options) {
	for {
		g := generator{Rand: r, stems: []int{0, 1, 1, 1, 2, 2, 3}[r.IntN(7)]}
		expr := g.level()
		opts := hypal.Options{NoWobble: r.IntN(4) == 0, All: r.IntN(3) == 0, Mispairs: max(r.IntN(5)-2, 0)}
		if _, err := hypal.Compile(expr, opts); err == nil {
			return expr, opts
		}
	}
}

type generator struct {
	*rand.Rand
	stems int // still to be made
}

func (g *generator) pick(s ...string) string { return s[g.IntN(len(s))] }

func (g *generator) gap() string {
	return g.pick("", "", "", "", "N", "NNN", "N{0,2}", "N{1,3}", "R", "Y{1,2}", "A", "(A|C){1,2}", "GA[1]",
		"(T|GN)", "N{0,1} K N{0,1}", "(AT){0,2}", "(S[1]|W){1,2}", "(x"+fmt.Sprint(g.Uint32())+":=B)", "(TN{0,1}A)[2]") + " "
}

func (g *generator) level() string {
	s := g.gap()
	for first := true; g.stems > 0 && (first || g.IntN(2) == 0); first = false {
		name := fmt.Sprint("s", g.stems)
		g.stems--
		arm := g.pick("N", "NN", "N{3}", "N{1,3}", "N{2,5}", "N{3,6}", "N{4,7}", "KN{1,4}", "N{2,3}Y", "(NN){1,3}", "(A|T|GN){2,3}", "WW[1]")
		inner := g.gap()
		if g.IntN(2) == 0 {
			inner = g.level()
		}
		s += fmt.Sprintf("(%s:=%s) %s^%s %s", name, arm, inner, name, g.gap())
	}
	return s
}
