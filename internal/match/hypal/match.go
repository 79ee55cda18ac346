package hypal

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"
)

// MaxFoldings is the most ways in which a motif may fold one span. Their number
// can grow exponentially with the stems, so a search stops at this limit.
const MaxFoldings = 10000

// ErrTooManyFoldings says that a search met a span past MaxFoldings.
var ErrTooManyFoldings = fmt.Errorf("the motif folds one span in more than %d ways: narrow its ranges", MaxFoldings)

// A matcher lists the hits that start at a position. It first learns, with a
// memo and so in polynomial time, where each part of the motif can end. Then it
// walks only through choices that lead to a whole folding.
type matcher struct {
	*Program
	ctx  context.Context
	text []bases // its ends are a document's ends; 0 matches nothing
	err  error
	tick uint

	tables []table // for each gap its ends and its rest, then for each stem its ends
	epoch  int64   // tells one text's memo entries from another's
	arena  []ending

	tasks    []task
	spans    []span // where each gap lies in the folding at hand
	foldings int
	found    []found
	anchor   int // the gap whose span a found records
	dots     []byte
}

type span struct{ from, to int }

// An ending is a place where a part can end, with the fewest mispairs it takes.
type ending struct{ at, mispairs int32 }

// A table remembers the endings of one part, for a ring of start positions.
type table struct {
	memo []entry
	// Endings under construction: by length, the fewest mispairs plus one.
	best     []uint8
	from, to int // the range of best in use
}

type entry struct {
	key     int64
	endings []ending
}

// A task is to match from a gap to the end of its level of nesting.
type task struct {
	gap int
	span
	mispairs int // the fewest it can take
}

type found struct {
	Match
	anchor span
}

// arenaLimit is how many endings are kept from one start to the next.
const arenaLimit = 1 << 18

func (m *matcher) reset(ctx context.Context, p *Program, text []bases, a *anchor) {
	if m.Program != p {
		// All that one start looks at fits in the ring, so nothing is computed twice.
		ring := 1 << bits.Len(uint(p.maxLen+2*p.context))
		m.tables = resize(m.tables, 2*len(p.gaps)+len(p.stems))
		for i := range m.tables {
			t := &m.tables[i]
			t.memo, t.best = resize(t.memo, ring), resize(t.best, p.maxLen+1)
		}
		m.spans = resize(m.spans, len(p.gaps))
	}
	m.Program, m.ctx, m.text, m.err, m.anchor = p, ctx, text, nil, a.gap
	m.forget()
}

// resize returns s with length n. It keeps the memory and its content if it can.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}

func (m *matcher) forget() { m.epoch, m.arena = m.epoch+1<<32, m.arena[:0] }

// stopped counts a unit of work and reports whether the search has to end.
func (m *matcher) stopped() bool {
	if m.tick++; m.tick%1024 == 0 && m.err == nil {
		m.err = m.ctx.Err()
	}
	return m.err != nil
}

func (m *matcher) recall(t *table, at int) (*entry, bool) {
	e := &t.memo[at&(len(t.memo)-1)]
	return e, e.key == m.epoch+int64(at)
}

func (t *table) offer(length, mispairs int) {
	if b := t.best[length]; b == 0 || int(b) > mispairs+1 {
		t.best[length] = uint8(mispairs + 1)
	}
	if t.to == 0 || length < t.from {
		t.from = length
	}
	t.to = max(t.to, length+1)
}

// collect takes what was offered to t, in order.
func (m *matcher) collect(t *table, at int) []ending {
	n := len(m.arena)
	for i := t.from; i < t.to; i++ {
		if b := t.best[i]; b != 0 {
			m.arena, t.best[i] = append(m.arena, ending{int32(at + i), int32(b - 1)}), 0
		}
	}
	t.from, t.to = 0, 0
	return m.arena[n:]
}

func (m *matcher) remember(t *table, e *entry, at int) []ending {
	*e = entry{m.epoch + int64(at), m.collect(t, at)}
	return e.endings
}

// gapEnds returns where gap g can end if it starts at at.
func (m *matcher) gapEnds(g, at int) []ending {
	t := &m.tables[2*g]
	e, ok := m.recall(t, at)
	if ok {
		return e.endings
	}
	mark := len(m.arena)
	t.offer(0, 0)
	for _, d := range m.gaps[g].parts {
		for _, start := range m.collect(t, at) {
			for i, state := int(start.at), uint16(1); state != 0; i++ {
				if d[state].accept {
					t.offer(i-at, 0)
				}
				if i == len(m.text) {
					break
				}
				state = d[state].next[m.text[i]&15]
			}
		}
		m.arena = m.arena[:mark]
	}
	return m.remember(t, e, at)
}

