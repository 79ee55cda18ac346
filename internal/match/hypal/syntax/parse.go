package syntax

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The grammar, with spaces allowed between any two symbols:
//
//	choice   = sequence { "|" sequence }
//	sequence = { run | group | "^" name }
//	run      = LETTER [ repeat ] { LETTER [ repeat ] } [ insert ]
//	group    = "(" [ name ":=" ] choice ")" [ repeat ] [ insert ]
//	repeat   = "{" k [ "," l ] "}"
//	insert   = "[" k "]"
//
// A space between two letters ends a run.

// An item is a node, or a mark in the flat list of nodes.
type item struct {
	kind   itemKind
	node   *Node
	name   string
	offset int
}

type itemKind uint8

const (
	plain  itemKind = iota
	begin           // of a named part
	finish          // of a named part
	mirror          // ^name
)

type parser struct {
	src      string
	at       int
	defined  map[string]bool
	mirrored map[string]bool
}

func parseHyPaL(src string) (*Tree, error) {
	p := &parser{src: src, defined: map[string]bool{}, mirrored: map[string]bool{}}
	items, err := p.choice(0)
	if err != nil {
		return nil, err
	}
	if p.at < len(src) {
		return nil, errorAt(p.at, "this ) has no (")
	}
	return p.fold(items)
}

// peek skips spaces and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.src); p.at++ {
		if strings.IndexByte(spaces, p.src[p.at]) < 0 {
			return p.src[p.at]
		}
	}
	return 0
}

func (p *parser) take(b byte) bool {
	if p.peek() != b {
		return false
	}
	p.at++
	return true
}

func (p *parser) want(what string) error {
	if p.peek(); p.at == len(p.src) {
		return errorAt(p.at, "want %s, but the motif ends", what)
	}
	return errorAt(p.at, "want %s, not %s", what, quoteFirst(p.src[p.at:]))
}

func quoteFirst(s string) string {
	_, n := utf8.DecodeRuneInString(s)
	return strconv.Quote(s[:n])
}

func (p *parser) choice(depth int) ([]item, error) {
	items, err := p.sequence(depth)
	if err != nil || p.peek() != '|' {
		return items, err
	}
	either := &Node{Op: Either, MinLen: MaxLength}
	for {
		if len(items) == 0 {
			return nil, p.want("a letter or a group")
		}
		n, err := unpaired(items, "an alternative")
		if err != nil {
			return nil, err
		}
		either.Sub = append(either.Sub, n)
		either.MinLen, either.MaxLen = min(either.MinLen, n.MinLen), max(either.MaxLen, n.MaxLen)
		if !p.take('|') {
			either.Offset = either.Sub[0].Offset
			return []item{{node: either}}, nil
		}
		if items, err = p.sequence(depth); err != nil {
			return nil, err
		}
	}
}

func (p *parser) sequence(depth int) ([]item, error) {
	var items []item
	for {
		var more []item
		var err error
		switch b := p.peek(); {
		case p.at == len(p.src) || b == ')' || b == '|':
			return items, nil
		case b == '(':
			more, err = p.group(depth + 1)
		case b == '^':
			more, err = p.mirror()
		case BasesOf(b) != 0:
			more, err = p.run()
		default:
			err = p.want("an IUPAC nucleotide letter, a group or ^name")
		}
		if err != nil {
			return nil, err
		}
		items = append(items, more...)
	}
}

func (p *parser) name() string {
	p.peek()
	from := p.at
	for ; p.at < len(p.src); p.at++ {
		b := p.src[p.at]
		if b != '_' && (b|0x20 < 'a' || b|0x20 > 'z') && (b < '0' || b > '9') {
			break
		}
	}
	return p.src[from:p.at]
}

func (p *parser) mirror() ([]item, error) {
	offset := p.at
	p.at++
	name := p.name()
	switch {
	case name == "":
		return nil, p.want("the name of a part")
	case !p.defined[name]:
		return nil, errorAt(offset, "no part named %s comes before ^%s", name, name)
	case p.mirrored[name]:
		return nil, errorAt(offset, "%s is already paired", name)
	}
	p.mirrored[name] = true
	return []item{{kind: mirror, name: name, offset: offset}}, nil
}

func (p *parser) run() ([]item, error) {
	var items []item
	for p.at < len(p.src) && BasesOf(p.src[p.at]) != 0 {
		p.at++
		one, err := p.repeat([]item{{node: letter(BasesOf(p.src[p.at-1]), p.at-1)}})
		if err != nil {
			return nil, err
		}
		items = append(items, one...)
	}
	return p.insert(items)
}

