package near

import (
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// start starts the searches for patterns [from, to).
func (w *Backtracker) start(from, to int) error {
	w.parts, w.taken.nodes = w.parts[:0], w.taken.nodes[:0]
	for i := from; i < to; i++ {
		w.listSearches(i)
	}
	defer clear(w.parts)
	if err := w.sift(); err != nil {
		return err
	}
	w.taken.words = slices.Grow(w.taken.words[:0], len(w.parts))[:len(w.parts)]
	root, skipped := w.ix.Root(), w.ix.Start(bidi.Left, w.parts, w.taken.words)
	for i, word := range w.taken.words {
		n := w.taken.nodes[i]
		if word != root {
			n.step += int32(skipped)
		}
		if word.Width > 0 {
			w.push(word, n)
		}
	}
	return nil
}

// sift tries the first part of each listed search with Find, if it is long enough to
// be rare. That settles most: they have no rows, or few enough to check in the text.
// The others stay listed.
func (w *Backtracker) sift() error {
	w.sifted = w.sifted[:0]
	for i, part := range w.parts {
		if w.worthSifting(i) {
			w.sifted = append(w.sifted, part[max(len(part)-w.specific-siftBeyond, 0):])
		}
	}
	defer clear(w.sifted)
	w.taken.words = slices.Grow(w.taken.words[:0], len(w.sifted))[:len(w.sifted)]
	if err := w.ix.Find(w.sifted, w.taken.words); err != nil {
		return err
	}
	kept, next := 0, 0
	for i, part := range w.parts {
		n := w.taken.nodes[i]
		if w.worthSifting(i) {
			word, after := w.taken.words[next], node{pattern: n.pattern, step: n.step + int32(len(w.sifted[next]))}
			if next++; word.Width == 0 {
				continue
			}
			// A search that goes on only to the left has no use for Aux.
			if st := &w.steps[after.step]; st.offset == st.left || w.settled(&w.patterns[n.pattern], st, word.Width, 0) {
				w.push(word, after)
				continue
			}
		}
		w.parts[kept], w.taken.nodes[kept] = part, n
		kept++
	}
	w.parts, w.taken.nodes = w.parts[:kept], w.taken.nodes[:kept]
	return nil
}

// siftBeyond is how many letters sift matches past the specific length, at most.
const siftBeyond = 16

func (w *Backtracker) worthSifting(i int) bool { return len(w.parts[i]) >= w.specific-2 }

// listSearches notes the first node of each search for pattern i, and the letters
// that it matches before it can branch.
func (w *Backtracker) listSearches(i int) {
	p, root := &w.patterns[i], w.ix.Root()
	key := shape{length: w.ix.walked(p), errors: p.Errors}
	if w.budgets[i] < 0 {
		return
	}
	if key.length <= p.Errors {
		w.yield(Seed{root.Lo, root.Width, i, 0, -1})
		return
	}
	if p.Errors == 0 {
		key.anchor = p.anchor(key.length)
	}
	first, ok := w.first[key]
	if !ok {
		searches, ends := p.plan(key.length)
		for _, s := range searches {
			first = append(first, int32(len(w.steps)))
			w.steps = s.appendSteps(w.steps, ends, p.Edits)
		}
		w.first[key] = first
	}
	for _, step := range first {
		// A search starts leftward through a part that has no errors.
		part := p.Letters[w.steps[step].partStart:w.steps[step].offset]
		for j := len(part) - 1; j >= 0 && p.Classes != Exact; j-- {
			if p.Classes.wide[part[j]] {
				part = part[j+1:]
				break
			}
		}
		w.parts, w.taken.nodes = append(w.parts, part), append(w.taken.nodes, node{pattern: int32(i), step: step})
	}
}
