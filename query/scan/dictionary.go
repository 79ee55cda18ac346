package scan

import (
	"bytes"
	"cmp"
	"slices"
)

const none = -1

// A dictionary holds the distinct patterns, called words, in sorted order.
type dictionary struct {
	words   [][]byte
	prefix  []int32 // the longest other word that each word starts with, or none
	first   []int32 // word w stands for patterns order[first[w]:first[w+1]]
	order   []int32
	longest int // the length of the longest word
}

func newDictionary(patterns [][]byte, total int) dictionary {
	d := dictionary{order: make([]int32, len(patterns))}
	for i := range d.order {
		d.order[i] = int32(i)
	}
	slices.SortFunc(d.order, func(a, b int32) int {
		return cmp.Or(bytes.Compare(patterns[a], patterns[b]), cmp.Compare(a, b))
	})
	copies := make([]byte, 0, total)
	for i, pattern := range d.order {
		word := patterns[pattern]
		prefix := int32(len(d.words) - 1)
		if prefix != none && bytes.Equal(word, d.words[prefix]) {
			continue
		}
		// In sorted order, a word's prefixes are the word before it or prefixes of that.
		for prefix != none && !bytes.HasPrefix(word, d.words[prefix]) {
			prefix = d.prefix[prefix]
		}
		copies = append(copies, word...)
		d.words = append(d.words, copies[len(copies)-len(word):])
		d.prefix = append(d.prefix, prefix)
		d.first = append(d.first, int32(i))
		d.longest = max(d.longest, len(word))
	}
	d.first = append(d.first, int32(len(patterns)))
	return d
}

// patternsOf returns the patterns that equal a word, in rising order.
func (d *dictionary) patternsOf(word int32) []int32 {
	return d.order[d.first[word]:d.first[word+1]]
}
