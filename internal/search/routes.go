package search

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match"
)

// A route is the way in which one pattern's hits are found. Each has a file of its
// name. The first row that applies decides:
//
//	When                                      Route         What it does
//	----------------------------------------  ------------  ---------------------------
//	Its seeds cost more than reading the      routeBlocks   Scans those blocks
//	blocks that have its trigrams
//	The pattern has no seeds, or they cost    routeScan     Scans all text
//	more than reading everything
//	There is a limit, many rows must be       routeOpening  Reports the hits that the
//	checked, and a short scan of the opening                scan of the opening found
//	of the text meets the limit
//	Its seeds or rows do not fit in memory    routeMap      Marks the rows on a coarse
//	                                                        map, and scans under it
//	Otherwise                                 routeLocate   Locates and sorts the rows,
//	                                                        and checks the text there
//
// Under ViaIndex, only a pattern that the index cannot find takes one of the first
// three. Under ViaScan no seeds are sought, and a batch's patterns share one scan.
type route uint8

const (
	routeLocate route = iota
	routeMap
	routeOpening
	routeScan
	routeBlocks
)

// A plan says how each pattern of a job is answered.
type plan struct {
	routes   []route
	openings map[int][]match.Hit // the hits of the patterns on routeOpening
}

// chooseRoutes applies the table to each pattern.
func (j *job) chooseRoutes(ctx context.Context, seeds *seedTable) (plan, error) {
	p := plan{routes: make([]route, j.patterns)}
	scans := 0
	for i := range p.routes {
		t := &seeds.tallies[i]
		route, opening, err := j.chooseRoute(ctx, i, t, seeds.allowances[i])
		if err != nil {
			return plan{}, err
		}
		p.routes[i] = route
		if route == routeOpening {
			if p.openings == nil {
				p.openings = map[int][]match.Hit{}
			}
			p.openings[i] = opening
		}
		if route == routeScan {
			j.call.Stats.scanned.Add(int64(j.model.Scanning(j.batch.Profile(i).Cost)))
		}
		if route == routeScan || route == routeOpening || route == routeBlocks {
			scans++
		}
	}
	j.call.Stats.ByScan.Add(int64(scans))
	j.call.Stats.ByIndex.Add(int64(j.patterns - scans))
	return p, nil
}

// chooseRoute is the table. With routeOpening it also returns the hits.
func (j *job) chooseRoute(ctx context.Context, i int, t *tally, allowance float64) (route, []match.Hit, error) {
	filtered, err := j.worthFiltering(ctx, i, t, allowance)
	if err != nil || filtered {
		return routeBlocks, nil, err
	}
	if !j.worthIndex(i, t, allowance) {
		return routeScan, nil, nil
	}
	letters := j.openingLetters(i, t)
	if letters > 0 {
		hits, err := j.scanOpening(ctx, i, uint64(letters))
		if err != nil || hits != nil {
			return routeOpening, hits, err
		}
	}
	if t.overflow {
		return routeMap, nil, nil
	}
	return routeLocate, nil, nil
}

// worthFiltering reports whether the blocks that may have pattern i cost less than its rows.
// It asks the filter only if the rows cost more than that does.
func (j *job) worthFiltering(ctx context.Context, i int, t *tally, allowance float64) (bool, error) {
	settings := &j.call.Set.Settings
	if j.request.Via != ViaAuto || settings.Alphabet != codec.Bytes || settings.NoText {
		return false, nil
	}
	filtering := j.model.Filtering()
	if j.worthIndex(i, t, min(allowance, 2*filtering)) {
		return false, nil
	}
	needles := j.needlesOf(i)
	if needles == nil {
		return false, nil
	}
	share, err := j.candidateShare(ctx, needles)
	if err != nil || share == 1 {
		return false, err
	}
	scanning := filtering + share*j.model.Scanning(j.batch.Profile(i).Cost)
	return !j.worthIndex(i, t, min(allowance, scanning)), nil
}

// worthIndex reports whether the rows of pattern i fit what is left of its allowance.
func (j *job) worthIndex(i int, t *tally, allowance float64) bool {
	if allowance < 0 {
		return false
	}
	if t.rows == 0 {
		return true
	}
	return j.model.WorthLocating(j.batch.Profile(i).Cost, float64(t.rows), float64(t.unchecked), allowance)
}

// openingLetters returns how long an opening to try for pattern i. It is not positive
// if none should be tried.
func (j *job) openingLetters(i int, t *tally) float64 {
	limit := j.request.Limit
	if limit == 0 || j.request.Via == ViaIndex {
		return 0
	}
	// The hits of all patterns' openings are held until their turn comes.
	if limit > int64(j.call.Share.HeldHits()/j.patterns) {
		return 0
	}
	// Where all rows are hits, the planner has already allowed for the limit.
	if t.unchecked == 0 || t.rows < cost.OpeningRows*uint64(limit) {
		return 0
	}
	// A pattern that needs whole documents is searched on each strand on its own, so
	// the hits in an opening need not be the first.
	profile := j.batch.Profile(i)
	if profile.WholeDocuments && j.request.Strands != match.OnlyForward {
		return 0
	}
	return j.model.OpeningLetters(profile.Cost, float64(t.rows), float64(t.unchecked))
}
