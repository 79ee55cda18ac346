package main

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// An add renames a repeated NAME to the first of NAME#2, NAME#3, ... that it has
// not met. A shard cannot know what the shards before it hold, and once built it
// could not tell a NAME#2 of its own making from one in the input. So all names
// are settled before any shard is built.

// A label is the name of the document at a place in a shard.
type label struct {
	Shard int
	Place int64
	Name  []byte // Beam's strings must be UTF-8
}

// stem strips every #NUMBER from the end of a name. Names can only come into
// conflict if they have the same stem.
func stem(name string) string {
	for {
		rest, ok := strings.CutSuffix(strings.TrimRight(name, "0123456789"), "#")
		if !ok {
			return name
		}
		name = rest
	}
}

func sortLabels(labels []label) {
	slices.SortFunc(labels, func(a, b label) int { return cmp.Or(cmp.Compare(a.Shard, b.Shard), cmp.Compare(a.Place, b.Place)) })
}

// renames returns the labels that must change, with their new names. With any
// label, it must be given all others of the same stem.
func renames(labels []label) []label {
	sortLabels(labels)
	var changed []label
	last := make(map[string]int, len(labels)) // the names met, each with the last number tried for it
	for _, l := range labels {
		name := string(l.Name)
		free := name
		for last[free] > 0 {
			last[name]++
			free = name + "#" + strconv.Itoa(last[name])
		}
		if last[free] = 1; free != name {
			changed = append(changed, label{l.Shard, l.Place, []byte(free)})
		}
	}
	return changed
}

// extraCopies returns the labels whose name comes again: all but its last copy, or else all but its first.
func extraCopies(labels []label, keepsLast bool) (extra []label) {
	sortLabels(labels)
	if keepsLast {
		slices.Reverse(labels)
	}
	met := map[string]bool{}
	for _, l := range labels {
		if met[string(l.Name)] {
			extra = append(extra, l)
		}
		met[string(l.Name)] = true
	}
	return extra
}
