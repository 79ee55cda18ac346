package near

import "github.com/ixstore/ixstore/internal/bidi"

// A search matches the k+1 parts of a pattern in some order, each next to those
// before it. After the i-th it has made from lower[i] to upper[i] errors. The
// searches of a scheme together allow every placement of k errors (Kucherov,
// Salikhov and Tsur, 2016).
type search struct{ order, lower, upper []int }

// schemes are chosen to allow errors late, when few words are left to branch.
var schemes = [...][]search{
	2: {
		{[]int{0, 1, 2}, []int{0, 1, 1}, []int{0, 2, 2}},
		{[]int{1, 0, 2}, []int{0, 0, 0}, []int{0, 1, 2}},
		{[]int{2, 1, 0}, []int{0, 0, 2}, []int{0, 1, 2}},
	},
	3: {
		{[]int{0, 1, 2, 3}, []int{0, 0, 0, 0}, []int{0, 1, 3, 3}},
		{[]int{1, 0, 2, 3}, []int{0, 1, 1, 1}, []int{0, 1, 3, 3}},
		{[]int{2, 3, 1, 0}, []int{0, 0, 0, 2}, []int{0, 1, 3, 3}},
		{[]int{3, 2, 1, 0}, []int{0, 1, 1, 3}, []int{0, 1, 3, 3}},
	},
	4: {
		{[]int{0, 1, 2, 3, 4}, []int{0, 0, 2, 2, 2}, []int{0, 2, 2, 4, 4}},
		{[]int{1, 2, 0, 3, 4}, []int{0, 0, 0, 0, 0}, []int{0, 1, 2, 4, 4}},
		{[]int{2, 1, 0, 3, 4}, []int{0, 1, 1, 1, 1}, []int{0, 1, 2, 4, 4}},
		{[]int{3, 4, 2, 1, 0}, []int{0, 0, 0, 0, 3}, []int{0, 1, 4, 4, 4}},
		{[]int{4, 3, 2, 1, 0}, []int{0, 1, 1, 1, 4}, []int{0, 1, 4, 4, 4}},
	},
}

// scheme returns the searches for k errors. Where none are listed it makes a
// suffix filter (Kärkkäinen and Na, 2007): from some part leftward, the first j
// parts always have fewer than j errors. If that part is the last such, each
// part to its right has an error on average.
func scheme(k int) []search {
	if k < len(schemes) && schemes[k] != nil {
		return schemes[k]
	}
	searches := make([]search, k+1)
	for first := range searches {
		s := &searches[first]
		for i := range k + 1 {
			if i <= first {
				s.order = append(s.order, first-i)
				s.lower = append(s.lower, 0)
				s.upper = append(s.upper, i)
			} else {
				s.order = append(s.order, i)
				s.lower = append(s.lower, i-first)
				s.upper = append(s.upper, k)
			}
		}
	}
	return searches
}

// A step matches one letter of the pattern.
type step struct {
	position    int16 // of the letter
	offset      int16 // of the first letter that the earlier steps matched
	partStart   int16 // of the part that the letter is in
	done, left  int16 // how many steps come before it, and from it on
	least, most int8  // errors after it
	side        bidi.Side
}

// appendSteps spells out a search for parts that end at the given positions. It
// ends with a step that has none left.
func (s search) appendSteps(steps []step, ends []int) []step {
	length := ends[len(ends)-1]
	// The steps so far match letters [lo, hi).
	lo := ends[s.order[0]]
	hi := lo
	for i, part := range s.order {
		start := 0
		if part > 0 {
			start = ends[part-1]
		}
		for rest := ends[part] - start - 1; rest >= 0; rest-- {
			st := step{
				offset:    int16(lo),
				partStart: int16(start),
				done:      int16(hi - lo),
				left:      int16(length - hi + lo),
				most:      int8(s.upper[i]),
				least:     int8(max(s.lower[i]-rest, 0)),
			}
			if part <= s.order[0] {
				lo--
				st.position = int16(lo)
				st.side = bidi.Left
			} else {
				st.position = int16(hi)
				st.side = bidi.Right
				hi++
			}
			steps = append(steps, st)
		}
	}
	return append(steps, step{done: int16(length)})
}

// plan returns the searches for the first n letters of p, and where their parts end.
func (p *Pattern) plan(n int) (searches []search, ends []int) {
	if p.Errors == 0 {
		return []search{{[]int{0, 1}, []int{0, 0}, []int{0, 0}}}, []int{p.anchor(n), n}
	}
	for part := range p.Errors + 1 {
		ends = append(ends, n*(part+1)/(p.Errors+1))
	}
	return scheme(p.Errors), ends
}

// anchor returns where a search without errors should start, to go left and then
// right: at the end of the last longest run of letters that match only themselves.
func (p *Pattern) anchor(n int) int {
	const minRun = 4 // A shorter run narrows the search too little to matter.
	end := n
	best, run := 0, 0
	for i, letter := range p.Letters[:n] {
		if p.Classes.wide[letter] {
			run = 0
			continue
		}
		run++
		if run >= max(best, minRun) {
			best = run
			end = i + 1
		}
	}
	return end
}