// rest returns where the level of nesting can end if gap g starts at at.
func (m *matcher) rest(g, at int) []ending {
	s := m.gaps[g].next
	if s == nil {
		return m.gapEnds(g, at)
	}
	t := &m.tables[2*g+1]
	e, ok := m.recall(t, at)
	if ok {
		return e.endings
	}
	for _, open := range m.gapEnds(g, at) {
		for _, closed := range m.stemEnds(s, int(open.at)) {
			if m.stopped() {
				break
			}
			for _, end := range m.rest(s.after, int(closed.at)) {
				if n := int(closed.mispairs + end.mispairs); n <= m.opts.Mispairs {
					t.offer(int(end.at)-at, n)
				}
			}
		}
	}
	return m.remember(t, e, at)
}

// stemEnds returns where s, with all that it encloses, can end if it starts at at.
func (m *matcher) stemEnds(s *stem, at int) []ending {
	t := &m.tables[2*len(m.gaps)+s.id]
	e, ok := m.recall(t, at)
	if ok {
		return e.endings
	}
	m.placements(s, at, func(pairs int, inner ending, mispairs int) {
		t.offer(int(inner.at)+pairs-at, mispairs+int(inner.mispairs))
	})
	return m.remember(t, e, at)
}

// placements visits each way to lay s down from at: its pairs, the end of what
// it encloses, and its own mispairs.
func (m *matcher) placements(s *stem, at int, visit func(pairs int, inner ending, mispairs int)) {
	for n := s.minLen; n <= s.maxLen && at+2*n+s.minInner <= len(m.text) && !m.stopped(); n++ {
		// With one place for the right arm, the pairs reject sooner than the inside.
		if s.minInner == s.maxInner && m.mispairs(s, at+n, at+n+s.minInner, n) > m.opts.Mispairs {
			continue
		}
		for _, inner := range m.rest(s.before+1, at+n) {
			if k := m.mispairs(s, at+n, int(inner.at), n); k+int(inner.mispairs) <= m.opts.Mispairs {
				visit(n, inner, k)
			}
		}
	}
}

// impossible is more mispairs than any budget.
const impossible = MaxMispairs + 1

// mispairs returns how many s has with n pairs around [from, to).
func (m *matcher) mispairs(s *stem, from, to, n int) int {
	if to+n > len(m.text) || !m.pair(m.text[from-n], m.text[to+n-1]) {
		return impossible
	}
	for c := climb(from, to); m.step(s, &c, m.opts.Mispairs); {
		if c.pairs == n {
			if c.whole {
				return c.mispairs
			}
			break
		}
	}
	return impossible
}

// A climber pairs outward along a stem.
type climber struct {
	span
	pairs, mispairs int
	left, right     uint16
	whole           bool // the stem may end here
}

func climb(from, to int) climber { return climber{span: span{from, to}, left: 1, right: 1} }

// step adds a pair to c, and reports whether it could.
func (m *matcher) step(s *stem, c *climber, budget int) bool {
	if c.from == 0 || c.to >= len(m.text) {
		return false
	}
	x, y := m.text[c.from-1], m.text[c.to]
	paired := m.pair(x, y)
	if !paired {
		if c.mispairs++; c.mispairs > budget || c.pairs == 0 || !isBase(x) || !isBase(y) {
			return false
		}
	}
	c.from, c.to, c.pairs = c.from-1, c.to+1, c.pairs+1
	c.left, c.right = s.left[c.left].next[x&15], s.right[c.right].next[y&15]
	c.whole = paired && s.left[c.left].accept && s.right[c.right].accept
	return c.left != 0 && c.right != 0
}

// fewest returns the mispairs of the ending at at.
func fewest(endings []ending, at int) int {
	i, ok := slices.BinarySearchFunc(endings, int32(at), func(e ending, at int32) int { return int(e.at - at) })
	if !ok {
		return impossible
	}
	return int(endings[i].mispairs)
}

// hits yields the hits that start at start, in order, and reports whether to go
// on. Of the foldings that give one hit it takes that with the fewest mispairs,
// and then with the first anchor.
func (m *matcher) hits(start int, yield func(*found) bool) bool {
	if len(m.arena) > arenaLimit {
		m.forget()
	}
	for _, end := range m.rest(0, start) {
		m.found, m.foldings = m.found[:0], 0
		m.tasks = append(m.tasks[:0], task{0, span{start, int(end.at)}, int(end.mispairs)})
		if m.walk(int(end.mispairs)); m.err != nil {
			return false
		}
		slices.SortFunc(m.found, func(a, b found) int {
			return cmp.Or(cmp.Compare(a.Structure, b.Structure), a.Mispairs-b.Mispairs,
				a.anchor.from-b.anchor.from, a.anchor.to-b.anchor.to)
		})
		for i := range m.found {
			if (i == 0 || m.found[i].Structure != m.found[i-1].Structure) && !yield(&m.found[i]) {
				return false
			}
		}
	}
	return m.err == nil
}

