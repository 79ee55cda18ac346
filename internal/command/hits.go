package command

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ixstore/ixstore/internal/command/rows"
	"github.com/ixstore/ixstore/query"
)

func strandSign(reverse bool) string {
	if reverse {
		return "-"
	}
	return "+"
}

// passesForHeader reports whether bedtools would take a row that starts with a
// name for a header or a comment, and drop it. Its commands differ in what they
// drop, and this is the union.
func passesForHeader(name string) bool {
	if name == "" {
		return false
	}
	startsWith := func(word string) bool {
		return len(name) >= len(word) && strings.EqualFold(name[:len(word)], word)
	}
	switch name[0] {
	case '#', '>', '!':
		return true
	case 't', 'T':
		return startsWith("track")
	case 'b', 'B':
		return startsWith("browser")
	case 'v', 'V':
		return startsWith("visibility")
	case 'c', 'C':
		return strings.EqualFold(name, "chrom") || startsWith("chrom ") || startsWith("chr ")
	}
	return false
}

// bed starts a row with the six columns of BED.
func (a *App) bed(b *Batch, hit *query.Hit) {
	if !a.Out.JSON && passesForHeader(hit.Document) {
		escaped := fmt.Appendf(nil, `\x%02x`, hit.Document[0])
		a.Out.Verbatim(rows.AppendEscaped(escaped, hit.Document[1:]))
	} else {
		a.Out.String("document", hit.Document)
	}
	a.Out.Int("start", hit.Start)
	a.Out.Int("end", hit.End)
	b.label(a.Out, "pattern", hit.Pattern)
	a.Out.Int("distance", int64(hit.Distance))
	a.Out.String("strand", strandSign(hit.Reverse))
}

// A hitReader fetches what a row shows about a hit in a store, beyond its place.
type hitReader struct {
	*query.Snapshot
	circular bool
	// known spares a look-up for each hit, as the same documents keep coming.
	known map[uint64]query.Document
	bytes int

	strands strandReader
}

func (r *hitReader) document(hit *query.Hit) (query.Document, error) {
	const documentBytes, mostBytes = 128, 1 << 20
	if doc, ok := r.known[hit.DocumentID]; ok {
		return doc, nil
	}
	doc, err := r.Document(hit.Document)
	if err != nil {
		return doc, err
	}
	if r.known == nil || r.bytes > mostBytes {
		r.known, r.bytes = map[uint64]query.Document{}, 0
	}
	r.known[hit.DocumentID] = doc
	r.bytes += documentBytes + len(doc.Name) + len(doc.Metadata)
	return doc, nil
}

// letters returns a hit's letters and up to n on each side, all on its own strand.
// A side stops short of a UTF-8 character that it would split.
func (r *hitReader) letters(ctx context.Context, hit *query.Hit, n int64) (before, match, after []byte, err error) {
	doc, err := r.document(hit)
	if err != nil {
		return nil, nil, nil, err
	}
	// Only the bytes beyond a cut tell a split character from bytes that are no UTF-8.
	reach := n
	if n > 0 {
		reach += utf8.UTFMax - 1
	}
	left := min(reach, hit.Start)
	right := min(reach, doc.Len-hit.End)
	if r.circular {
		left = min(reach, doc.Len)
		right = left
	}
	text, err := extractRound(ctx, r.Snapshot, doc, hit.Start-left, hit.End+right)
	if err != nil {
		return nil, nil, nil, err
	}
	if hit.Reverse {
		left = right
		text, err = r.strands.reverseComplement(ctx, r.Snapshot, doc, text)
		if err != nil {
			return nil, nil, nil, err
		}
	}
	start := int(left)
	end := start + int(hit.End-hit.Start)
	_, from := characterAround(text, max(start-int(n), 0))
	to, _ := characterAround(text, min(end+int(n), len(text)))
	return text[min(from, start):start], text[start:end], text[end:max(to, end)], nil
}

// endHit ends a hit's row, in JSON with its document's metadata.
func (a *App) endHit(r *hitReader, hit *query.Hit) error {
	if a.Out.JSON {
		doc, err := r.document(hit)
		if err != nil {
			return err
		}
		a.Out.Value("metadata", doc.Metadata)
	}
	return a.Out.End()
}

// extractRound returns offsets [from, to) of a document, which starts again beyond each end.
func extractRound(ctx context.Context, s *query.Snapshot, doc query.Document, from, to int64) ([]byte, error) {
	if from >= 0 && to <= doc.Len || doc.Len == 0 {
		return s.Extract(ctx, doc.Name, from, to)
	}
	var text []byte
	for from < to {
		start := (from + doc.Len) % doc.Len
		part, err := s.Extract(ctx, doc.Name, start, min(start+to-from, doc.Len))
		if err != nil {
			return nil, err
		}
		text = append(text, part...)
		from += int64(len(part))
	}
	return text, nil
}
