package main

import "fmt"

func (b *bench) serveRows() []group {
	chrX := b.chrX()
	patterns := b.substrings(chrX, 10_000, dnaPattern)
	ask := func(kind string) *step { return b.at("").ask(chrX, patterns, job{Kind: kind}) }
	work := fmt.Sprintf("%s counts in chrX over HTTP", comma(patterns.n))
	return []group{
		{
			{name: "serve-count", work: work + ", one a request", target: atMost(2), ownPeer: true,
				ours: ask("serve-count"), peer: ask("serve-empty"), against: "an empty handler"},
			{name: "serve-batch", work: work + ", in one request", target: atMost(1.5), ownPeer: true,
				ours: ask("serve-batch"), peer: ask("count-all"), against: "CountAll", agree: sameBytes("counts")},
		},
		{{name: "serve-load", work: fmt.Sprintf("%d clients for %v beside a writer", loadClients, loadTime),
			ours: b.store(chrX), run: b.measureLoad}},
	}
}
