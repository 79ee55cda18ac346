package regex

import (
	"cmp"
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

const (
	maxFactors   = 8
	maxStrings   = 512
	MaxFactorLen = 32
	maxClass     = 64 // a larger class selects too little to multiply out
	// stringPrice is what one more string costs, as a chance of occurring: about
	// ten occurrences in a text of 100 MB.
	stringPrice = 1e-7
)

// A factor is a set of strings, one of which occurs in each match of some part
// of an expression. The zero value is a gap: text of which nothing is known.
type factor struct {
	strings           []string // sorted
	shortest, longest int
	chance            float64 // that one of them starts at a given place
}

func (f factor) bytes() [][]byte {
	set := make([][]byte, len(f.strings))
	for i, s := range f.strings {
		set[i] = []byte(s)
	}
	return set
}

// A chain describes the matches of an expression from left to right. Neighbours
// in a chain are neighbours in the text.
type chain []factor

// newFactor returns a gap if strings are past the limits.
func (m *model) newFactor(strings []string) factor {
	slices.Sort(strings)
	f := factor{strings: slices.Compact(strings), shortest: MaxFactorLen}
	for _, s := range f.strings {
		f.shortest, f.longest = min(f.shortest, len(s)), max(f.longest, len(s))
		f.chance += m.chance(s)
	}
	if len(f.strings) == 0 || len(f.strings) > maxStrings || f.longest > MaxFactorLen {
		return factor{}
	}
	return f
}

// factors returns the best factors of the non-empty matches of a simplified tree.
func (m *model) factors(re *syntax.Regexp) []factor {
	// A repetition that is not empty holds a round that is not.
	for slices.Contains([]syntax.Op{syntax.OpCapture, syntax.OpQuest, syntax.OpStar, syntax.OpPlus}, re.Op) {
		re = re.Sub[0]
	}
	return m.choose(m.chain(re), maxFactors, maxStrings)
}

func (m *model) chain(re *syntax.Regexp) chain {
	var c chain
	switch re.Op {
	case syntax.OpLiteral, syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		for _, class := range classesOf(re) {
			c = append(c, m.newFactor(class.spell()))
		}
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			c = append(c, m.chain(sub)...)
		}
	case syntax.OpQuest:
		c = m.either([]chain{m.chain(re.Sub[0]), nil})
	case syntax.OpAlternate:
		branches := make([]chain, len(re.Sub))
		for i, sub := range re.Sub {
			branches[i] = m.chain(sub)
		}
		c = m.either(branches)
	case syntax.OpPlus:
		// The first round joins what precedes, and the last what follows.
		c = m.chain(re.Sub[0])
		last := len(c)
		for last > 0 && c[last-1].strings != nil {
			last--
		}
		c = slices.Concat(c, chain{{}}, c[last:])
	case syntax.OpStar, syntax.OpNoMatch:
		c = chain{{}}
	}
	return c
}

// spell lists the encodings of a small class. U+FFFD has too many: it matches
// every invalid byte.
func (c class) spell() []string {
	var strings []string
	for i := 0; i < len(c); i += 2 {
		for r := c[i]; r <= c[i+1]; r++ {
			if r == utf8.RuneError || len(strings) == maxClass {
				return nil
			}
			strings = append(strings, string(r))
		}
	}
	return strings
}

// either returns the chain of an alternation: all its matches if they are few,
// or else the best factor of each branch, with gaps around.
func (m *model) either(branches []chain) chain {
	var all []string
	for _, branch := range branches {
		whole := m.product(branch)
		if all = append(all, whole.strings...); whole.strings == nil || len(all) > maxStrings {
			all = nil
			break
		}
	}
	if all != nil {
		return chain{m.newFactor(all)}
	}
	for i, branch := range branches {
		best := m.choose(branch, 1, (maxStrings-len(all))/(len(branches)-i))
		if best == nil {
			return chain{{}}
		}
		all = append(all, best[0].strings...)
	}
	return chain{{}, m.newFactor(all), {}}
}

// product multiplies c out, or returns a gap if that passes the limits.
func (m *model) product(c chain) factor {
	whole := m.newFactor([]string{""})
	for _, f := range c {
		if n := len(whole.strings) * len(f.strings); n == 0 || n > maxStrings {
			return factor{}
		}
		var joined []string
		for _, head := range whole.strings {
			for _, tail := range f.strings {
				joined = append(joined, head+tail)
			}
		}
		whole = m.newFactor(joined)
	}
	return whole
}

// choose returns the products of the n cheapest stretches of c that do not
// overlap, each of at most limit strings.
func (m *model) choose(c chain, n, limit int) []factor {
	type stretch struct {
		from, to int
		price    float64
	}
	var stretches []stretch
	for from := range c {
		best := stretch{from: from}
		count, shortest, longest, chance := 1, 0, 0, 1.0
		for i, f := range c[from:min(len(c), from+MaxFactorLen)] {
			count, shortest, longest = count*len(f.strings), shortest+f.shortest, longest+f.longest
			if count == 0 || count > limit || longest > MaxFactorLen {
				break
			}
			chance *= f.chance
			if price := chance + stringPrice*float64(count); shortest > 0 && (best.to == 0 || price <= best.price) {
				best.to, best.price = from+i+1, price
			}
		}
		if best.to > 0 {
			stretches = append(stretches, best)
		}
	}
	slices.SortStableFunc(stretches, func(a, b stretch) int { return cmp.Compare(a.price, b.price) })

	var chosen []factor
	taken := make([]bool, len(c))
	for _, s := range stretches {
		if len(chosen) == n {
			break
		}
		if slices.Contains(taken[s.from:s.to], true) {
			continue
		}
		for i := s.from; i < s.to; i++ {
			taken[i] = true
		}
		f := m.product(c[s.from:s.to])
		if !slices.ContainsFunc(chosen, func(g factor) bool { return slices.Equal(f.strings, g.strings) }) {
			chosen = append(chosen, f)
		}
	}
	return chosen
}
