package regex

import (
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/cost"
)

// A model guesses the chance of each byte at a place in a text. It steers
// choices and never changes a result.
type model [256]float64

func modelOf(a codec.Alphabet) *model {
	m := new(model)
	for i := range m {
		b := byte(i)
		switch letter, ok := a.Fold(b); {
		case !ok || letter != b:
		case a == codec.DNA && strings.IndexByte("ACGT", b) >= 0:
			m[b] = 0.25
		case a == codec.DNA:
			m[b] = 1e-6
		case a == codec.Protein && strings.IndexByte("ACDEFGHIKLMNPQRSTVWY", b) >= 0:
			m[b] = 0.05
		case a == codec.Protein:
			m[b] = 1e-4
		case b == ' ':
			m[b] = 0.15
		case 'a' <= b && b <= 'z':
			// Above their true share, because letters come in words.
			m[b] = 0.06
		default:
			m[b] = 0.02
		}
	}
	return m
}

func (m *model) chance(s string) float64 {
	p := 1.0
	for i := range len(s) {
		p *= m[s[i]]
	}
	return p
}

// maxFilterChance is the density of candidates from which a filter skips nothing.
const maxFilterChance = 0.3

// Cost estimates the nanoseconds for each byte of a Find without near.
func (r *Regex) Cost() float64 {
	if r.filter == nil {
		return cost.RegexDFA
	}
	best, filter := r.factors[0], cost.RegexFilterOne
	if len(best.strings) > 1 {
		filter = cost.RegexFilterMany
	}
	return filter + min(cost.RegexDFA, best.chance*r.NearCost())
}

// NearCost estimates the nanoseconds for each range given to Find.
func (r *Regex) NearCost() float64 {
	stop := 1e-7 // documents end, too
	for b, is := range r.barrier {
		if is {
			stop += r.model[b]
		}
	}
	reach := min(float64(r.longest), float64(r.shortest)+1/stop)
	return cost.RegexStart + reach*(2*cost.RegexDFA+r.byteCost()/2) // if half of them have a match
}

// byteCost is regexp's time for a byte. Few parts are live at any one place.
func (r *Regex) byteCost() float64 { return cost.RegexByte + cost.RegexPart*float64(r.size) }
