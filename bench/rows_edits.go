package main

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/ixstore/ixstore/query"
)

// editRows map reads within more and more edits. The unit is what the first release takes for
// two edits.
func (b *bench) editRows() []group {
	chrX := b.chrX()
	reads := b.draw(chrX, "1-percent.fa", 20_000, 150, func(w *bufio.Writer, s *sampler, i int) error {
		read, err := s.readWithErrorRate(150, 0.01)
		fmt.Fprintf(w, ">%d\n%s\n", i, read)
		return err
	})
	mapping := func(b *bench, name string, m query.Match) *step {
		args := []string{"--output", "sam", "--edits", strconv.Itoa(m.Edits)}
		if m.Best {
			args = append(args, "--best")
		}
		return b.mapReads(name, "locate", chrX, reads, job{Kind: "reads", Match: m}, args...)
	}
	unit := mapping(b.at(firstRelease), "map-edits-2", query.Match{Edits: 2})
	var g group
	for _, r := range []struct {
		name  string
		match query.Match
		bound float64
	}{
		{"2", query.Match{Edits: 2}, 1}, {"4", query.Match{Edits: 4}, 3}, {"6", query.Match{Edits: 6}, 7},
		{"8", query.Match{Edits: 8}, 22}, {"10", query.Match{Edits: 10}, 120}, {"best-7", query.Match{Edits: 7, Best: true}, 2.5},
	} {
		name := "map-edits-" + r.name
		work := fmt.Sprintf("SAM within %d edits, %s", r.match.Edits, describeReads(chrX, reads))
		if r.match.Best {
			work += ", --best"
		}
		// Under -against the earlier commit would take hours, so the row keeps its own peer.
		ours := mapping(b.at(""), name, r.match)
		g = append(g, row{name: name, work: work, target: atMost(r.bound), ours: ours, peer: unit, against: firstRelease + " at 2 edits", ownPeer: true})
	}
	return []group{g}
}
