package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"golang.org/x/sync/semaphore"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
)

func init() {
	beam.RegisterType(reflect.TypeFor[shard]())
	beam.RegisterType(reflect.TypeFor[batch]())
	beam.RegisterType(reflect.TypeFor[built]())
	register.Function1x2(byNumber)
	register.DoFn4x1[context.Context, int, shard, func(int, batch), error](&listFn{})
	register.DoFn3x0[int, func(*batch) bool, func(int, batch)](&renameFn{})
	register.DoFn3x0[int, beam.V, func(int, beam.V)](&shareFn{})
	register.Emitter2[int, beam.V]()
	register.DoFn4x2[context.Context, int, func(*shard) bool, func(*batch) bool, built, error](&buildFn{})
	register.DoFn3x1[context.Context, int, func(*built) bool, error](&commitFn{})
	register.Emitter2[int, batch]()
	register.Iter1[shard]()
	register.Iter1[batch]()
	register.Iter1[built]()
}

// pipeline returns the graph
//
//	shards ─┬─ List ── group by stem ── Rename ─┐
//	        └───────────────────────────────────┴─ Build ── group all ── Commit
//
// Only names and paths pass through the runner, never text.
func (j job) pipeline(shards []shard) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	numbered := beam.Reshuffle(s, beam.ParDo(s, byNumber, beam.CreateList(s, shards)))
	labels := beam.ParDo(s.Scope("List"), &listFn{j, len(shards)}, numbered)
	renamed := beam.ParDo(s.Scope("Rename"), &renameFn{j.Index.Repeated}, beam.GroupByKey(s, labels))
	// Each process of --processes has a Build of its own, for Prism starts one worker for a step.
	var shares []beam.PCollection
	for i := range max(j.Processes, 1) {
		share := &shareFn{Own: i, Of: max(j.Processes, 1)}
		build := s.Scope(buildScope(i))
		grouped := beam.CoGroupByKey(build, beam.ParDo(s, share, numbered), beam.ParDo(s, share, renamed))
		shares = append(shares, beam.ParDo(build, &buildFn{j}, grouped))
	}
	stores := beam.Flatten(s, shares...)
	beam.ParDo0(s.Scope("Commit"), &commitFn{j, len(shards)}, beam.GroupByKey(s, beam.AddFixedKey(s, stores)))
	return p
}

func buildScope(process int) string { return fmt.Sprintf("Build%d", process) }

// shareFn keeps what belongs to one in so many shards.
type shareFn struct{ Own, Of int }

func (fn *shareFn) ProcessElement(number int, value beam.V, emit func(int, beam.V)) {
	if number%fn.Of == fn.Own {
		emit(number, value)
	}
}

func byNumber(s shard) (int, shard) { return s.Number, s }

// A runner starts as many bundles in a process as it likes, but a writer takes
// the whole memory budget and all threads. A reader takes an eighth of the memory.
const readers = 8

var process = semaphore.NewWeighted(readers)

// The marks set a step's own error apart from what a runner wraps around it.
const errorStart, errorEnd = "ixcluster error: ", " (end of error)"

// step runs work once it has that share of the process.
func step(ctx context.Context, share int64, work func() error) error {
	if err := process.Acquire(ctx, share); err != nil {
		return err
	}
	defer process.Release(share)
	if err := work(); err != nil {
		return fmt.Errorf("%s%w%s", errorStart, err, errorEnd)
	}
	return nil
}

// awaitSteps gives the cancelled steps of this process time to remove their
// scratch files.
func awaitSteps() {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	_ = process.Acquire(ctx, readers)
}

// A jobFailure is the error of a job that is known to have ended.
type jobFailure struct{ error }

// cause returns the error of the step that failed a job, or else err.
func cause(err error) error {
	_, rest, _ := strings.Cut(err.Error(), errorStart)
	if text, _, ok := strings.Cut(rest, errorEnd); ok {
		return errors.New(text)
	}
	return err
}

// A batch is many labels as one element, which spares the runner.
type batch struct{ Labels []label }

const maxBatchBytes = 8 << 20

// A batcher emits labels by key.
type batcher struct {
	emit    func(int, batch)
	pending map[int][]label
	bytes   int
}

func newBatcher(emit func(int, batch)) *batcher {
	return &batcher{emit: emit, pending: map[int][]label{}}
}

func (b *batcher) add(key int, l label) {
	b.pending[key] = append(b.pending[key], l)
	if b.bytes += len(l.Name) + 40; b.bytes > maxBatchBytes {
		b.flush()
	}
}

func (b *batcher) flush() {
	for key, labels := range b.pending {
		b.emit(key, batch{labels})
	}
	clear(b.pending)
	b.bytes = 0
}

func collect(next func(*batch) bool) (labels []label) {
	for b := (batch{}); next(&b); b = (batch{}) {
		labels = append(labels, b.Labels...)
	}
	return labels
}

// listFn deals the names of a shard into groups by their stems. With a group for
// each shard, a group has about as many names as a shard.
type listFn struct {
	Job    job
	Groups int
}

func (fn *listFn) ProcessElement(ctx context.Context, number int, s shard, emit func(int, batch)) error {
	return step(ctx, 1, func() error {
		b := newBatcher(emit)
		defer b.flush()
		return fn.Job.read(ctx, s, nil, func(place int64, doc corpus.Document) error {
			// A record that turns out to be broken takes no name.
			if fn.Job.Index.SkipBad {
				if _, err := io.Copy(io.Discard, doc.Text); err != nil {
					return err
				}
			}
			group := crc32.ChecksumIEEE([]byte(stem(doc.Name))) % uint32(fn.Groups)
			b.add(int(group), label{number, place, []byte(doc.Name)})
			return nil
		})
	})
}

// renameFn sends each shard the labels that it must rename, or under another choice for
// repeated names those that it must leave out or fail at.
type renameFn struct{ Repeated int }

func (fn *renameFn) ProcessElement(_ int, group func(*batch) bool, emit func(int, batch)) {
	labels := collect(group)
	if repeated := builder.Repeated(fn.Repeated); repeated == builder.RenameRepeated {
		labels = renames(labels)
	} else {
		labels = extraCopies(labels, repeated == builder.KeepLast)
	}
	b := newBatcher(emit)
	for _, l := range labels {
		b.add(l.Shard, l)
	}
	b.flush()
}

// built says where the store of a shard is.
type built struct {
	Number int
	Path   string
	Upload []byte // describes its objects in the store's bucket, if that is one
}

type buildFn struct{ Job job }

func (fn *buildFn) ProcessElement(ctx context.Context, number int, shards func(*shard) bool, renamed func(*batch) bool) (built, error) {
	var s shard
	if !shards(&s) {
		return built{}, fmt.Errorf("the runner lost shard %d", number)
	}
	done := built{Number: number}
	err := step(ctx, readers, func() (err error) {
		done.Path, err = fn.Job.build(ctx, s, collect(renamed))
		if err == nil {
			done.Upload, err = fn.Job.upload(ctx, done.Path)
		}
		return err
	})
	return done, err
}

type commitFn struct {
	Job    job
	Shards int
}

func (fn *commitFn) ProcessElement(ctx context.Context, _ int, stores func(*built) bool) error {

	all := make([]built, fn.Shards)
	for b := (built{}); stores(&b); b = (built{}) {
		all[b.Number] = b
	}
	if number := slices.IndexFunc(all, func(b built) bool { return b.Path == "" }); number >= 0 {
		return fmt.Errorf("the runner lost shard %d", number)
	}
	return step(ctx, readers, func() error { return fn.Job.commit(ctx, all) })
}
