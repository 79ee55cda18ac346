package query

import "context"

// A quota counts the hits of several patterns against Match.Limit.
type quota struct {
	most    int64   // for each pattern, or 0 for no limit
	seen    []int64 // by pattern
	wanting int     // the patterns that are still below the limit
}

func newQuota(patterns int, most int64) *quota {
	return &quota{most: most, seen: make([]int64, patterns), wanting: patterns}
}

// met reports whether every pattern has reached the limit.
func (q *quota) met() bool { return q.most > 0 && q.wanting == 0 }

// limit returns an emit that drops the hits past the limit, and returns errEnough
// once the quota is met.
func (q *quota) limit(emit func(Hit) error) func(Hit) error {
	if q.most == 0 {
		return emit
	}
	return func(h Hit) error {
		q.seen[h.Pattern]++
		if q.seen[h.Pattern] > q.most {
			return nil
		}
		if err := emit(h); err != nil {
			return err
		}
		if q.seen[h.Pattern] == q.most {
			q.wanting--
		}
		if q.met() {
			return errEnough
		}
		return nil
	}
}

// Under a limit, a scan ends as soon as it has enough hits, while the index must
// locate all its rows before it can give the first. Whether rows that await a check
// are hits is not known in advance. So where they are many, a part of their cost
// goes to a scan of the opening of the text, which may make them unnecessary.

const (
	// openingShare is the part of the index's cost that the opening may take.
	openingShare = 0.125
	// openingRows is how many rows there must be for each hit that is wanted.
	openingRows = 16
)

// tryOpening reports whether the opening of the text has all the hits that pattern
// i may have. If so, they are in its tally.
func (sp *sparse) tryOpening(ctx context.Context, i int) (bool, error) {
	t, limit := &sp.tallies[i], sp.match.Limit
	if limit == 0 || limit > int64(sp.capacity()/sp.n) || t.rows < openingRows*uint64(limit) {
		return false, nil
	}
	// Each strand of a regular expression is searched on its own, so the hits in an
	// opening need not be the first. A small exact limit has trimmed its rows.
	if sp.match.Via == ViaIndex || sp.match.Regex && sp.match.Strand != Forward || t.unverified == 0 {
		return false, nil
	}
	p, f := sp.planner, sp.kind.profile(i)
	indexCost := float64(t.rows)*p.locate + float64(t.unverified)*(p.fetch+f.verifyCost)
	letters := openingShare*indexCost - scanStartCost
	if letters <= 0 {
		return false, nil
	}
	letters /= p.letter + f.scanCost
	q := newQuota(sp.n, limit)
	q.wanting = 1
	hold := func(h Hit) error {
		t.opening = append(t.opening, h)
		return nil
	}
	err := sp.scan(ctx, i, i+1, sp.opening(uint64(letters)), q.limit(hold))
	if !q.met() {
		t.opening = nil
	}
	return q.met(), unlessEnough(err)
}

// opening is the area of the first so many positions of the text.
func (v *view) opening(positions uint64) area {
	return func(use func(span) error) error {
		left := positions
		return v.everything(func(s span) error {
			s.to = min(s.to, left)
			left -= s.to
			return use(s)
		})
	}
}

// reportOpening emits the hits that tryOpening has found.
func (sp *sparse) reportOpening(i int) error {
	l := sp.limiter()
	for _, h := range sp.tallies[i].opening {
		if err := l.put(h); err != nil {
			return unlessEnough(err)
		}
	}
	return nil
}
