package part

import (
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A bwtSink cuts the rows of one direction into pages. A page starts with the counts of the symbols
// in all pages before it. So each page goes through two pipelines: the first counts its symbols,
// and the second encodes it once the counts before it are known.
type bwtSink struct {
	pages    *PageWriter
	pageRows int
	pending  []uint16 // less than a page
	totals   []uint64 // of each symbol, in the pages that have been counted

	counting, encoding parallel.Pipeline[bwtJob]
}

type bwtJob struct {
	symbols []uint16
	counts  []uint64 // of the page while it is counted, and of the pages before it while it is encoded
	page    []byte
	memory  int // that the page will take once it is decoded
	err     error
}

func newBWTSink(o *Output, side bidi.Side) *bwtSink {
	s := &bwtSink{pages: o.Stage(bwtID(side)), pageRows: int(o.Layout.PageRows()), totals: o.Header.Counts}
	if side == bidi.Right {
		s.totals = make([]uint64, len(s.totals))
	}
	s.counting = parallel.Pipeline[bwtJob]{Pool: o.Pool, Work: s.count, Use: s.startEncoding}
	s.encoding = parallel.Pipeline[bwtJob]{
		Pool: o.Pool,
		Work: func(j *bwtJob) { j.page, j.memory, j.err = o.Layout.EncodeBWTWithSize(j.symbols, j.counts) },
		Use: func(j *bwtJob) {
			s.pages.putFresh(j.page, j.err)
			o.Record.BWTMemory[side] += uint64(j.memory)
		},
	}
	return s
}

func (s *bwtSink) Add(symbols []uint16) {
	for len(symbols) > 0 {
		n := min(len(symbols), s.pageRows-len(s.pending))
		s.pending = append(s.pending, symbols[:n]...)
		if symbols = symbols[n:]; len(s.pending) == s.pageRows {
			s.endPage()
		}
	}
}

// endPage passes the pending rows on. The jobs exchange their buffers, which saves copying them.
func (s *bwtSink) endPage() {
	s.counting.Add(func(j *bwtJob) { j.symbols, s.pending = s.pending, j.symbols[:0] })
}

// count uses four tables, for a BWT is full of runs, and increments of one counter wait for each other.
// A symbol that is out of range is left for the encoder to report.
func (s *bwtSink) count(j *bwtJob) {
	const size = 512
	var tables [4][size]uint32
	rest := j.symbols
	for ; len(rest) >= 4; rest = rest[4:] {
		tables[0][rest[0]%size]++
		tables[1][rest[1]%size]++
		tables[2][rest[2]%size]++
		tables[3][rest[3]%size]++
	}
	for _, symbol := range rest {
		tables[0][symbol%size]++
	}
	j.counts = j.counts[:0]
	for symbol := range len(s.totals) {
		j.counts = append(j.counts, uint64(tables[0][symbol]+tables[1][symbol]+tables[2][symbol]+tables[3][symbol]))
	}
}

func (s *bwtSink) startEncoding(counted *bwtJob) {
	s.encoding.Add(func(j *bwtJob) {
		j.symbols, counted.symbols = counted.symbols, j.symbols
		j.counts = append(j.counts[:0], s.totals...)
	})
	for symbol, n := range counted.counts {
		s.totals[symbol] += n
	}
}

func (s *bwtSink) Close() error {
	s.endPage() // The row past the end has a page too, which may be empty.
	s.counting.Finish()
	s.encoding.Finish()
	return s.pages.Close()
}
