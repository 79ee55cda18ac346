package merge

import (
	"bufio"
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// The suffixes of two texts keep their order among the suffixes of both, so the BWT of both is the
// two BWTs interleaved. Likewise, dropping the rows of some pieces leaves the BWT of the others.
//
// To find the interleaving, one BWT is held in memory: the host (host.go). Backward search in it
// along the other's text, the guest, gives the rank of each of the guest's suffixes (scan.go).
// Counting those ranks tells how many rows of the guest lie in each gap between the host's
// (gaps.go, tally.go). The guest is only read in order, from a scratch file, so it may have any size.
// This is the method of Ferragina, Gagie and Manzini (2012), with the many walks at once of
// Kärkkäinen, Kempa and Puglisi (2015).
//
// Many inputs form a tree of hosts and guests (tree.go). A node keeps only a bit for each row.
// In the end one pass reads all inputs in order, and deals their rows through the tree (rows.go).
// So the output is written once, however many inputs there are.

// An input is a segment of the group.
type input struct {
	*segment.Index
	firstPosition uint64   // of its text, among that of all inputs
	symbols       []uint16 // the output's, by its own
	hostBytes     int64
	drop          [2]*segment.RowSet // its deleted rows in each direction, or nil
}

// A merger is the state of one merge by interleaving.
type merger struct {
	work     *write.Workspace
	limits   limits
	original []codec.Segment // the group as it is stored
	group    *segment.Set    // the same, once some of its segments have been sorted again
	header   codec.Header    // with the letters of all inputs
	root     *node
	text     *textFile
	tapes    [2]*tape // by direction
	threads  int      // of one direction
	progress progress
}

func byInterleaving(ctx context.Context, work *write.Workspace, group []codec.Segment) (_ codec.Segment, err error) {
	m := &merger{work: work, limits: limitsOf(work), original: group}
	if err := work.MakeReadable(); err != nil {
		return codec.Segment{}, err
	}
	objects := newScratchObjects(work.Stager)
	defer func() { err = cmp.Or(err, objects.close()) }()
	scratch := work.Into(objects)
	scratch.Temporary = true
	scratch.Progress = m.progress.sorted
	m.progress.work = work
	records, err := sortAgain(ctx, scratch, group, m.limits.toSortAgain(group))
	if err != nil {
		return codec.Segment{}, err
	}
	m.group = segment.OpenPrivate(objects, work.Cache, codec.Catalog{Settings: work.Settings, Segments: records})
	defer m.group.Close()
	if err := m.plan(); err != nil {
		return codec.Segment{}, err
	}

	for _, side := range part.Sides(work.Settings) {
		m.tapes[side] = &tape{stager: work.Stager}
		defer func() { err = cmp.Or(err, m.tapes[side].close()) }()
	}
	if err := m.findInterleavings(ctx); err != nil {
		return codec.Segment{}, err
	}
	merged, err := m.writeOutput(ctx)
	if err == nil {
		m.progress.finish()
	}
	return merged, err
}

// plan reads the headers of the inputs, and builds the tree.
func (m *merger) plan() error {
	var inputs []*input
	var present [256]bool
	var position, symbols uint64
	for _, s := range m.group.Segments {
		ix, err := s.Index()
		if err != nil {
			return err
		}
		for _, letter := range ix.Header.Letters {
			present[letter] = true
		}
		inputs = append(inputs, &input{Index: ix, firstPosition: position, hostBytes: m.limits.hostBytes(s.Segment)})
		position += s.Rows
		symbols += s.Symbols
	}
	m.header = codec.NewHeader(m.work.Settings.Alphabet, &present)
	symbolOf := m.header.Symbols(m.work.Settings.Alphabet)
	for _, in := range inputs {
		in.symbols = []uint16{0}
		for _, letter := range in.Header.Letters {
			in.symbols = append(in.symbols, symbolOf[letter])
		}
	}
	m.root = plant(m.limits, inputs)

	cost := outputRowCost * m.root.rows
	for _, n := range m.root.inner() {
		cost += hostRowCost*n.host.rows + guestRowCost*n.guest.rows
	}
	m.progress.plan(symbols, cost*uint64(len(part.Sides(m.work.Settings))))
	return nil
}

// findInterleavings gives each inner node its bits.
func (m *merger) findInterleavings(ctx context.Context) (err error) {
	nodes := m.root.inner()
	if len(nodes) == 0 {
		return nil
	}
	m.text = newTextFile(m.work.Stager, m.header)
	defer func() { err = cmp.Or(err, m.text.tape.close()) }()
	m.leaveCache(m.work.Settings.NoText, m.limits.TextBytes)
	if err := m.text.fill(ctx, m.group, m.header, m.work.NewPool(), m.limits.TextBytes); err != nil {
		return err
	}

	// Directions share nothing. So where there is memory for the hosts of both, they divide the
	// threads, and none waits while another works alone. A node needs only the bits of those in
	// its host, whose own hosts are smaller. So the small ones can all go first.
	sides := part.Sides(m.work.Settings)
	ways := int64(len(sides))
	var small, large []*node
	var smallBytes, largeBytes int64
	for _, n := range nodes {
		if m.work.Threads%len(sides) == 0 && ways*n.host.hostBytes <= m.limits.HostBytes {
			small = append(small, n)
			smallBytes = max(smallBytes, n.host.hostBytes)
		} else {
			large = append(large, n)
			largeBytes = max(largeBytes, n.host.hostBytes)
		}
	}
	m.leaveCache(false, max(ways*smallBytes, largeBytes))
	share := mem.WholeLines(int(smallBytes/8) + 1)
	memory := mem.Uncleared[uint64](max(len(sides)*share, int(largeBytes/8)+1))
	if err := mem.PopulateOn(ctx, m.work.Threads, memory); err != nil {
		return err
	}

	m.threads = m.work.Threads / len(sides)
	err = parallel.Each(ctx, len(sides), len(sides), func(ctx context.Context, i int) error {
		return m.findEach(ctx, small, sides[i], memory[i*share:][:share])
	})
	m.threads = m.work.Threads
	for _, side := range sides {
		if err == nil {
			err = m.findEach(ctx, large, side, memory)
		}
	}
	return err
}

func (m *merger) findEach(ctx context.Context, nodes []*node, side bidi.Side, memory []uint64) error {
	for _, n := range nodes {
		if err := m.findInterleaving(ctx, n, side, memory); err != nil {
			return err
		}
	}
	return nil
}

func (m *merger) findInterleaving(ctx context.Context, n *node, side bidi.Side, memory []uint64) (err error) {
	// The counters take the end of the memory, and the pages the rest.
	pageWords := len(memory) - gapWords(n.host.rows)
	batchRanks := batchFor(n.guest.rows, m.work.Threads, m.limits.BatchBytes)
	gaps := newGaps(memory[pageWords:], n.host.rows, batchRanks, m.work.Stager)
	defer func() { err = cmp.Or(err, gaps.carries.close()) }()
	pages, err := m.buildHost(ctx, n.host, side, memory[:pageWords])
	if err != nil {
		return err
	}
	s := &scan{merger: m, node: n, side: side, host: pages, gaps: gaps}
	if err := s.run(ctx); err != nil {
		return err
	}
	n.fromHost[side], err = m.tapes[side].record(func(w *bufio.Writer) error {
		return gaps.writeBits(ctx, w, m.threads, memory[:pageWords], m.limits.BatchBytes/2) // The pages are no longer needed.
	})
	return err
}

// leaveCache reserves what a phase takes. One without walks reads each page once, and reserves
// enough to keep them from filling the cache.
func (m *merger) leaveCache(walks bool, bytes int64) {
	if !walks {
		bytes = max(bytes, min(int64(m.root.rows)*2, m.limits.HostBytes))
	}
	m.work.Reserve(bytes)
}
