package motif

import "math"

// A point is measured in steps of the backbone.
type point struct{ x, y float64 }

func (p point) plus(q point, times float64) point { return point{p.x + q.x*times, p.y + q.y*times} }
func (p point) distance(q point) float64          { return math.Hypot(p.x-q.x, p.y-q.y) }

const (
	pairWidth = 1.5
	clearance = 0.85 // the least distance of two letters
)

// layout places the letters of a structure. Stems are ladders and loops are
// circles. If two arms collide, it gives the branches of each multi-loop more
// room, and at last falls back on one circle, where nothing can overlap.
func layout(partner []int) []point {
	for _, room := range []float64{0, 0.1, 0.2, 0.4, 0.8} {
		l := folder{partner, make([]point, len(partner)), room}
		if l.exterior(); !crowded(l.at) {
			return l.at
		}
	}
	at := make([]point, len(partner))
	n := float64(len(at) + 1)
	for i := range at {
		sin, cos := math.Sincos(2 * math.Pi * float64(i+1) / n)
		at[i] = point{}.plus(point{-sin, cos}, 0.5/math.Sin(math.Pi/n))
	}
	return at
}

// crowded reports whether a letter touches another, or the backbone elsewhere.
func crowded(at []point) bool {
	for i, p := range at {
		for j, q := range at {
			if j == i {
				continue
			}
			if p.distance(q) < clearance {
				return true
			}
			if j > 0 && j-1 != i {
				d := at[j-1].plus(q, -1)
				t := ((p.x-q.x)*d.x + (p.y-q.y)*d.y) / (d.x*d.x + d.y*d.y)
				if t > 0 && t < 1 && p.distance(q.plus(d, t)) < 0.55 {
					return true
				}
			}
		}
	}
	return false
}

type folder struct {
	partner []int
	at      []point
	room    float64 // extra backbone beside a branch, for each of its letters
}

// exterior lays the unenclosed letters on a line, with the stems standing on it.
func (l *folder) exterior() {
	x, right := 0.0, math.Inf(-1)
	for i := 0; i < len(l.at); i++ {
		j := l.partner[i]
		if l.at[i] = (point{x, 0}); j < 0 {
			x++
			continue
		}
		l.at[j] = point{x + pairWidth, 0}
		l.enclose(i, j)
		left := x
		for _, p := range l.at[i : j+1] {
			left = min(left, p.x)
		}
		shift := max(right+1-left, 0)
		for k := i; k <= j; k++ {
			l.at[k].x += shift
			right = max(right, l.at[k].x)
		}
		x, i = l.at[j].x+1, j
	}
}

// enclose places all between the pair i, j, which is in place.
func (l *folder) enclose(i, j int) {
	along := point{}.plus(l.at[j].plus(l.at[i], -1), 1/pairWidth)
	up := point{along.y, -along.x}
	for ; i+1 < j-1 && l.partner[i+1] == j-1; i, j = i+1, j-1 {
		l.at[i+1], l.at[j-1] = l.at[i].plus(up, 1), l.at[j].plus(up, 1)
	}
	if j == i+1 {
		return
	}
	// The loop's letters after i, and the chord that leads to each.
	var ring, branches []int
	var chords []float64
	for k := i + 1; k <= j; k++ {
		ring, chords = append(ring, k), append(chords, 1)
		if l.partner[k] > k {
			branches = append(branches, len(ring)-1)
			k = l.partner[k]
			ring, chords = append(ring, k), append(chords, pairWidth)
		}
	}
	if len(branches) > 1 {
		for _, b := range branches {
			extra := l.room * float64(ring[b+1]-ring[b]) / 2
			chords[b] += extra
			chords[b+2] += extra
		}
	}
	r := radius(append(chords, pairWidth))
	middle := l.at[i].plus(along, pairWidth/2)
	centre := middle.plus(up, math.Sqrt(max(r*r-pairWidth*pairWidth/4, 0)))
	angle := math.Atan2(l.at[i].y-centre.y, l.at[i].x-centre.x)
	for n, k := range ring[:len(ring)-1] {
		angle += 2 * math.Asin(chords[n]/(2*r))
		l.at[k] = centre.plus(point{math.Cos(angle), math.Sin(angle)}, r)
	}
	for _, b := range branches {
		l.enclose(ring[b], ring[b+1])
	}
}

// radius returns that of the circle which the chords go round once.
func radius(chords []float64) float64 {
	low, high := 0.0, 0.0
	for _, c := range chords {
		low, high = max(low, c/2), high+c
	}
	for range 50 {
		r, angle := (low+high)/2, 0.0
		for _, c := range chords {
			angle += math.Asin(c / (2 * r))
		}
		if angle > math.Pi {
			low = r
		} else {
			high = r
		}
	}
	return high
}
