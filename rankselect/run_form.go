package rankselect

import (
	"errors"
	"slices"
	"unsafe"
)

// A Run is some equal symbols in a row. It has Extra+1 of them.
type Run struct{ Symbol, Extra uint16 }

const (
	// rowsPerRun is the least mean length of the runs in a run-length DNA page. A run takes 2.9 bytes in memory
	// and a digit a third of a byte, so such a page is at most a third as large as a plain one. It takes longer to
	// decode and to rank in, which a smaller saving would not repay.
	rowsPerRun = 26
	// rowsPerTreeRun is the same for any other page, where those costs come again on each level of the tree.
	// With 26, counts in the Linux source took up to a third longer, to save a twentieth of its BWT.
	rowsPerTreeRun = 64
)

// ShapeRuns is [Shape] for a run-length page, whose form has Runs in place of Digits and Rare. It
// reports true only if the input is valid and runs would make the page much smaller.
func ShapeRuns(symbols []uint16, before []uint64) (Form, []int, bool) {
	sigma := len(before)
	if len(symbols) == 0 || len(symbols) > MaxRows || sigma > MaxSymbols || !hasFewRuns(symbols, len(symbols)/rowsPerRun) {
		return Form{}, nil, false
	}
	f := Form{Rows: len(symbols), Before: before, Runs: runsOf(symbols)}
	counts, runCounts := make([]int, sigma), make([]int, sigma)
	for _, run := range f.Runs {
		if int(run.Symbol) >= sigma {
			return Form{}, nil, false
		}
		counts[run.Symbol] += int(run.Extra) + 1
		runCounts[run.Symbol]++
	}
	if f.Depths = dnaDepths(counts, len(symbols)); f.Depths == nil {
		if len(f.Runs) > len(symbols)/rowsPerTreeRun {
			return Form{}, nil, false
		}
		f.Depths = huffmanDepths(runCounts) // A node's size depends on its runs, and not on its rows.
	}
	return f, counts, true
}

// hasFewRuns reports whether some symbols have at most the given number of runs. It compares four at a time.
func hasFewRuns(symbols []uint16, most int) bool {
	const lows, highs = 0x7fff7fff7fff7fff, 0x8000800080008000
	runs, i := 1, 1
	for ; i+4 <= len(symbols) && runs <= most; i += 4 {
		differ := fourSymbols(symbols[i:]) ^ fourSymbols(symbols[i-1:])
		runs += int((differ&lows + lows | differ) & highs >> 15 * 0x0001000100010001 >> 48)
	}
	for ; i < len(symbols) && runs <= most; i++ {
		if symbols[i] != symbols[i-1] {
			runs++
		}
	}
	return runs <= most
}

func fourSymbols(s []uint16) uint64 {
	_ = s[3]
	return uint64(s[0]) | uint64(s[1])<<16 | uint64(s[2])<<32 | uint64(s[3])<<48
}

func runsOf(symbols []uint16) (runs []Run) {
	for start := 0; start < len(symbols); {
		symbol, end := symbols[start], start+1
		for end+4 <= len(symbols) && fourSymbols(symbols[end:]) == uint64(symbol)*0x0001000100010001 {
			end += 4
		}
		for end < len(symbols) && symbols[end] == symbol {
			end++
		}
		runs, start = append(runs, Run{symbol, uint16(end - start - 1)}), end
	}
	return runs
}

// A step is one digit of a symbol's code, and the node that holds it.
type step struct{ node, digit uint8 }

// A runLoader builds the lines of a run-length page. It goes through the runs twice: first to measure the
// nodes, and then to fill them.
type runLoader struct {
	form  *Form
	codes [MaxSymbols][maxDepth]step
	nodes [usualNodes]runNode
}

type runNode struct {
	first  int       // its first line in the page
	lines  []runLine // nil while it is measured
	runs   int
	rows   int
	digit  uint8 // of its last run
	counts [noDigit + 1]int
}

// newRunPage is NewPage for a form with runs.
func (f *Form) newRunPage(tree [][4]child) (*Page, []int, error) {
	if len(f.Digits) > 0 || len(f.Rare) > 0 || len(tree) > usualNodes {
		return nil, nil, errors.New("it mixes runs and digits")
	}
	counts, rare, err := f.countRuns()
	if err != nil {
		return nil, nil, err
	}
	l := runLoader{form: f}
	l.findCodes(tree, 0, 0, [maxDepth]step{})
	l.addRuns()
	nodes, total := l.nodes[:len(tree)], 0
	runLines := func(n *runNode) int { return max((n.runs+lineRuns-1)/lineRuns, 1) }
	for i := range nodes {
		nodes[i].first = total
		total += directoryLines(runLines(&nodes[i])) + runLines(&nodes[i])
	}
	if nodes[len(nodes)-1].first > offsetMask {
		return nil, nil, errors.New("it has too many runs")
	}

	p := f.newPage(total, len(tree))
	p.lines, p.rare, p.isRuns = p.lines[:total], rare, true
	if isDNA(f.Depths) {
		p.runBaseRows, p.bases = uint32(min(f.Rows+1, MaxRows)), [4]uint64(f.Before[len(f.Before)-4:])
	}
	for i := range nodes {
		n := &nodes[i]
		*(*uint16)(unsafe.Pointer(&p.lines[n.first])) = uint16(runLines(n))
		*n = runNode{first: n.first, lines: runLinesOf(&p.lines[n.first])}
	}
	l.addRuns()
	for i := range nodes {
		nodes[i].finish(&p.lines[nodes[i].first])
	}
	l.link(p, tree)
	return p, counts, nil
}

