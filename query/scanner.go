package query

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query/motif"
)

// A Scanner finds patterns in text that is in no store. It gives the hits that a
// [Searcher] would. It is not safe for concurrent use.
type Scanner struct {
	alphabet codec.Alphabet
	on       strands
	quota    *quota

	// One of these two is set.
	matcher matcher
	regexes *regexMatcher

	before, after int
	buf           []byte
}

// scannerCapacity is how many hits a Scanner may hold, and scannerHeld how much
// of a document for regular expressions.
const (
	scannerCapacity = 1 << 17
	scannerHeld     = 8 << 20
)

// NewScanner prepares patterns for texts in an alphabet, which is [codec.Bytes]
// if zero. The limit of m counts over all texts, and its Via is ignored.
func NewScanner(a codec.Alphabet, patterns [][]byte, m Match) (*Scanner, error) {
	if a == 0 {
		a = codec.Bytes
	} else if a > codec.Protein {
		return nil, fmt.Errorf("%w: unknown %v", ErrOptions, a)
	}
	if err := m.checkAll(a, patterns); err != nil {
		return nil, err
	}
	if !m.Regex {
		return newScanner(a, len(patterns), m, newWords(a, patterns, m).matcher(scannerCapacity)), nil
	}
	all, err := compileRegexes(a, patterns, m)
	if err != nil {
		return nil, err
	}
	s := newScanner(a, len(patterns), m, nil)
	s.regexes = &regexMatcher{all: all, most: scannerCapacity}
	s.regexes.choose(0, len(all))
	return s, nil
}

// NewMotifScanner is [NewScanner] for motifs in DNA; see [Searcher.Motifs].
func NewMotifScanner(list []*motif.Motif, m Match) (*Scanner, error) {
	if _, err := compileMotifs(codec.DNA, list, m); err != nil {
		return nil, err
	}
	return newScanner(codec.DNA, len(list), m, motifs{slices.Clone(list), m.Strand.set(), m}.matcher(scannerCapacity)), nil
}

func newScanner(a codec.Alphabet, patterns int, m Match, matcher matcher) *Scanner {
	s := &Scanner{alphabet: a, on: m.Strand.set(), quota: newQuota(patterns, m.Limit), matcher: matcher}
	if matcher != nil {
		s.before, s.after, _ = matcher.choose(0, patterns, true)
	}
	return s
}

// Locate yields the hits in one document, by start. Their DocumentID is 0. For regular
// expressions, a text of over 8 MiB goes through a temporary file. Once each pattern has
// reached the limit, no more text is read.
func (s *Scanner) Locate(ctx context.Context, name string, text io.Reader) iter.Seq2[Hit, error] {
	return iterate(func(emit func(Hit) error) error {
		switch {
		case s == nil || s.alphabet == 0:
			return fmt.Errorf("%w: the scanner does not come from NewScanner", ErrOptions)
		case ctx == nil:
			return errNilContext
		case text == nil:
			return fmt.Errorf("%w: the text is nil", ErrOptions)
		case s.quota.met():
			return nil
		}
		limited := s.quota.limit(emit)
		s.buf = s.buf[:0]
		if s.regexes != nil {
			return unlessEnough(s.scanWhole(ctx, name, text, limited))
		}
		return unlessEnough(s.scanWindows(ctx, name, text, limited))
	})
}

// fill reads until buf has n canonical letters, and reports whether the text ended first.
func (s *Scanner) fill(ctx context.Context, text io.Reader, n int) (ended bool, err error) {
	for len(s.buf) < n && err == nil {
		if err = ctx.Err(); err != nil {
			break
		}
		have, read := len(s.buf), 0
		s.buf = slices.Grow(s.buf, min(n-have, max(have, 4096)))
		read, err = text.Read(s.buf[have:min(cap(s.buf), n)])
		if s.buf = s.buf[:have+read]; s.alphabet != codec.Bytes {
			canonical[s.alphabet].appendTo(s.buf[:have], s.buf[have:])
		}
	}
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	return false, err
}

func (s *Scanner) scanWindows(ctx context.Context, name string, text io.Reader, emit func(Hit) error) error {
	w := window{name: name, on: s.on}
	for {
		ended, err := s.fill(ctx, text, w.from+max(windowLen, 4*s.after)+s.after)
		if err != nil {
			return err
		}
		if w.letters, w.to = s.buf, len(s.buf); !ended {
			w.to -= s.after
		}
		if err := s.matcher.match(ctx, &w, emit); err != nil || ended {
			return err
		}
		drop := w.to - s.before
		s.buf = s.buf[:copy(s.buf, s.buf[drop:])]
		w.offset, w.from = w.offset+int64(drop), s.before
	}
}

func (s *Scanner) scanWhole(ctx context.Context, name string, text io.Reader, emit func(Hit) error) error {
	ended, err := s.fill(ctx, text, scannerHeld)
	if err != nil {
		return err
	}
	t := &regexText{window: window{name: name}, ReaderAt: bytes.NewReader(s.buf), size: int64(len(s.buf))}
	if ended {
		return s.regexes.match(ctx, t, emit)
	}
	spool, err := os.CreateTemp("", "ixstore-scan-")
	if err != nil {
		return err
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	if os.Remove(spool.Name()) != nil {
		defer os.Remove(spool.Name())
	}
	defer spool.Close()
	for t.ReaderAt = spool; ; t.size += int64(len(s.buf)) {
		if _, err := spool.Write(s.buf); err != nil {
			return err
		}
		if ended {
			return s.regexes.match(ctx, t, emit)
		}
		s.buf = s.buf[:0]
		if ended, err = s.fill(ctx, text, scannerHeld); err != nil {
			return err
		}
	}
}
