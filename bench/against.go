package main

// slowdownAllowed is how many times as slow as the commit of -against a row may be.
const slowdownAllowed = 1.10

// suiteAgainst is the suite with a commit as every row's peer. The suite has the
// same shape for every version, so a row's new peer is the "ours" side of the
// row at the same place in the commit's suite.
func (b *bench) suiteAgainst(commit string) []group {
	theirs := b.at(commit).suite()
	var groups []group
	for i, g := range b.suite() {
		var kept group
		timed := map[string]bool{}
		for k, r := range g {
			switch {
			case r.run != nil || r.ownPeer: // it needs no other peer
				kept = append(kept, r)
			case r.point != nil: // a chart needs its own peer
			case timed[r.ours.out]: // it differs from an earlier row only in its peer
			default:
				timed[r.ours.out] = true
				kept = append(kept, r.withPeer(commit, theirs[i][k].ours))
			}
		}
		if len(kept) > 0 {
			groups = append(groups, kept)
		}
	}
	return groups
}

// withPeer sets a row against the same work by a commit.
func (r row) withPeer(commit string, peer *step) row {
	r.peer = peer
	r.against = commit
	r.target = atMost(slowdownAllowed)
	r.remark = nil
	r.mostPeak = 0
	// A row without a comparison gives a store or a version, which may differ.
	if r.agree != nil {
		r.agree = sameBytes("lines")
	}
	return r
}
