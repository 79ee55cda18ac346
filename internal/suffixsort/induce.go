package suffixsort

import (
	"context"
	"math"

	"github.com/ixstore/ixstore/internal/parallel"
)

// Step 4 fills the rows. In this step, a bucket is all rows with the same first symbol, which has
// its L suffixes first and then its S suffixes. It begins with the separators in their bucket, and
// with the sorted LMS suffixes at the ends of the others.
//
// The first pass reads the rows upward. If the suffix one position before a row's is of type L, the
// row induces it: that suffix takes the next free row at the front of its bucket. The second pass
// reads the rows downward, and induces the S suffixes in the same way at the ends of the buckets.
//
// A row that waits for the first pass holds its position. One that waits for the second pass also has
// the sign bit set. Once a row has induced its suffix, it is finished: see [Result].
//
// A pass can read all rows that are already filled at once. Each task reads a part of them, and
// counts the symbols of the suffixes that they induce. The counts say where each task's suffixes go.

const secondPass = math.MinInt32

// A pass is the state of one of the two passes.
type pass struct {
	*job
	step int32   // 1 for the first pass, and -1 for the second
	next []int32 // for each symbol: the next row to fill in its bucket
	// For each task: the suffixes that it has induced in this round, and how many for each symbol.
	lists  []inducedList
	counts [][]int32
}

// induce is step 4.
func (j *job) induce(ctx context.Context, counts []int) error {
	sigma := len(counts)
	first := make([]int32, sigma+1) // the first row of each bucket
	for symbol, count := range counts {
		first[symbol+1] = first[symbol] + int32(count)
	}
	lmsRow := make([]int32, sigma)
	for symbol := sigma - 1; symbol > 0; symbol-- {
		sorted := j.lms[j.lmsFirst[symbol]:j.lmsFirst[symbol+1]]
		lmsRow[symbol] = first[symbol+1] - int32(len(sorted))
		copy(j.rows[lmsRow[symbol]:], sorted)
	}
	if err := j.placeSeparators(ctx); err != nil {
		return err
	}

	tasks := j.threads * tasksPerThread
	p := &pass{job: j, step: 1, next: make([]int32, sigma), lists: make([]inducedList, tasks), counts: make([][]int32, tasks)}
	for i := range p.counts {
		p.counts[i] = make([]int32, sigma, sigma+32) // The spare capacity keeps threads off each other's cache lines.
	}
	copy(p.next, first)
	for symbol := range sigma {
		p.readGrowing(ctx, first[symbol], &p.next[symbol])
		p.readGrowing(ctx, lmsRow[symbol], &first[symbol+1])
	}

	p.step = -1
	for symbol := range sigma {
		p.next[symbol] = first[symbol+1] - 1
	}
	for symbol := sigma - 1; symbol > 0; symbol-- {
		p.readGrowing(ctx, first[symbol+1]-1, &p.next[symbol])
		beforeBucket := first[symbol] - 1
		p.readGrowing(ctx, p.next[symbol], &beforeBucket)
	}
	return ctx.Err()
}

// placeSeparators fills the bucket of the separators. One that follows another induces nothing.
func (j *job) placeSeparators(ctx context.Context) error {
	t := &j.text
	size := j.taskLen(t.len)
	firstRow := make([]int, t.len/size+2)
	err := j.eachRange(ctx, t.len, func(from, to int) {
		for range t.separators(from, to) {
			firstRow[from/size+1]++
		}
	})
	if err != nil {
		return err
	}
	for i := 1; i < len(firstRow); i++ {
		firstRow[i] += firstRow[i-1]
	}
	return j.eachRange(ctx, t.len, func(from, to int) {
		rows := j.rows[firstRow[from/size]:firstRow[from/size+1]]
		if len(rows) > 0 {
			for position := range t.separators(from, to) {
				rows[0], rows = position, rows[1:]
			}
		}
	})
}

const (
	// leastTaskRows is the fewest rows of a round that are worth waking a thread for.
	leastTaskRows = 1 << 12
	// tasksPerThread evens out the load, for the share of rows that induce a suffix varies widely.
	tasksPerThread = 8
	// mostTaskRows keeps the list of a task in the processor's cache.
	mostTaskRows = 1 << 17
	// leastListRows is the fewest rows that are worth a list of the suffixes that they induce.
	leastListRows = 32
)

// readGrowing reads the rows from the given one up to, but not including, *end. They may induce
// suffixes of their own bucket, which moves the end.
func (p *pass) readGrowing(ctx context.Context, row int32, end *int32) {
	for row != *end && ctx.Err() == nil {
		filled := int((*end - row) * p.step)
		if filled < leastListRows {
			row = p.readSingly(row, end)
			continue
		}
		n := min(filled, len(p.scratch))
		if tasks := min(n/leastTaskRows, len(p.lists)); tasks > 1 && p.threads > 1 {
			each := min(n/tasks, mostTaskRows)
			p.readTogether(ctx, row, each, tasks)
			n = each * tasks
		} else {
			n = min(n, mostTaskRows)
			list := newInducedList(p.scratch[:n])
			p.read(p.nextRows(row, int32(n)), &list)
			p.place(list, p.next)
		}
		row += int32(n) * p.step
	}
}

// nextRows returns the n rows that the pass comes to from the given one on.
func (p *pass) nextRows(row, n int32) []int32 {
	if p.step < 0 {
		row -= n - 1
	}
	return p.rows[row : row+n]
}

// readTogether is one round, in which each of some tasks reads the same number of rows.
func (p *pass) readTogether(ctx context.Context, row int32, each, tasks int) {
	err := parallel.Each(ctx, p.threads, tasks, func(_ context.Context, i int) error {
		list, counts := newInducedList(p.scratch[i*each:][:each]), p.counts[i]
		p.read(p.nextRows(row+int32(i*each)*p.step, int32(each)), &list)
		clear(counts)
		for _, symbol := range list.symbols {
			counts[symbol]++
		}
		p.lists[i] = list
		return nil
	})
	if err != nil {
		return // The caller sees that the context is done.
	}
	for _, counts := range p.counts[:tasks] {
		for symbol, count := range counts {
			counts[symbol] = p.next[symbol]
			p.next[symbol] += count * p.step
		}
	}
	_ = parallel.Each(ctx, p.threads, tasks, func(_ context.Context, i int) error {
		p.place(p.lists[i], p.counts[i])
		return nil
	})
}

// place puts induced suffixes into their buckets, in the order of the pass.
func (p *pass) place(list inducedList, next []int32) {
	rows, symbols, contents := p.rows, list.symbols, list.contents[:len(list.symbols)]
	if p.step > 0 {
		for i, symbol := range symbols {
			rows[next[symbol]] = contents[i]
			next[symbol]++
		}
		return
	}
	for i := len(symbols) - 1; i >= 0; i-- {
		rows[next[symbols[i]]] = contents[i]
		next[symbols[i]]--
	}
}
