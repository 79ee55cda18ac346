package search

import (
	"errors"

	"github.com/ixstore/ixstore/internal/match"
)

// errLimitMet ends a search that has all the hits that are wanted. It never leaves
// the package.
var errLimitMet = errors.New("the limit on hits is met")

// ignoreLimit returns err, unless that is errLimitMet.
func ignoreLimit(err error) error {
	if err != nil && errors.Is(err, errLimitMet) {
		return nil
	}
	return err
}

// An output passes on the hits of one pattern of a job, or counts hits.
type output struct {
	job  *job
	left int64 // until the limit; without one it starts at 0, and never gets back there
}

func (j *job) newOutput() output { return output{job: j, left: j.request.Limit} }

// put returns errLimitMet with the last hit that is wanted.
func (o *output) put(h match.Hit) error {
	j := o.job
	if j.counts != nil {
		j.counts[h.Pattern]++
		return nil
	}
	h.Pattern += j.first
	if err := j.emit(h); err != nil {
		return err
	}
	o.left--
	if o.left == 0 {
		return errLimitMet
	}
	return nil
}

// A quota applies the limit to the mixed hits of several patterns.
type quota struct {
	limit   int64   // for each pattern, or 0 for none
	first   int     // the first pattern
	seen    []int64 // by pattern, from that one
	wanting int     // how many are still below the limit
}

// newQuota returns the quota of patterns [from, to).
func newQuota(from, to int, limit int64) *quota {
	return &quota{limit: limit, first: from, seen: make([]int64, to-from), wanting: to - from}
}

// met reports whether every pattern has reached the limit.
func (q *quota) met() bool { return q.limit > 0 && q.wanting == 0 }

// filter returns an emit that drops the hits past the limit, and returns errLimitMet
// once the quota is met.
func (q *quota) filter(emit func(match.Hit) error) func(match.Hit) error {
	if q.limit == 0 {
		return emit
	}
	return func(h match.Hit) error {
		seen := &q.seen[h.Pattern-q.first]
		*seen++
		if *seen > q.limit {
			return nil
		}
		if err := emit(h); err != nil {
			return err
		}
		if *seen == q.limit {
			q.wanting--
		}
		if q.met() {
			return errLimitMet
		}
		return nil
	}
}