// countRuns checks the runs. It returns the count of each symbol, and the side list of a DNA page.
func (f *Form) countRuns() (counts []int, rare []Rare, err error) {
	counts = make([]int, len(f.Before))
	rows := 0
	for _, run := range f.Runs {
		length := int(run.Extra) + 1
		if int(run.Symbol) >= len(counts) || rows+length > f.Rows {
			return nil, nil, errors.New("a run is out of range")
		}
		if f.Depths[run.Symbol] == 0 {
			if !isDNA(f.Depths) || len(rare)+length > mostRare(f.Rows) {
				return nil, nil, errors.New("a run's symbol has no code")
			}
			for i := range length {
				rare = append(rare, Rare{Row: uint16(rows + i), Symbol: run.Symbol})
			}
		}
		counts[run.Symbol] += length
		rows += length
	}
	if rows != f.Rows {
		return nil, nil, errors.New("its runs are cut short")
	}
	return counts, slices.Clip(rare), nil
}

// findCodes records the code of each symbol below a node. prefix[:depth] is the path to that node.
func (l *runLoader) findCodes(tree [][4]child, node uint16, depth int, prefix [maxDepth]step) {
	for digit, c := range tree[node] {
		prefix[depth] = step{uint8(node), uint8(digit)}
		if c.isLeaf() {
			l.codes[c.index()] = prefix
		} else if c != 0 {
			l.findCodes(tree, c.index(), depth+1, prefix)
		}
	}
}

func (l *runLoader) addRuns() {
	for _, run := range l.form.Runs {
		depth := l.form.Depths[run.Symbol]
		if depth == 0 {
			l.nodes[0].add(noDigit, int(run.Extra)+1)
		}
		for _, s := range l.codes[run.Symbol][:depth] {
			l.nodes[s.node].add(s.digit, int(run.Extra)+1)
		}
	}
}

// add appends some equal digits to a node.
func (n *runNode) add(digit uint8, length int) {
	if n.runs == 0 || digit != n.digit {
		n.digit = digit
		if n.lines != nil {
			n.startRun(uint16(n.rows))
		}
		n.runs++
	}
	n.counts[digit] += length
	n.rows += length
}

// startRun fills the next place of the lines.
func (n *runNode) startRun(start uint16) {
	l, run := &n.lines[n.runs/lineRuns], n.runs%lineRuns
	if run == 0 {
		*l = runLine{counts: [4]uint16{uint16(n.counts[0]), uint16(n.counts[1]), uint16(n.counts[2]), uint16(n.counts[3])}}
	}
	l.starts[run] = start
	if n.digit != noDigit {
		l.masks[3*int(n.digit)+run/8] |= 1 << (run % 8)
	}
}

// finish pads the node's last line, and writes its directory.
func (n *runNode) finish(node *line) {
	if n.runs == 0 {
		n.add(0, 0)
	}
	for ; n.runs%lineRuns != 0; n.runs++ {
		n.startRun(noStart)
	}
	directory := unsafe.Slice((*uint16)(unsafe.Pointer(node)), directoryStarts*directoryLines(len(n.lines)))
	for i := 1; i < len(directory); i++ {
		directory[i] = noStart
		if i < len(n.lines) {
			directory[i] = n.lines[i].starts[0]
		}
	}
}

// link fills in the page's entries and children.
func (l *runLoader) link(p *Page, tree [][4]child) {
	for symbol, depth := range l.form.Depths {
		e := entry{before: l.form.Before[symbol], path: noPath}
		if depth > 0 {
			e.path = 0
			for level, s := range l.codes[symbol][:depth] {
				at := level * (2 + offsetBits)
				e.path |= uint64(s.digit)<<at | uint64(l.nodes[s.node].first)<<at>>offsetBits // The root's first line is 0.
			}
		}
		p.entries[symbol] = e
	}
	for n, children := range tree {
		for digit, c := range children {
			if c.isLeaf() {
				c |= child(l.form.Before[c.index()] << 16)
			} else if c != 0 {
				c |= child(l.nodes[c.index()].first << 16)
			}
			p.nodes[n][digit] = c
		}
	}
}
