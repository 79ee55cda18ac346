package near

import (
	"encoding/binary"
	"math"
)

// A suffix filter (Kärkkäinen and Na, 2007; Kucherov and Tsur, 2014) cuts a pattern with k
// errors into k+spare parts. Give each part the weight of its errors less one, and add these up
// from the left. The sum falls by at most one a part, and ends at -spare or below, so there is
// a first part at which it is -spare. From that part leftward, the first j parts have fewer than
// j errors, and all of them together have spare fewer than their number.
//
// So k+1 searches find every hit, and all go to the left only. More spare parts make the search
// at the left end stricter, which matters in repeats. But they shorten the exact part that each
// search starts with.

// A filterSearch matches the letters of a pattern before some end, from right to left.
type filterSearch struct {
	pattern *Pattern
	number  int // of the pattern
	end     int
	exact   int // the letters of its first part
	most    int // errors
	// firstError has the first letter that may take each error, counting both from 1. A letter
	// of the text that is inserted counts toward the pattern's next letter.
	firstError [MaxErrors + 1]int16
}

// appendSearches appends the searches for k errors in parts that end at the given places.
func appendSearches(searches []filterSearch, ends []int, k int) []filterSearch {
	spare := len(ends) - k
	for last := spare - 1; last < len(ends); last++ {
		s := filterSearch{end: ends[last], exact: ends[last], most: last + 1 - spare}
		for e := 1; e <= s.most; e++ {
			s.firstError[e] = int16(s.end - ends[last-e] + 1)
		}
		if s.most > 0 {
			s.exact = int(s.firstError[1]) - 1
		}
		searches = append(searches, s)
	}
	return searches
}

// appendEvenEnds cuts n letters into so many parts of equal length.
func appendEvenEnds(ends []int, n, parts int) []int {
	for part := range parts {
		ends = append(ends, n*(part+1)/parts)
	}
	return ends
}

// appendEnds cuts some letters into so many parts, of about equal worth as seeds. A letter
// in a tandem repeat, such as poly-A, narrows a search little, so its part gets more letters.
func appendEnds(ends []int, letters []byte, parts int) []int {
	const fullWorth = 8
	var worth [maxIndexed + 1]int16 // of the letters before each place
	gain := int16(fullWorth)
	for i := range letters {
		if i%4 == 0 {
			gain = fullWorth
			// The first letters have too few before them to tell, so they go by later ones.
			if endsInRepeat(letters[:min(max(i+1, repeatWindow), len(letters))]) {
				gain = 1
			}
		}
		worth[i+1] = worth[i] + gain
	}
	// A part much shorter than this occurs everywhere, whatever its letters.
	least := min(len(letters)/parts, 13)
	end := 0
	for part := 1; part <= parts; part++ {
		end += least
		for end < len(letters)-least*(parts-part) && int(worth[end])*parts < int(worth[len(letters)])*part {
			end++
		}
		ends = append(ends, end)
	}
	return ends
}

// repeatWindow is how many letters endsInRepeat looks at.
const repeatWindow = 8 + 6

// endsInRepeat reports whether the last eight letters go on with a period of up to six.
func endsInRepeat(letters []byte) bool {
	if len(letters) < repeatWindow {
		return false
	}
	at := len(letters) - 8
	eight := func(at int) uint64 { return binary.LittleEndian.Uint64(letters[at:]) }
	// Each shorter period divides one of these.
	return eight(at) == eight(at-4) || eight(at) == eight(at-5) || eight(at) == eight(at-6)
}

const (
	mostSpare = 6
	// rowSteps is how many steps of the filter cost as much as locating and checking a row.
	rowSteps = 20
	// In the repeats of a genome, a word of n letters has about repeatRows * repeatDecay^n more
	// rows than by chance, on average.
	repeatRows  = 100
	repeatDecay = 0.9
)

// chooseSpare returns the number of spare parts for the first n letters of p, and the steps
// and rows that it takes in a random text.
func (ix Index) chooseSpare(p *Pattern, n int) (spare int, steps, rows float64) {
	least := math.Inf(1)
	for tried := 1; tried <= min(n-p.Errors, mostSpare); tried++ {
		searches := appendSearches(nil, appendEvenEnds(nil, n, p.Errors+tried), p.Errors)
		allSteps, allRows := 0.0, 0.0
		for i := range searches {
			s, r := ix.filterWork(p, &searches[i])
			allSteps += s
			allRows += r
		}
		// There the rows of each first part take a few steps, and those of the search at the left
		// end are all checked.
		inRepeats := func(letters int) float64 { return repeatRows * math.Pow(repeatDecay, float64(letters)) }
		total := allSteps + 2*float64(len(searches))*inRepeats(n/(p.Errors+tried)) + rowSteps*(allRows+inRepeats(searches[0].end))
		if total < least {
			least = total
			spare, steps, rows = tried, allSteps, allRows
		}
	}
	return spare, steps, rows
}

// filterWork estimates the steps and the rows of one search in a random text.
func (ix Index) filterWork(p *Pattern, s *filterSearch) (steps, rows float64) {
	// An error is a substitution, an insertion or a deletion, of which many give the same word.
	wordsPerError := 2 * ix.Variety
	words := [MaxErrors + 1]float64{1} // that the search allows, by errors
	rowsEach := float64(ix.Index.Root().Width)
	all := 1.0
	for letter := 1; letter <= s.end; letter++ {
		// Only the words that occur take a step.
		steps += all * -math.Expm1(-rowsEach)
		matching := p.matching(s.end - letter)
		all = 0
		for e := s.most; e >= 0; e-- {
			words[e] *= matching
			if e > 0 && letter >= int(s.firstError[e]) {
				words[e] += words[e-1] * wordsPerError
			}
			all += words[e]
		}
		rowsEach /= ix.Variety
		if all*rowsEach < 1e-3 {
			break
		}
	}
	return steps, all * rowsEach
}