// walk does the tasks in every way. total counts the mispairs so far and the
// fewest that the tasks take.
func (m *matcher) walk(total int) {
	if m.stopped() {
		return
	}
	n := len(m.tasks) - 1
	if n < 0 {
		m.record(total)
		return
	}
	t := m.tasks[n]
	if s := m.gaps[t.gap].next; s == nil {
		m.spans[t.gap], m.tasks = t.span, m.tasks[:n]
		m.walk(total)
	} else {
		for _, open := range m.gapEnds(t.gap, t.from) {
			at := int(open.at)
			if len(m.stemEnds(s, at)) == 0 {
				continue
			}
			m.spans[t.gap] = span{t.from, at}
			m.placements(s, at, func(pairs int, inner ending, own int) {
				closed := int(inner.at) + pairs
				after := fewest(m.rest(s.after, closed), t.to)
				if sum := total - t.mispairs + own + int(inner.mispairs) + after; sum <= m.opts.Mispairs {
					m.tasks = append(m.tasks[:n],
						task{s.after, span{closed, t.to}, after},
						task{s.before + 1, span{at + pairs, int(inner.at)}, int(inner.mispairs)})
					m.walk(sum)
				}
			})
		}
	}
	m.tasks = append(m.tasks[:n], t)
}

// record keeps the folding in m.spans, unless it can grow.
func (m *matcher) record(mispairs int) {
	if m.foldings++; m.foldings > MaxFoldings {
		m.err = ErrTooManyFoldings
		return
	}
	if !m.opts.All && slices.ContainsFunc(m.outer, func(s *stem) bool { return m.canGrow(s, mispairs) }) {
		return
	}
	start, end := m.spans[0].from, m.spans[len(m.spans)-1].to
	m.dots = resize(m.dots, end-start)
	for i := range m.dots {
		m.dots[i] = '.'
	}
	for i := range m.stems {
		s := &m.stems[i]
		for x, y := m.spans[s.before].to, m.spans[s.after].from-1; x < m.spans[s.before+1].from; x, y = x+1, y-1 {
			switch {
			case !m.pair(m.text[x], m.text[y]):
			case m.reversed:
				m.dots[end-1-y], m.dots[end-1-x] = '(', ')'
			default:
				m.dots[x-start], m.dots[y-start] = '(', ')'
			}
		}
	}
	m.found = append(m.found, found{Match{start, end, mispairs, string(m.dots)}, m.spans[m.anchor]})
}

// canGrow reports whether the motif also matches with more pairs on the outside
// of s, and every other stem where it is.
func (m *matcher) canGrow(s *stem, total int) bool {
	from, to := m.spans[s.before+1].from, m.spans[s.after-1].to
	pairs := from - m.spans[s.before].to
	if pairs == s.maxLen {
		return false
	}
	budget := m.opts.Mispairs - total + m.mispairs(s, from, to, pairs)
	for c := climb(from, to); m.step(s, &c, budget); {
		if c.pairs > pairs && c.whole && m.fitsBefore(s.before, c.from) && m.fitsAfter(s.after, c.to) {
			return true
		}
	}
	return false
}

// fitsBefore reports whether the top-level gap g can end at end instead.
func (m *matcher) fitsBefore(g, end int) bool {
	first, last := m.spans[g].from, m.spans[g].from
	if g == 0 {
		first, last = max(end-m.gaps[0].maxLen, 0), end-m.gaps[0].minLen
	}
	for at := first; at <= last; at++ {
		if fewest(m.gapEnds(g, at), end) == 0 {
			return true
		}
	}
	return false
}

// fitsAfter reports whether the top-level gap g can start at start instead.
func (m *matcher) fitsAfter(g, start int) bool {
	ends := m.gapEnds(g, start)
	if g == len(m.gaps)-1 {
		return len(ends) > 0
	}
	return fewest(ends, m.spans[g].to) == 0
}

// starts visits ranges that hold the start of every hit with a's gap at [from, to).
func (m *matcher) starts(a *anchor, from, to int, visit func(first, last int)) {
	if a.stem == nil {
		visit(from-a.maxLead, from-a.minLead)
		return
	}
	// A bare hairpin is a hit only with its longest stem.
	bare := !m.opts.All && len(m.stems) == 1 && m.gaps[0].maxLen+m.gaps[2].maxLen == 0
	longest := -1
	for c := climb(from, to); m.step(a.stem, &c, m.opts.Mispairs); {
		if c.whole && bare {
			longest = c.from
		} else if c.whole {
			visit(c.from-a.maxLead, c.from-a.minLead)
		}
	}
	if longest >= 0 {
		visit(longest, longest)
	}
}
