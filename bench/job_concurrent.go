package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/ixstore/ixstore/query"
)

const concurrentSearches = 64

// linuxSearches are dealt in turn to the concurrent searches.
var linuxSearches = []struct {
	pattern string
	match   query.Match
}{
	{"xfs_trans_roll", query.Match{}},
	{"PAGE_SHIFT\t", query.Match{}},
	{"e", query.Match{Limit: 100_000}},
	{"static", query.Match{Limit: 5000}},
	{"kmalloc_nodes", query.Match{Edits: 1, Limit: 200}},
	{"copy_from_USER_n", query.Match{IgnoreCase: true}},
	{`xfs_\w+_inode\(`, query.Match{Regex: true, Limit: 300}},
	{`\w{5}\s+\w{5}`, query.Match{Regex: true, Limit: 1000}},
}

// concurrentJob starts all its searches at once, as a busy service would. It
// keeps no hits, so that the memory is the library's.
func concurrentJob(ctx context.Context, _ job, s *query.Searcher) (workload, error) {
	found := make([]digest, concurrentSearches)
	run := func() error {
		errs := make([]error, concurrentSearches)
		var searches sync.WaitGroup
		for i := range concurrentSearches {
			q := linuxSearches[i%len(linuxSearches)]
			searches.Go(func() {
				found[i], errs[i] = digestHits(s.Locate(ctx, []byte(q.pattern), q.match))
				if q.match.Limit > 0 {
					found[i].Hash = 0 // any hits may fill a limit, so only their number is compared
				}
			})
		}
		searches.Wait()
		return errors.Join(errs...)
	}
	answers := func(w *bufio.Writer) {
		for i, d := range found {
			fmt.Fprintf(w, "%d\t%d\t%x\n", i, d.Hits, d.Hash)
		}
	}
	return workload{run, answers}, nil
}
