package merge

// A node is some neighbouring inputs. One with several is the interleaving of a host, whose BWT
// fits into memory, and a guest of any size.
type node struct {
	inputs      []*input
	host, guest *node // nil for one input
	hostIsFirst bool  // its inputs come before the guest's

	rows, pieces uint64
	hostBytes    int64 // what it takes as a host
	openBytes    int64 // what it takes to read its rows

	// fromHost has a bit for each row, in each direction, once the guest has been scanned.
	fromHost [2]section
}

// plant splits inputs as evenly as it can. While they are too large for that, it takes off one
// host after another, so that the top of the tree is a chain.
func plant(l limits, inputs []*input) *node {
	n := &node{inputs: inputs}
	for _, in := range inputs {
		n.rows += in.Rows
		n.pieces += in.Pieces
		n.hostBytes += in.hostBytes
		n.openBytes += l.openBytes(in.Segment.Segment)
	}
	if len(inputs) == 1 {
		return n
	}

	best, bestRows := 0, uint64(0)
	var leftRows uint64
	var leftBytes int64
	for at := 1; at < len(inputs); at++ {
		leftRows += inputs[at-1].Rows
		leftBytes += inputs[at-1].hostBytes
		rightRows := n.rows - leftRows
		leftFits := leftBytes <= l.HostBytes || at == 1 && l.canHost(inputs[0].Segment.Segment)
		rightFits := n.hostBytes-leftBytes <= l.HostBytes || at == len(inputs)-1 && l.canHost(inputs[at].Segment.Segment)
		if (leftFits || rightFits) && min(leftRows, rightRows) > bestRows {
			best, bestRows = at, min(leftRows, rightRows)
			// A row costs less in the host than in the guest.
			n.hostIsFirst = leftFits && (!rightFits || leftRows >= rightRows)
		}
	}
	n.host = plant(l, inputs[:best])
	n.guest = plant(l, inputs[best:])
	if !n.hostIsFirst {
		n.host, n.guest = n.guest, n.host
	}
	return n
}

// inner lists the nodes that have a host, each after those below it.
func (n *node) inner() []*node {
	if n.host == nil {
		return nil
	}
	return append(append(n.guest.inner(), n.host.inner()...), n)
}
