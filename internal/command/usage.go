package command

import (
	"io"
	"time"

	"github.com/ixstore/ixstore/internal/command/rows"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// A usage is what a search has cost.
type usage struct {
	search query.Stats
	cache  store.CacheStats
}

// report writes the line of --stats.
func (u *usage) report(w io.Writer, start time.Time) {
	via := "mixed"
	if u.search.ByScan == 0 {
		via = "index"
	} else if u.search.ByIndex == 0 {
		via = "scan"
	}
	out := rows.NewWriter(w)
	out.JSON = true
	out.String("via", via)
	out.Int("by_index", u.search.ByIndex)
	out.Int("by_scan", u.search.ByScan)
	out.Int("pages_read", u.search.PagesRead)
	out.Int("bwt_pages_read", u.search.BWTPagesRead)
	out.Int("cache_lookups", u.cache.Lookups)
	out.Value("cache_hit_rate", ratio(u.cache.HitRate(), u.cache.Lookups > 0))
	out.Float("elapsed_seconds", time.Since(start).Seconds(), 6)
	_ = out.End()
	_ = out.Flush()
}
