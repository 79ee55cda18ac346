package part

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A textScan is one pass over the letters of all pieces. It counts them, and checks the separators. For
// a deep verification it also takes the fingerprint of each piece. Helpers do that for one range of
// the text at a time.
type textScan struct {
	audit   *Audit
	ranges  parallel.Pipeline[textRange]
	pending []textRun // the runs of the next range

	counts [256]uint64
	piece  fingerprint.Text // of the runs of the current piece so far
	err    error
}

// A textRun is the positions [from, to) of one piece, with its separator if isLast is set.
type textRun struct {
	piece, from, to uint64
	isLast          bool
	fingerprint     fingerprint.Text
}

// A textRange is some runs that follow each other in the text.
type textRange struct {
	runs    []textRun
	letters []byte
	counts  [256]uint64
	err     error
}

// A range ends once it has this many letters or runs. So it has less than twice as many letters.
const rangeLetters, rangeRuns = 128 << 10, 2 << 10

func newTextScan(a *Audit) *textScan {
	s := &textScan{audit: a}
	s.ranges = parallel.Pipeline[textRange]{Pool: a.Pool, Work: s.read, Use: s.add}
	return s
}

func (s *textScan) addPiece(ctx context.Context, index uint64, p *codec.Piece) error {
	for from, end := p.Start, p.End()+1; from < end; from += rangeLetters {
		if err := cmp.Or(s.err, ctx.Err()); err != nil {
			return err
		}
		if n := len(s.pending); n > 0 && (n == rangeRuns || from != s.pending[n-1].to || from-s.pending[0].from >= rangeLetters) {
			s.startRange()
		}
		to := min(from+rangeLetters, end)
		s.pending = append(s.pending, textRun{piece: index, from: from, to: to, isLast: to == end})
	}
	return nil
}

func (s *textScan) startRange() {
	s.ranges.Add(func(r *textRange) { r.runs, s.pending = s.pending, r.runs[:0] })
}

// finish returns the first error, once all ranges are done.
func (s *textScan) finish() error {
	if len(s.pending) > 0 {
		s.startRange()
	}
	s.ranges.Finish()
	return s.err
}

func (s *textScan) read(r *textRange) {
	a, start := s.audit, r.runs[0].from
	if r.letters, r.err = a.Segment.AppendCanonical(r.letters[:0], start, r.runs[len(r.runs)-1].to); r.err != nil {
		return
	}
	clear(r.counts[:])
	for i, run := range r.runs {
		letters := r.letters[run.from-start : run.to-start]
		if run.isLast {
			last := len(letters) - 1
			a.Require(letters[last] == 0, codec.PartText, "its text has no separator where a piece ends")
			letters = letters[:last]
		}
		for _, letter := range letters {
			r.counts[letter]++
		}
		if a.Deep {
			for _, letter := range letters {
				run.fingerprint.Append(letter)
			}
			r.runs[i] = run
		}
	}
}

func (s *textScan) add(r *textRange) {
	if s.err = cmp.Or(s.err, r.err); s.err != nil {
		return
	}
	for letter, n := range r.counts {
		s.counts[letter] += n
	}
	for _, run := range r.runs {
		if s.piece.Length == 0 {
			s.piece = run.fingerprint
		} else {
			s.piece = fingerprint.Concat(s.piece, run.fingerprint)
		}
		if run.isLast {
			s.audit.text.pieces.Add(run.piece, s.piece.Value)
			s.piece = fingerprint.Text{}
		}
	}
}
