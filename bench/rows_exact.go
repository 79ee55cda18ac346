package main

import (
	"fmt"
	"strconv"

	"github.com/ixstore/ixstore/query"
)

const (
	dnaPattern     = 32
	englishPattern = 20
)

// exactRows are sized so that sdsl-lite takes a second or two.
func (b *bench) exactRows() []group {
	dna := b.dna183()
	english := b.english()
	kmers := b.substrings(dna, 250_000, dnaPattern)
	countDNA := b.countRows("count-dna", dna, kmers, 2.5, 20)
	return []group{
		append(countDNA, b.limitRow(dna, kmers)),
		b.countRows("count-english", english, b.substrings(english, 400_000, englishPattern), 2.5, 8),
		b.locateRow("locate-dna", dna, dnaPattern, 10),
		b.locateRow("locate-english", english, englishPattern, 5),
		b.extractRow("extract-dna", dna),
		b.extractRow("extract-english", english),
		b.resourceRows(dna),
	}
}

// sdsl runs one of its driver's queries.
func (b *bench) sdsl(verb string, t text, in batch) *step {
	index := b.sdslIndex(t)
	return b.driverStep("sdsl-"+verb+"-"+in.name(), b.sdslDriver("sdsl"),
		[]string{verb, index.out, in.out, strconv.Itoa(in.length)}, index, in.step)
}

// ask runs a job on the default store of a text, by default with one thread.
func (b *bench) ask(t text, in batch, j job) *step {
	store := b.store(t)
	j.Store = store.out
	j.Input = in.out
	j.Length = in.length
	j.Threads = max(j.Threads, 1)
	name := fmt.Sprintf("%s-%s-threads-%d", j.Kind, in.name(), j.Threads)
	if j.Memory > 0 {
		name += fmt.Sprintf("-memory-%d", j.Memory)
	}
	if j.CacheShare > 0 {
		name += "-small-cache"
	}
	return b.jobStep(name, j, store, in.step)
}

func (b *bench) countRows(name string, t text, in batch, single, batched float64) group {
	r := row{peer: b.sdsl("count", t, in), against: "sdsl-lite", agree: sameBytes("counts")}
	work := fmt.Sprintf("Count %s patterns of %d in %s", comma(in.n), in.length, t.title)

	one := r
	one.name = name
	one.work = work + ", one at a time"
	one.target = atLeast(single)
	one.ours = b.ask(t, in, job{Kind: "count"})

	all := r
	all.name = name + "-batched"
	all.work = work + ", batched"
	all.target = atLeast(batched)
	all.ours = b.ask(t, in, job{Kind: "count-all"})
	return group{one, all}
}

func (b *bench) limitRow(t text, in batch) row {
	r := b.againstRandomLines("A batched step", b.ask(t, in, job{Kind: "count-all"}), b.store(t), in)
	r.name = "limit"
	return r
}

// againstRandomLines sets a batched count against one random read for each of its letters, in a buffer
// as large as the store.
func (b *bench) againstRandomLines(work string, counts, store *step, in batch) row {
	steps := in.n * in.length
	return row{
		work: work + ", as a multiple of the machine's limit", target: atMost(0),
		ours:    counts,
		peer:    b.jobStep("random-lines-"+store.name(), job{Kind: "lines", Store: store.out, Reads: steps}, store),
		against: "prefetched random reads",
		remark: func(ours, peer float64) string {
			return fmt.Sprintf("%.2f ns a letter, %.2f ns a cache line", ours*1e9/float64(steps), peer*1e9/float64(steps))
		},
	}
}

func (b *bench) locateRow(name string, t text, length int, bound float64) group {
	in := b.toLocate(t, 400_000, length)
	return group{{name: name, work: fmt.Sprintf("Locate patterns of %d in %s, batched", length, t.title), target: atLeast(bound),
		ours: b.ask(t, in, job{Kind: "locate"}), peer: b.sdsl("locate", t, in), against: "sdsl-lite", agree: sameHits}}
}

func (b *bench) extractRow(name string, t text) group {
	in := b.starts(t, 80_000, 100)
	return group{{name: name, work: fmt.Sprintf("Extract %s times 100 bytes of %s", comma(in.n), t.title), target: atLeast(3),
		ours: b.ask(t, in, job{Kind: "extract"}), peer: b.sdsl("extract", t, in), against: "sdsl-lite", agree: sameBytes("lines")}}
}

// resourceRows set us against ourselves, with more threads and with less memory.
func (b *bench) resourceRows(t text) group {
	in := b.substrings(t, 500_000, dnaPattern)
	work := fmt.Sprintf("Count %s patterns of %d in %s, batched", comma(in.n), in.length, t.title)
	base := b.ask(t, in, job{Kind: "count-all"})
	return group{
		{name: "threads", work: work + ", two threads", target: atLeast(1.8), agree: sameBytes("counts"),
			ours: b.ask(t, in, job{Kind: "count-all", Threads: 2}), peer: base, against: "our one thread"},
		{name: "small-cache", work: work + ", cache of a tenth", target: atMost(10), agree: sameBytes("counts"),
			ours: b.ask(t, in, job{Kind: "count-all", CacheShare: 0.1}), peer: base, against: "our run, all resident"},
	}
}

func (b *bench) motifRows() []group {
	dna := b.dna183()
	driver := b.sdslDriver("hairpins")
	index := b.driverIndex("hairpins", driver, dna)
	store := b.store(dna)
	peer := b.driverStep("hairpins", driver, []string{"search", index.out}, index)
	peer.long = true
	motifs := func(name, how string, via query.Via, bound float64) row {
		return row{name: name, work: "The thesis's seven motifs in DNA-183, " + how, target: atLeast(bound),
			ours: b.jobStep(name, job{Kind: "motifs", Store: store.out, Threads: 1, Match: query.Match{Via: via}}, store),
			peer: peer, against: "algorithm 7.1 on sdsl-lite", agree: sameHits}
	}
	return []group{{motifs("motifs", "by the planner", query.ViaAuto, 20), motifs("motifs-index", "by the index", query.ViaIndex, 3)}}
}
