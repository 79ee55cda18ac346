// Package tuning lets tests shrink pages and segments, so that small texts meet
// every boundary that large ones do.
package tuning

import "context"

// Knobs override what a writer would choose. A zero field overrides nothing.
type Knobs struct {
	// PageBits applies to a new store. It also sets the overlap of pieces.
	PageBits uint8
	// SortRows is the most rows that are suffix-sorted at once. It is raised to
	// four pages.
	SortRows uint64
	// MergeRows is the most rows that a merge may produce.
	MergeRows uint64
}

type key struct{}

// With returns a context that carries k to builder.NewWriter.
func With(ctx context.Context, k Knobs) context.Context { return context.WithValue(ctx, key{}, k) }

// From returns the knobs that ctx carries.
func From(ctx context.Context) Knobs {
	k, _ := ctx.Value(key{}).(Knobs)
	return k
}
