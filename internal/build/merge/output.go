package merge

import (
	"cmp"
	"context"
	"math/bits"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/masked"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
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

	out := m.work.NewSegment(deleted.liveRows(), deleted.livePieces(), deleted.firstLiveDoc)
	out.SetHeader(m.header)
	out.LimitMemory(m.limits.AnchorBytes)
	out.UseHelpers()
	var tasks []func(context.Context) error
	for _, side := range sides {
		tasks = append(tasks, func(ctx context.Context) error {
			streams := out.Direction(side)
			return cmp.Or(m.writeRows(ctx, out, streams, side, deleted.positions), streams.Close())
		})
	}
	tasks = append(tasks,
		func(ctx context.Context) error {
			if len(m.original) == 1 && write.OnlyGainsIndex(m.original[0], m.root.rows) {
				return m.copyTextPages(ctx, out)
			}
			return copyText(ctx, out, m.group, m.limits.TextBytes)
		},
		func(ctx context.Context) error { return copyTable(ctx, out, m.group) },
		func(ctx context.Context) error { return copyNames(ctx, out, m.group, deleted.pieces) })
	if err := out.Pool().All(ctx, m.work.Threads, tasks...); err != nil {
		return codec.Segment{}, err
	}
	return out.Finish(), nil
}

func (m *merger) copyTextPages(ctx context.Context, out *write.Output) error {
	original := segment.OpenPrivate(m.work.Stager, m.work.Cache, codec.Catalog{Settings: m.work.Settings, Segments: m.original})
	defer original.Close()
	return out.CopyTextOf(ctx, original.Segments[0])
}

// writeRows feeds the streams of one direction with the rows that are kept.
func (m *merger) writeRows(ctx context.Context, out *write.Output, streams *write.Direction, side bidi.Side, positions dropped) error {
	source, err := m.openRows(ctx, m.root, rowRequest{side: side, flags: true, pool: out.Pool(), depth: m.pagesAtOnce(m.root)})
	if err != nil {
		return err
	}
	defer source.close()
	w := rowWriter{streams: streams, dropped: positions}
	var block rowPage
	for left := m.root.rows; left > 0; left -= min(left, blockRows) {
		if err := cmp.Or(readPage(source, &block, int(min(left, blockRows))), out.Err(), ctx.Err()); err != nil {
			return err
		}
		w.write(block)
		m.progress.advance(outputRowCost * uint64(len(block.rows)))
	}
	if w.written != out.Layout().Rows {
		return m.root.inputs[0].Damaged("its index and its document table disagree")
	}
	return nil
}

// A rowWriter feeds the streams of one direction.
type rowWriter struct {
	streams *write.Direction
	dropped dropped // positions
	written uint64  // rows

	samples []part.Sample
	kept    [blockRows]uint16
}

// write passes on the symbols, samples and dead marks of a block's rows, except for the dropped ones.
// It visits only the rows that have a flag, and clears their flags.
func (w *rowWriter) write(block rowPage) {
	var flagged, keep blockMask
	masked.HasBits(flagged[:], block.rows, rowSampled|rowDead|rowDropped)
	w.samples = w.samples[:0]
	droppedRows := 0
	for word, rest := range flagged {
		keep[word] = ^uint64(0)
		for ; rest != 0; rest &= rest - 1 {
			i := 64*word + bits.TrailingZeros64(rest)
			flags, row := block.rows[i], w.written+uint64(i-droppedRows)
			block.rows[i] &= rowSymbol
			if flags&rowSampled != 0 {
				if flags&rowDropped == 0 {
					w.samples = append(w.samples, part.Sample{Row: row, Position: w.dropped.renumber(block.positions[0])})
				}
				block.positions = block.positions[1:]
			}
			if flags&rowDropped != 0 {
				keep[word] &^= 1 << (i % 64)
				droppedRows++
			} else if flags&rowDead != 0 {
				w.streams.DeadRows.Add(row)
			}
		}
	}
	rows := block.rows
	if droppedRows > 0 {
		rows = w.kept[:len(rows)-droppedRows]
		masked.Compress(rows, keep[:], block.rows)
	}
	w.streams.Rows.Add(rows)
	w.streams.Samples.Add(w.samples)
	w.written += uint64(len(rows))
}
