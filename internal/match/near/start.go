package near

import (
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// Every search starts leftward through a part of the pattern that has no errors, so its
// first steps need no backtracking. A long part is looked up by plain backward search,
// which settles most searches. The others skip the steps that the index has a table for.
//
// Meanwhile b.parts lists those parts, and b.taken.nodes the first node of each search.

// start starts the searches for patterns [from, to).
func (b *Backtracker) start(from, to int) error {
	b.parts = b.parts[:0]
	b.taken.nodes = b.taken.nodes[:0]
	for i := from; i < to; i++ {
		b.listSearches(i)
	}
	defer clear(b.parts) // They point into the caller's patterns.
	if b.ix.Find != nil {
		if err := b.lookUpRareParts(); err != nil {
			return err
		}
	}
	b.taken.words = slices.Grow(b.taken.words[:0], len(b.parts))[:len(b.parts)]
	root := b.ix.Index.Root()
	skipped := b.ix.Start(bidi.Left, b.parts, b.taken.words)
	for i, word := range b.taken.words {
		n := b.taken.nodes[i]
		if word != root {
			n.step += int32(skipped)
		}
		if word.Width > 0 {
			b.push(word, n)
		}
	}
	return nil
}

// pastRare is how many letters past the rare length are looked up, at most.
const pastRare = 16

// isRare reports whether a part is about long enough to be rare.
func (b *Backtracker) isRare(part []byte) bool { return len(part) >= b.rareLen-2 }

// lookUpRareParts tries the rare ones of the listed parts with Find. Most have no rows,
// or few enough to check in the text. The other searches stay listed.
func (b *Backtracker) lookUpRareParts() error {
	b.rareParts = b.rareParts[:0]
	for _, part := range b.parts {
		if b.isRare(part) {
			b.rareParts = append(b.rareParts, part[max(len(part)-b.rareLen-pastRare, 0):])
		}
	}
	defer clear(b.rareParts)
	b.taken.words = slices.Grow(b.taken.words[:0], len(b.rareParts))[:len(b.rareParts)]
	if err := b.ix.Find(b.rareParts, b.taken.words); err != nil {
		return err
	}
	kept := 0
	next := 0 // in rareParts
	for i, part := range b.parts {
		n := b.taken.nodes[i]
		if b.isRare(part) {
			done := b.goOnFrom(b.taken.words[next], len(b.rareParts[next]), n)
			next++
			if done {
				continue
			}
		}
		b.parts[kept] = part
		b.taken.nodes[kept] = n
		kept++
	}
	b.parts = b.parts[:kept]
	b.taken.nodes = b.taken.nodes[:kept]
	return nil
}

// goOnFrom continues a search from the word that Find gave for its first so many
// letters. It reports false if the search must start over, because it needs Aux.
func (b *Backtracker) goOnFrom(word bidi.Interval, letters int, first node) bool {
	if word.Width == 0 {
		return true
	}
	n := node{pattern: first.pattern, step: first.step + int32(letters)}
	st := &b.steps[n.step]
	onlyLeftward := st.offset == st.left
	if !onlyLeftward && !b.settled(&b.patterns[n.pattern], st, word.Width, 0) {
		return false
	}
	b.push(word, n)
	return true
}

// listSearches notes the first node of each search for pattern i, and the letters
// that it matches before it can branch.
func (b *Backtracker) listSearches(i int) {
	if b.stepsLeft[i] < 0 {
		return
	}
	p := &b.patterns[i]
	length := b.ix.indexedLen(p)
	if length <= p.Errors {
		// Those letters match everywhere.
		root := b.ix.Index.Root()
		b.yield(Seed{Lo: root.Lo, Width: root.Width, Pattern: i, Distance: -1})
		return
	}
	for _, first := range b.searchesOf(p, length) {
		st := &b.steps[first]
		part := p.Classes.plainSuffix(p.Letters[st.partStart:st.offset])
		b.parts = append(b.parts, part)
		b.taken.nodes = append(b.taken.nodes, node{pattern: int32(i), step: first})
	}
}

// searchesOf returns the first step of each search for the first so many letters of p.
func (b *Backtracker) searchesOf(p *Pattern, length int) []int32 {
	key := shape{length: length, errors: p.Errors}
	if p.Errors == 0 {
		key.anchor = p.anchor(length)
	}
	firstSteps, known := b.firstSteps[key]
	if known {
		return firstSteps
	}
	searches, ends := p.plan(length)
	for _, s := range searches {
		firstSteps = append(firstSteps, int32(len(b.steps)))
		b.steps = s.appendSteps(b.steps, ends)
	}
	b.firstSteps[key] = firstSteps
	return firstSteps
}

// plainSuffix returns the longest end of some letters that matches only itself.
func (c *Classes) plainSuffix(letters []byte) []byte {
	if c == Exact {
		return letters
	}
	for i := len(letters) - 1; i >= 0; i-- {
		if c.wide[letters[i]] {
			return letters[i+1:]
		}
	}
	return letters
}
