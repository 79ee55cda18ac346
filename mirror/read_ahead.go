package mirror

import (
	"context"
	"io"
	"os"
	"runtime"
	"sync"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/parallel"
)

// The writer takes one file at a time. So other threads read the next small files into memory
// meanwhile, in batches. A large file, or one that gives any trouble, is left to the syncer, which
// opens it when its turn comes and reports what is wrong.

// An update is a file that the syncer may have to read.
type update struct {
	file  *file
	state fileState
	// If stamp is set, the file has been read ahead, and content is all of it.
	stamp   *stamp
	content []byte
}

// An updateBatch is some updates, and the memory of their contents.
type updateBatch struct {
	updates []update
	memory  *[]byte
}

// fileOverhead is the bytes that a file counts beyond its size. It limits the number of tiny files
// in a batch.
const fileOverhead = 2 << 10

// readAhead calls use with each update in order. The content is valid only during that call.
func (s *syncer) readAhead(ctx context.Context, updates []update, use func(*update) error) error {
	threads := s.opts.Writer.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	waiting := 2*threads + 2 // the most batches that package ordered has under way
	batchBytes := budget.InputBatch(s.store.Memory(), waiting)
	memories := sync.Pool{New: func() any { return new(make([]byte, batchBytes)) }}
	isSmall := func(u *update) bool { return u.state != fileInDoubt && u.file.size < batchBytes/2 }

	tasks := func(yield func(parallel.Task[updateBatch]) bool) {
		for len(updates) > 0 {
			n := 0
			for bytes := int64(0); n < len(updates) && bytes < batchBytes/2; n++ {
				bytes += fileOverhead
				if isSmall(&updates[n]) {
					bytes += updates[n].file.size
				}
			}
			batch := updateBatch{updates: updates[:n]}
			updates = updates[n:]
			task := func(ctx context.Context, emit func(updateBatch) error) error {
				batch.memory = memories.Get().(*[]byte)
				free := *batch.memory
				for i := range batch.updates {
					if u := &batch.updates[i]; isSmall(u) && ctx.Err() == nil {
						s.load(ctx, u, free)
						free = free[len(u.content):]
					}
				}
				return emit(batch)
			}
			if !yield(task) {
				return
			}
		}
	}
	// Each task has one result. A buffer this large lets it end without waiting for its turn.
	const bufferPerTask = 32
	return parallel.Ordered(ctx, threads, bufferPerTask*waiting, tasks, func(batch updateBatch) error {
		defer memories.Put(batch.memory)
		for i := range batch.updates {
			if err := use(&batch.updates[i]); err != nil {
				return err
			}
			batch.updates[i] = update{}
		}
		return nil
	})
}

// load reads a file into the start of some memory. It leaves the update as it is unless all goes well.
func (s *syncer) load(ctx context.Context, u *update, memory []byte) {
	f, err := openFile(s.pathOf(u.file))
	if err != nil {
		return
	}
	defer func() { _ = f.Close() }() // It was only read.
	now, err := newStamp(ctx, f, &s.opts)
	if err != nil {
		return
	}
	if n, isWhole := readWhole(f, memory); isWhole {
		u.stamp, u.content = now, memory[:n]
	}
}

// readWhole reads a file into memory, and reports whether it has reached the file's end.
func readWhole(f *os.File, memory []byte) (n int, isWhole bool) {
	for n < len(memory) {
		more, err := f.Read(memory[n:])
		n += more
		if err != nil {
			return n, err == io.EOF //nolint:errorlint // A wrapped EOF is a failure.
		}
	}
	return n, false
}
