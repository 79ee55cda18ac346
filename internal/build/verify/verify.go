// Package verify checks the segments of a store, and builds damaged ones again.
//
// What makes a part sound is declared with that part, in package part. This package
// takes all parts through the steps of their checks, reads the segment for them, and
// does the walks that deep checks ask for.
package verify

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// A Job is one verification of a snapshot.
type Job struct {
	Snapshot backend.Snapshot
	Cache    *pagecache.Cache
	Memory   int64 // the store's budget
	Deep     bool
	Threads  int
	// Progress, if set, is told how much of the work is done, one call at a time.
	Progress func(done, total int64)
}

// A Result is what a job has found.
type Result struct {
	Segments  int
	Pages     int64
	Documents int64
	Damage    []Damage
}

// A Damage is the first fault in one part of a segment.
type Damage struct {
	Segment    codec.ObjectID
	Part       codec.Part
	Cause      error
	Repairable bool // the whole segment is
}

// Run checks all segments. An error means that it did not finish, and never that it
// found damage.
func (j Job) Run(ctx context.Context) (Result, error) {
	catalog := j.Snapshot.Catalog()
	result := Result{Segments: len(catalog.Segments)}
	done := &progress{report: j.Progress}
	for _, s := range catalog.Segments {
		pages, work := workOf(codec.Layout{Settings: catalog.Settings, Segment: s}, j.Deep)
		result.Pages += pages
		result.Documents += int64(s.Documents)
		done.total += work
	}
	facts := &part.StoreFacts{NextDoc: catalog.NextDoc}
	for i, s := range catalog.Segments {
		audit := &part.Audit{
			Layout: codec.Layout{Settings: catalog.Settings, Segment: s},
			Store:  facts,
			Last:   i == len(catalog.Segments)-1,
			Deep:   j.Deep && !s.Unindexed, // The other steps check all of an unindexed segment.
		}
		err := j.checkSegment(ctx, audit, done)
		result.Damage = append(result.Damage, damageOf(audit)...)
		if err != nil {
			return result, err
		}
	}
	return result, nil
}

// checkSegment shares no page with other readers, for what they have in memory says
// nothing about the disk.
func (j Job) checkSegment(ctx context.Context, audit *part.Audit, done *progress) error {
	defer audit.Finish()
	layout := audit.Layout
	meter := &meter{source: j.Snapshot, done: done}
	set := segment.OpenPrivate(meter, j.Cache, codec.Catalog{Settings: layout.Settings, Segments: []codec.Segment{layout.Segment}})
	defer set.Close()
	s := set.Segments[0]
	audit.Segment = reader{s}
	_, work := workOf(layout, j.Deep)
	end := done.units + work

	if err := j.checkPages(ctx, audit); err != nil {
		return err
	}
	if audit.Sound() {
		audit.Require(meter.matches(&layout.Segment), codec.PartCatalog, "the sizes of its parts are not those in the catalog")
	}
	if audit.Deep && audit.Sound() {
		ix, err := s.Index()
		if err != nil {
			return err
		}
		borrowed, giveBack := s.BorrowForWalks()
		defer giveBack()
		laneBytes := borrowed + budget.Walks(j.Cache.Capacity())
		audit.Index = &walks{ix: ix, cache: j.Cache, memory: j.Memory, laneBytes: laneBytes, threads: j.Threads, done: done}
		if err := checkDeep(ctx, audit); err != nil {
			return err
		}
	}
	done.advance(end - done.units) // for the work that damage has cut short
	return nil
}

// checkPages takes all parts through the steps before the deep one.
func (j Job) checkPages(ctx context.Context, audit *part.Audit) error {
	for _, spec := range part.All {
		if err := runCheck(ctx, audit, spec, spec.Check.Gather); err != nil {
			return err
		}
	}
	const jobsEach = 2
	audit.Pool = part.NewPool(j.Threads-1, jobsEach, budget.VerifyHelpers(j.Memory))
	var tasks []func(context.Context) error
	// Backward, so that the text, which takes longest, does not wait for the BWTs.
	for _, spec := range slices.Backward(part.All) {
		tasks = append(tasks, func(ctx context.Context) error { return runCheck(ctx, audit, spec, spec.Check.Pages) })
	}
	if err := audit.Pool.All(ctx, j.Threads, tasks...); err != nil {
		return err
	}
	for _, spec := range part.All {
		if spec.Check.Compare != nil {
			spec.Check.Compare(audit)
		}
	}
	return nil
}

// checkDeep takes all parts through the deep step. Their order matters: the samples are
// checked through the BWT, and the anchors through the samples.
func checkDeep(ctx context.Context, audit *part.Audit) error {
	for _, spec := range part.All {
		if err := runCheck(ctx, audit, spec, spec.Check.Deep); err != nil {
			return err
		}
		if audit.Damage(codec.PartBWT) != nil {
			break // All further walks go through it, and would blame sound parts.
		}
	}
	return nil
}

// runCheck takes one step for one part, if that has it.
func runCheck(ctx context.Context, audit *part.Audit, spec *part.Spec, check func(context.Context, *part.Audit) error) error {
	if check == nil {
		return nil
	}
	return audit.Blame(spec.ID, check(ctx, audit))
}

// blamable lists what can be at fault in a segment: its record and its parts.
func blamable() []codec.Part {
	ids := []codec.Part{codec.PartCatalog}
	for _, spec := range part.All {
		ids = append(ids, spec.ID)
	}
	return ids
}

// damageOf lists the faults of a finished audit, in order of part.
func damageOf(audit *part.Audit) []Damage {
	var all []Damage
	for _, id := range blamable() {
		cause := audit.Damage(id)
		if cause != nil {
			all = append(all, Damage{Segment: audit.Layout.ID, Part: id, Cause: cause, Repairable: repairable(audit)})
		}
	}
	return all
}
