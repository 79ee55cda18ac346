package match

import (
	"github.com/ixstore/ixstore/internal/cost"
)

// A Seed is the rows [Lo, Lo+Width) of a string that is all or part of a possible hit.
type Seed struct {
	Lo, Width uint64
	Pattern   int32
	Segment   int32 // its number, which the search fills in
	Offset    int32 // where in the pattern the string starts
	Tag       Tag
}

// A Tag says what is known of a seed's rows, in few enough bits to sort with them:
//
//	+------------+---------------------------+
//	| strand (1) | distance or Unchecked (7) |
//	+------------+---------------------------+
type Tag uint8

// Unchecked is the distance of a seed whose rows must be checked in the text.
const Unchecked = 127

// NewTag takes a negative distance as [Unchecked].
func NewTag(strand Strand, distance int) Tag {
	return Tag(strand)<<7 | Tag(distance)&Unchecked
}

// Strand returns the strand on which the pattern may match.
func (t Tag) Strand() Strand { return Strand(t >> 7) }

// Distance returns the errors of a whole hit, or [Unchecked].
func (t Tag) Distance() int { return int(t & Unchecked) }

// A Seeding is what a search gives a batch to find seeds with.
type Seeding struct {
	// Allowances has the nanoseconds that each pattern may still spend in the index.
	// A pattern whose allowance is negative is not searched. Add may lower one, and
	// a kind sets it to [cost.Spent] to have the pattern scanned for.
	Allowances []float64
	Model      *cost.Model
	Threads    int
	// WaitingBytes is the memory of each thread for queries that wait for their pages.
	// It is 0 if the pages fit the cache.
	WaitingBytes int64
	// Counting says that only the number of hits is wanted.
	Counting bool
	// MayTrim allows seeds to be cut down to the limit on hits.
	MayTrim bool
	// Add takes a seed. It is not safe for concurrent use.
	Add func(Seed) error
}

// A Counter returns how often some short, exact strings occur on some strands, in
// all. A kind may use one while it compiles, to choose among possible seeds.
type Counter func(strings [][]byte, strands Strands) (int64, error)