func (p *parser) group(depth int) ([]item, error) {
	offset := p.at
	if depth > MaxNesting {
		return nil, errorAt(offset, "parentheses nest deeper than the limit of %d", MaxNesting)
	}
	p.at++
	name := p.name()
	if name != "" && p.take(':') {
		if !p.take('=') {
			return nil, p.want("= after :")
		}
		if p.defined[name] {
			return nil, errorAt(offset+1, "two parts are named %s", name)
		}
	} else {
		name, p.at = "", offset+1
	}
	p.defined[name] = true
	items, err := p.choice(depth)
	switch {
	case err != nil:
		return nil, err
	case p.peek() != ')':
		return nil, errorAt(offset, "this ( is never closed")
	case len(items) == 0:
		return nil, p.want("a letter or a group")
	}
	p.at++
	if name != "" {
		items = slices.Concat([]item{{kind: begin, name: name, offset: offset}}, items, []item{{kind: finish, name: name}})
	}
	if items, err = p.repeat(items); err != nil {
		return nil, err
	}
	return p.insert(items)
}

func (p *parser) number(limit int, what string) (int, error) {
	p.peek()
	from, n := p.at, 0
	for ; p.at < len(p.src) && '0' <= p.src[p.at] && p.src[p.at] <= '9'; p.at++ {
		if n = n*10 + int(p.src[p.at]-'0'); n > limit {
			return 0, errorAt(from, "more than the limit of %d %s", limit, what)
		}
	}
	if p.at == from {
		return 0, p.want("a number")
	}
	return n, nil
}

// repeat applies {k} or {k,l} to items, if one follows.
func (p *parser) repeat(items []item) ([]item, error) {
	if before := p.at; !p.take('{') {
		p.at = before
		return items, nil
	}
	offset := p.at - 1
	from, err := p.number(MaxLength, "repeats")
	to := from
	if err == nil && p.take(',') {
		to, err = p.number(MaxLength, "repeats")
	}
	switch {
	case err != nil:
		return nil, err
	case !p.take('}'):
		return nil, p.want("}")
	case to < from:
		return nil, errorAt(offset, "the repeat runs from %d down to %d", from, to)
	case to == 0:
		return nil, errorAt(offset, "a repeat must allow at least one copy")
	}
	n, err := unpaired(items, "a repeat")
	if err != nil {
		return nil, err
	}
	if n = repeat(n, from, to); n.MaxLen > MaxLength {
		return nil, tooLong(offset)
	}
	return []item{{node: n}}, nil
}

// insert applies [k] to items, if it follows.
func (p *parser) insert(items []item) ([]item, error) {
	if !p.take('[') {
		return items, nil
	}
	k, err := p.number(MaxInsertions, "insertions")
	if err != nil {
		return nil, err
	}
	if !p.take(']') {
		return nil, p.want("]")
	}
	n, err := unpaired(items, "a part with insertions")
	if err != nil {
		return nil, err
	}
	return []item{{node: &Node{Op: Insert, Sub: []*Node{n}, To: k,
		MinLen: n.MinLen, MaxLen: n.MaxLen + k, Offset: n.Offset}}}, nil
}

// unpaired joins items into one node, and forgets their names.
func unpaired(items []item, place string) (*Node, error) {
	var nodes []*Node
	for _, it := range items {
		switch it.kind {
		case mirror:
			return nil, errorAt(it.offset, "^%s cannot be inside %s", it.name, place)
		case plain:
			nodes = append(nodes, it.node)
		}
	}
	n := Join(nodes...)
	if n.MaxLen > MaxLength {
		return nil, tooLong(n.Offset)
	}
	return n, nil
}

// fold turns each named part that has a ^name into a stem.
func (p *parser) fold(items []item) (*Tree, error) {
	t := new(Tree)
	var gap []*Node
	var open []string
	arms := map[string]int{}
	add := func(a Arm) { t.Gaps, t.Arms, gap = append(t.Gaps, Join(gap...)), append(t.Arms, a), nil }
	for i := 0; i < len(items); i++ {
		switch it := items[i]; {
		case it.kind == plain:
			gap = append(gap, it.node)
		case it.kind == begin && p.mirrored[it.name]:
			end := i + slices.IndexFunc(items[i:], func(e item) bool { return e.kind == finish && e.name == it.name })
			n, err := unpaired(items[i:end], "a stem")
			if err != nil {
				return nil, err
			}
			if n.MinLen == 0 {
				return nil, errorAt(it.offset, "the stem %s must have at least one pair", it.name)
			}
			arms[it.name], open, i = len(t.Arms), append(open, it.name), end
			add(Arm{Pattern: n})
		case it.kind == mirror:
			left, ok := arms[it.name]
			if !ok {
				return nil, errorAt(it.offset, "%s cannot pair: it is repeated, has insertions, or lies in an alternative or a stem", it.name)
			}
			if last := open[len(open)-1]; last != it.name {
				return nil, errorAt(it.offset, "stems cannot cross: ^%s must come before ^%s", last, it.name)
			}
			open = open[:len(open)-1]
			n := Wildcard(t.Arms[left].Pattern.MinLen, t.Arms[left].Pattern.MaxLen)
			n.Offset, t.Arms[left].Partner = it.offset, len(t.Arms)
			add(Arm{n, left})
		}
	}
	t.Gaps = append(t.Gaps, Join(gap...))
	return t, nil
}
