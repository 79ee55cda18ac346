package builder_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

// Runs overflow the counters of a host, and copies defeat its scouts. Each round leaves a segment
// that is too large for a host, so the last merges several of those.
func TestCompactionOfRepeatsPastTheBudget(t *testing.T) {
	t.Parallel()
	for i, hostBytes := range []int64{1, 30_000, 300_000} {
		r := oracle.Rand(uint64(i))
		st := newStore(t)
		knobs := seam.Knobs{PageBits: 6, SortRows: 700, HostBytes: hostBytes}
		opts := builder.Options{NoText: i == 1, Threads: 1 + i}
		w := newWriter(t, st, opts, knobs)
		var all []doc
		for round := range 3 {
			copied := string(oracle.Text(r, "abc", 2000))
			var docs []doc
			for k, text := range []string{strings.Repeat("a", 3000), copied, oracle.AllBytes(), copied, "", strings.Repeat("ab", 900)} {
				docs = append(docs, doc{fmt.Sprint(round, "/", k), text, ""})
			}
			other := newStore(t)
			part := newWriter(t, other, opts, knobs)
			ok(t, cmp.Or(addAll(t.Context(), part, docs...), part.Compact(t.Context()), w.Import(t.Context(), other, "")))
			all = append(all, docs...)
		}
		ok(t, cmp.Or(w.Delete(t.Context(), all[0].name), w.Compact(t.Context())))
		check(t, st, all[1:]...)
		if segments := catalogOf(t, st).Segments; len(segments) != 1 || segments[0].Deleted != 0 {
			t.Errorf("with hosts of %d bytes: %+v", hostBytes, segments)
		}
	}
}
