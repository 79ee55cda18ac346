package builder

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/build/verify"
	"github.com/ixstore/ixstore/store"
)

// VerifyOptions configure [Verify]. The zero value works.
type VerifyOptions struct {
	// Deep also walks through the whole index, and checks both BWTs, the samples
	// and the dead rows against the text. In a store without text it checks
	// them against each other and the documents' lengths.
	Deep bool
	// Threads limits the goroutines at work, to GOMAXPROCS by default.
	Threads int
	// Progress, if set, is told how much of the work is done, one call at a time.
	Progress func(done, total int64)
}

// A Report is what [Verify] found.
type Report struct {
	Segments  int
	Pages     int64
	Documents int64
	// Damage has the first fault of each damaged part, in the order of segments.
	Damage []Damage
}

// A Damage is a fault in one part of a segment.
type Damage struct {
	// Segment is 0 if the catalog cannot be read.
	Segment codec.ObjectID
	Part    codec.Part
	// Cause wraps [store.ErrCorrupt], and names the place.
	Cause error
	// Repairable says that [Writer.Repair] can rebuild the segment.
	Repairable bool
}

// Verify reads and decodes every page of the last commit, and checks that the
// pages agree with each other and with the catalog. It takes no lock, and keeps
// to the store's memory budget.
//
// If there is damage, the error wraps [store.ErrCorrupt] and the report lists all
// of it. Any other error means that the check did not finish.
func Verify(ctx context.Context, st *store.Store, opts VerifyOptions) (Report, error) {
	if err := checkArguments(ctx, st); err != nil {
		return Report{}, err
	}
	found, err := runVerify(ctx, st, opts)
	report := Report{Segments: found.Segments, Pages: found.Pages, Documents: found.Documents}
	for _, d := range found.Damage {
		report.Damage = append(report.Damage, Damage(d))
	}
	return report, err
}

// runVerify is Verify with the result of package verify.
func runVerify(ctx context.Context, st *store.Store, opts VerifyOptions) (verify.Result, error) {
	sn, err := backend.Of(st).Snapshot()
	if errors.Is(err, store.ErrCorrupt) {
		return verify.Result{Damage: []verify.Damage{{Part: codec.PartCatalog, Cause: err}}}, err
	}
	if err != nil {
		return verify.Result{}, err
	}
	defer func() { _ = sn.Close() }()
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	job := verify.Job{
		Snapshot: sn,
		Cache:    backend.Of(st).Cache(),
		Memory:   st.Memory(),
		Deep:     opts.Deep,
		Threads:  opts.Threads,
		Progress: opts.Progress,
	}
	found, err := job.Run(ctx)
	if err != nil {
		return found, err
	}
	switch len(found.Damage) {
	case 0:
		return found, ctx.Err()
	case 1:
		return found, found.Damage[0].Cause
	}
	return found, fmt.Errorf("%w (the first of %d damaged parts)", found.Damage[0].Cause, len(found.Damage))
}
