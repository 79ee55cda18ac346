package part

import "github.com/ixstore/ixstore/internal/parallel"

// Pages are encoded independently of each other, but they must be written in order. So the costly
// parts use a [parallel.Pipeline], which encodes on any thread and writes on the caller's.

const (
	// JobBytes is about the memory for one job in each of the pipelines of one stream.
	JobBytes = 640 << 10
	// helperBytes is the memory that a helper may hold while it works, most of it in zstd encoders.
	helperBytes = 8 << 20
)

// NewPool returns a pool of up to the given number of helpers, with jobsEach jobs for each thread.
// Those of one stream and all helpers but the first take at most the given memory.
func NewPool(helpers, jobsEach int, memory int64) *parallel.Pool {
	const mostJobs = 192
	helpers = min(helpers, 1+int(memory/2/helperBytes))
	memory -= int64(max(helpers-1, 0)) * helperBytes
	return parallel.NewPool(helpers, min((helpers+1)*jobsEach, mostJobs, int(memory/JobBytes)))
}

// A transform computes a result from some input. It may reuse the memory of an earlier result.
type transform func(earlier, input []byte) ([]byte, error)

// A block is one call of a transform.
type block struct {
	input, result []byte
	err           error
}

// A blockPipeline transforms inputs concurrently, and hands them on in their order.
type blockPipeline struct{ *parallel.Pipeline[block] }

func newBlockPipeline(pool *parallel.Pool, work transform, use func(*block)) blockPipeline {
	run := func(b *block) { b.result, b.err = work(b.result[:0], b.input) }
	return blockPipeline{&parallel.Pipeline[block]{Pool: pool, Work: run, Use: use}}
}

// add starts on an input, and keeps no reference to it.
func (p blockPipeline) add(input []byte) {
	p.Add(func(b *block) { b.input = append(b.input[:0], input...) })
}

// A blockSink cuts runs of text into blocks for a pipeline.
type blockSink struct {
	blocks   blockPipeline
	blockLen int
	pending  []byte       // less than a block
	finish   func() error // follows the last block
}

func (s *blockSink) Add(text []byte) {
	for len(text) > 0 {
		n := min(len(text), s.blockLen-len(s.pending))
		if n == s.blockLen {
			s.blocks.add(text[:n])
		} else {
			s.pending = append(s.pending, text[:n]...)
		}
		if len(s.pending) == s.blockLen {
			s.blocks.add(s.pending)
			s.pending = s.pending[:0]
		}
		text = text[n:]
	}
}

func (s *blockSink) Close() error {
	if len(s.pending) > 0 {
		s.blocks.add(s.pending)
	}
	s.blocks.Finish()
	return s.finish()
}
