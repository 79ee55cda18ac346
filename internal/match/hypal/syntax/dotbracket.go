package syntax

import "strings"

// isDotBracket reports whether src is two words, of which the first holds no
// HyPaL operator and the second starts as only a structure can.
func isDotBracket(src string) bool {
	words := strings.FieldsFunc(src, func(r rune) bool { return strings.ContainsRune(spaces, r) })
	if len(words) != 2 || strings.ContainsAny(words[0], "(){}[]|^") {
		return false
	}
	rest := strings.TrimLeft(words[1], "(")
	return rest == "" || rest[0] == '.' || rest[0] == ')'
}

// parseDotBracket makes a stem of each run of stacked pairs.
func parseDotBracket(src string) (*Tree, error) {
	src = strings.TrimRight(src, spaces)
	seqAt := len(src) - len(strings.TrimLeft(src, spaces))
	foldAt := strings.LastIndexAny(src, spaces) + 1
	seq, fold := strings.Trim(src[:foldAt], spaces), src[foldAt:]
	letters := make([]*Node, len(seq))
	for i := range letters {
		if BasesOf(seq[i]) == 0 {
			return nil, errorAt(seqAt+i, "%s is not an IUPAC nucleotide letter", quoteFirst(seq[i:]))
		}
		letters[i] = letter(BasesOf(seq[i]), seqAt+i)
	}
	partner, err := Partners(fold)
	if err != nil {
		err.Offset += foldAt
		return nil, err
	}
	if len(seq) != len(fold) {
		return nil, errorAt(foldAt+min(len(seq), len(fold)),
			"the sequence has %d letters and the structure has %d", len(seq), len(fold))
	}
	t := new(Tree)
	var open []int
	gap := 0
	for i := 0; i < len(fold); {
		if fold[i] == '.' {
			i++
			continue
		}
		end := i + 1
		for end < len(fold) && fold[end] == fold[i] && partner[end] == partner[end-1]-1 {
			end++
		}
		arm := Arm{Pattern: Join(letters[i:end]...)}
		if fold[i] == '(' {
			open = append(open, len(t.Arms))
		} else {
			arm.Partner, open = open[len(open)-1], open[:len(open)-1]
			t.Arms[arm.Partner].Partner = len(t.Arms)
		}
		t.Gaps, t.Arms = append(t.Gaps, Join(letters[gap:i]...)), append(t.Arms, arm)
		i, gap = end, end
	}
	t.Gaps = append(t.Gaps, Join(letters[gap:]...))
	return t, nil
}

// Partners returns, for each position of a dot-bracket structure, the position
// that it pairs with, or -1.
func Partners(fold string) ([]int, *Error) {
	partner := make([]int, len(fold))
	var open []int
	for i := range partner {
		switch fold[i] {
		case '.':
			partner[i] = -1
		case '(':
			open = append(open, i)
		case ')':
			if len(open) == 0 {
				return nil, &Error{i, "this ) has no ("}
			}
			j := open[len(open)-1]
			partner[i], partner[j], open = j, i, open[:len(open)-1]
		default:
			return nil, &Error{i, "a structure holds only ( . and ), not " + quoteFirst(fold[i:])}
		}
	}
	if len(open) > 0 {
		return nil, &Error{open[len(open)-1], "this ( is never closed"}
	}
	return partner, nil
}
