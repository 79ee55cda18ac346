package main

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// From the SAM specification, section 1.4.
const (
	samUnmapped  = 0x4
	samReverse   = 0x10
	samSecondary = 0x100
	samNoQuality = 255
	samMaxName   = 254
	samMaxLength = 1<<31 - 1
)

// samHeld is how many of a read's hits wait while the best of them, which becomes
// the primary one, is not yet known.
const samHeld = 1 << 12

// samLetters maps a byte to the letter that SAM has for it.
var samLetters = func() (t [256]byte) {
	for i := range t {
		if t[i], _ = codec.DNA.Fold(byte(i)); codec.DNA.Check(t[i:i+1]) >= 0 || t[i] < 'A' {
			t[i] = 'N'
		}
	}
	return t
}()

// A samWriter writes a batch of reads in order, with or without hits.
type samWriter struct {
	out      *rows.Writer
	searcher *query.Searcher
	match    query.Match
	batch    *batch

	read    int // the one whose hits are coming
	held    []query.Hit
	written bool // its primary line

	name, letters, quality, field []byte // of that read; reused
	reversed                      bool
}

func (c *locateCommand) listSAM(ctx context.Context, s *query.Searcher) error {
	alphabet := s.Info().Alphabet
	if alphabet != 0 && alphabet != codec.DNA {
		return usagef("--output sam needs a store of DNA, and this one's alphabet is %s", alphabet)
	}
	w := &samWriter{out: c.out, searcher: s, match: c.match}
	if err := samHeader(c.out, s.Documents(ctx), c.warn); err != nil {
		return err
	}
	return c.eachBatch(ctx, &c.patterns, codec.DNA, func(b *batch) error {
		c.limit.begin(len(b.texts))
		w.batch, w.read = b, 0
		err := c.limit.eachHit(s.LocateAll(ctx, b.texts, c.match), func(hit *query.Hit) error {
			err := w.advance(ctx, hit.Pattern)
			if w.held = append(w.held, *hit); err == nil && len(w.held) == samHeld {
				return w.release(ctx)
			}
			return err
		})
		if err != nil {
			return err
		}
		return w.advance(ctx, len(b.texts))
	})
}

