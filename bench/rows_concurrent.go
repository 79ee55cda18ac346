package main

import "fmt"

// concurrentRows have no target but the bound on memory that comes with a
// budget. The peer is there for its answers.
func (b *bench) concurrentRows() []group {
	const budget = 64 << 20
	store := b.store(b.linux())
	return []group{{{
		name:    "concurrent-linux",
		work:    fmt.Sprintf("%d searches of Linux at once, at a budget of %s", concurrentSearches, mebibytes(budget)),
		ours:    b.jobStep("concurrent-linux", job{Kind: "concurrent", Store: store.out, Memory: budget}, store),
		peer:    b.jobStep("concurrent-linux-default", job{Kind: "concurrent", Store: store.out}, store),
		against: "our default budget",
		agree:   sameBytes("searches"),
	}}}
}
