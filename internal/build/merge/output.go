package merge

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
)

// writeOutput stages the merged segment, once all interleavings are known.
func (m *merger) writeOutput(ctx context.Context) (codec.Segment, error) {
	m.leaveCache(true, 0)
	deleted := &deletions{}
	if err := deleted.find(ctx, m.work, m.root); err != nil {
		return codec.Segment{}, err
	}
	sides := part.Sides(m.work.Settings)
	m.leaveCache(m.work.Settings.NoText, m.work.Reserved()+int64(len(sides))*min(m.root.openBytes, m.limits.OpenBytes)+m.limits.AnchorBytes)

	out := m.work.NewSegment(deleted.positions.renumber(m.root.rows), deleted.pieces.renumber(m.root.pieces), deleted.firstLiveDoc)
	out.SetHeader(m.header)
	out.LimitMemory(m.limits.AnchorBytes)
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(m.work.Threads)
	for _, side := range sides {
		g.Go(func() error {
			streams := out.Direction(side)
			return cmp.Or(m.writeRows(ctx, out, streams, side, deleted.positions), streams.Close())
		})
	}
	// Each part that is made from the text reads it again, which costs less than an idle thread.
	for sink := range slices.Chunk(out.Text(), 1) {
		g.Go(func() error { return cmp.Or(copyText(ctx, out, sink, m.group, m.limits.TextBytes), sink.Close()) })
	}
	g.Go(func() error { return copyTable(ctx, out, m.group) })
	g.Go(func() error { return copyNames(ctx, out, m.group, deleted.pieces) })
	if err := g.Wait(); err != nil {
		return codec.Segment{}, err
	}
	return out.Finish(), nil
}

// writeRows feeds the streams of one direction with the rows that are kept.
func (m *merger) writeRows(ctx context.Context, out *write.Output, streams *write.Direction, side bidi.Side, positions dropped) error {
	source, err := m.openRows(ctx, m.root, side, withFlags)
	if err != nil {
		return err
	}
	block := make([]row, blockRows)
	symbols := make([]uint16, blockRows)
	var written uint64
	for at := uint64(0); at < m.root.rows; at += blockRows {
		rows := block[:min(blockRows, m.root.rows-at)]
		err := source.read(rows)
		if err := cmp.Or(err, out.Err(), ctx.Err()); err != nil {
			return err
		}
		kept := 0
		for _, r := range rows {
			if r > rowSymbol {
				if r&rowDropped != 0 {
					continue
				}
				sendFlags(streams, r, written+uint64(kept), positions)
			}
			symbols[kept] = uint16(r & rowSymbol)
			kept++
		}
		streams.Rows.Add(symbols[:kept])
		written += uint64(kept)
		m.progress.advance(outputSteps * uint64(len(rows)))
	}
	if written != out.Layout().Rows {
		return m.root.inputs[0].Damaged("its index and its document table disagree")
	}
	return nil
}

// sendFlags passes on the sample and the dead mark of what becomes the given row of the output.
func sendFlags(streams *write.Direction, r row, number uint64, positions dropped) {
	if r&rowSampled != 0 {
		streams.Samples.Add(part.Sample{Row: number, Position: positions.renumber(uint64(r >> positionShift))})
	}
	if r&rowDead != 0 {
		streams.DeadRows.Add(number)
	}
}
