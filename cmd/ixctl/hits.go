package main

import (
	"context"
	"strings"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"
	"github.com/ixstore/ixstore/query"
)

func strandSign(reverse bool) string {
	if reverse {
		return "-"
	}
	return "+"
}

// bed starts a row with the six columns of BED.
func (a *app) bed(b *batch, hit *query.Hit) {
	if rest, comment := strings.CutPrefix(hit.Document, "#"); comment && !a.out.JSON {
		a.out.Verbatim(rows.AppendEscaped([]byte(`\x23`), rest)) // BED would take the row for a comment
	} else {
		a.out.String("document", hit.Document)
	}
	a.out.Int("start", hit.Start)
	a.out.Int("end", hit.End)
	b.label(a.out, "pattern", hit.Pattern)
	a.out.Int("distance", int64(hit.Distance))
	a.out.String("strand", strandSign(hit.Reverse))
}

// A hitReader fetches what a row shows about a hit in a store, beyond its place.
type hitReader struct {
	*query.Searcher
	// known spares a look-up for each hit, as the same documents keep coming.
	known map[uint64]query.Document
	bytes int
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
func (r *hitReader) letters(ctx context.Context, hit *query.Hit, n int64) (before, match, after []byte, err error) {
	doc, err := r.document(hit)
	if err != nil {
		return nil, nil, nil, err
	}
	left, right := min(n, hit.Start), min(n, doc.Len-hit.End)
	text, err := r.Extract(ctx, hit.Document, hit.Start-left, hit.End+right)
	if err != nil {
		return nil, nil, nil, err
	}
	if hit.Reverse {
		text, left = query.ReverseComplement(text), right
	}
	end := left + hit.End - hit.Start
	return text[:left], text[left:end], text[end:], nil
}

// endHit ends a hit's row, in JSON with its document's metadata.
func (a *app) endHit(r *hitReader, hit *query.Hit) error {
	if a.out.JSON {
		doc, err := r.document(hit)
		if err != nil {
			return err
		}
		a.out.Value("metadata", doc.Metadata)
	}
	return a.out.End()
}