func samHeader(out io.Writer, docs iter.Seq2[query.Document, error], warn func(error)) error {
	fmt.Fprint(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
	var renamed, long bool
	for doc, err := range docs {
		if err != nil {
			return err
		}
		if doc.Len == 0 {
			continue // SAM has no empty references
		}
		name := appendReference(nil, doc.Name)
		if !renamed && string(name) != doc.Name {
			renamed = true
			warn(fmt.Errorf("some names are escaped for SAM, such as %.200q as %.200q", doc.Name, name))
		}
		if !long && doc.Len > samMaxLength {
			long = true
			warn(fmt.Errorf("%.200q is longer than the %d letters that SAM allows, so other programs may refuse the output", doc.Name, samMaxLength))
		}
		if _, err := fmt.Fprintf(out, "@SQ\tSN:%s\tLN:%d\n", name, doc.Len); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(out, "@PG\tID:ixctl\tPN:ixctl\tVN:%s\n", versionText())
	return err
}

// samForbidden marks the bytes that section 1.2.1 keeps out of a reference's name.
var samForbidden = func() (t [256]bool) {
	for c := range t {
		t[c] = c < '!' || c > '~' || strings.ContainsRune("\\,\"`'()[]{}<>", rune(c))
	}
	return t
}()

// appendReference writes %HH for a byte that SAM forbids, as the backslash is one
// of those. So that names stay distinct, it does the same for a % that would pass
// for such an escape.
func appendReference(dst []byte, name string) []byte {
	const hex = "0123456789ABCDEF"
	for i := range len(name) {
		c := name[i]
		if samForbidden[c] || i == 0 && (c == '*' || c == '=') ||
			c == '%' && i+2 < len(name) && strings.Trim(name[i+1:i+3], hex) == "" {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

// advance finishes all reads before the given one.
func (w *samWriter) advance(ctx context.Context, read int) error {
	for ; w.read < read; w.read, w.written = w.read+1, false {
		if err := w.release(ctx); err != nil {
			return err
		}
	}
	return nil
}

// release writes the held hits, or the line of a read that has none.
func (w *samWriter) release(ctx context.Context) error {
	primary := -1
	if !w.written {
		w.load()
		if len(w.held) == 0 {
			w.out.Verbatim(w.name)
			w.out.Int("", samUnmapped)
			w.out.Verbatim([]byte("*\t0\t0\t*"))
			w.sequence(false)
			return w.out.End()
		}
		primary = 0
		for i := range w.held {
			if w.held[i].Distance < w.held[primary].Distance {
				primary = i
			}
		}
	}
	for i := range w.held {
		if err := w.line(ctx, &w.held[i], i == primary); err != nil {
			return err
		}
	}
	w.held, w.written = w.held[:0], true
	return nil
}

// load puts the read into the letters that SAM allows.
func (w *samWriter) load() {
	text, e := w.batch.texts[w.read], &w.batch.entries[w.read]
	if w.name = append(w.name[:0], e.name...); e.name == "" {
		w.name = append(w.name, text...)
	}
	w.name = w.name[:min(len(w.name), samMaxName)]
	for i, c := range w.name {
		if c < '!' || c > '~' || c == '@' {
			w.name[i] = '_'
		}
	}
	w.letters, w.quality, w.reversed = append(w.letters[:0], text...), append(w.quality[:0], e.quality...), false
	for i, c := range text {
		w.letters[i] = samLetters[c]
	}
	if len(w.quality) != len(text) || slices.ContainsFunc(w.quality, func(c byte) bool { return c < '!' || c > '~' }) {
		w.quality = append(w.quality[:0], '*')
	}
}

// sequence adds the columns from RNEXT to QUAL.
func (w *samWriter) sequence(reverse bool) {
	if reverse != w.reversed {
		w.letters, w.reversed = query.ReverseComplement(w.letters), reverse
		slices.Reverse(w.quality)
	}
	w.out.Verbatim([]byte("*\t0\t0"))
	w.out.Verbatim(w.letters)
	w.out.Verbatim(w.quality)
}

func (w *samWriter) line(ctx context.Context, hit *query.Hit, primary bool) error {
	var flags int64
	if hit.Reverse {
		flags |= samReverse
	}
	if !primary {
		flags |= samSecondary
	}
	w.out.Verbatim(w.name)
	w.out.Int("", flags)
	w.field = appendReference(w.field[:0], hit.Document)
	w.out.Verbatim(w.field)
	w.out.Int("", hit.Start+1)
	w.out.Int("", samNoQuality)
	if w.match.Edits > 0 && hit.Distance > 0 {
		cigar, err := w.searcher.Cigar(ctx, w.batch.texts[w.read], *hit, w.match)
		if err != nil {
			return err
		}
		w.field = append(w.field[:0], cigar...)
	} else {
		w.field = append(strconv.AppendInt(w.field[:0], int64(len(w.letters)), 10), 'M')
	}
	w.out.Verbatim(w.field)
	w.sequence(hit.Reverse)
	distance := hit.Distance
	if slices.ContainsFunc(w.letters, ambiguous) {
		reference, err := w.searcher.Extract(ctx, hit.Document, hit.Start, hit.End)
		if err != nil {
			return err
		}
		distance = samDistance(w.field, w.letters, reference)
	}
	w.field = strconv.AppendInt(append(w.field[:0], "NM:i:"...), int64(distance), 10)
	w.out.Verbatim(w.field)
	return w.out.End()
}

var ambiguity = func() (t [256]bool) {
	for c := range t {
		t[c] = c != 'A' && c != 'C' && c != 'G' && c != 'T'
	}
	return t
}()

func ambiguous(letter byte) bool { return ambiguity[letter] }

// samDistance returns NM for an alignment. Unlike a search, SAM counts every
// ambiguous letter as a difference, even N against N.
func samDistance(cigar, read, reference []byte) (distance int) {
	n := 0
	for _, c := range cigar {
		switch c {
		case 'I':
			distance, read = distance+n, read[n:]
		case 'D':
			distance, reference = distance+n, reference[n:]
		case 'M':
			for i, letter := range read[:n] {
				if ambiguous(letter) || letter != samLetters[reference[i]] {
					distance++
				}
			}
			read, reference = read[n:], reference[n:]
		default:
			n = n*10 + int(c-'0')
			continue
		}
		n = 0
	}
	return distance
}
