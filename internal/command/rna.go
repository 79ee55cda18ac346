package command

import (
	"bytes"
	"context"

	"github.com/ixstore/ixstore/query"
)

// A baseEvidence tells RNA from DNA. A document is RNA if it has a U and no T.
type baseEvidence struct{ hasT, hasU bool }

// add looks at more letters of the document.
func (e *baseEvidence) add(letters []byte) {
	e.hasT = e.hasT || hasBase(letters, 'T')
	if !e.hasT {
		e.hasU = e.hasU || hasBase(letters, 'U')
	}
}

// reverseComplement returns the other strand of some of the document's letters.
func (e *baseEvidence) reverseComplement(letters []byte) []byte {
	reversed := query.ReverseComplement(letters)
	if e.hasT || !e.hasU {
		return reversed
	}
	for i, letter := range reversed {
		switch letter {
		case 'T':
			reversed[i] = 'U'
		case 't':
			reversed[i] = 'u'
		}
	}
	return reversed
}

// hasBase looks for an upper-case letter in either case.
func hasBase(letters []byte, base byte) bool {
	const toLower = 'a' - 'A'
	return bytes.IndexByte(letters, base) >= 0 || bytes.IndexByte(letters, base+toLower) >= 0
}

// A strandReader gives the reverse strand of stored documents. Its zero value works.
type strandReader struct {
	known map[uint64]baseEvidence // by document ID
}

// reverseComplement returns the other strand of some letters of a document. The
// letters alone may not tell whether A pairs with T or U: GGCAA has neither.
func (r *strandReader) reverseComplement(ctx context.Context, s *query.Snapshot, doc query.Document, letters []byte) ([]byte, error) {
	const mostKnown = 1 << 14
	if hasBase(letters, 'T') || !hasBase(letters, 'A') {
		return query.ReverseComplement(letters), nil
	}
	evidence, ok := r.known[doc.ID]
	if !ok {
		var err error
		evidence, err = readEvidence(ctx, s, doc)
		if err != nil {
			return nil, err
		}
		if r.known == nil || len(r.known) == mostKnown {
			r.known = map[uint64]baseEvidence{}
		}
		r.known[doc.ID] = evidence
	}
	return evidence.reverseComplement(letters), nil
}

// readEvidence reads a document up to its first T. DNA has one early, so the
// steps start small.
func readEvidence(ctx context.Context, s *query.Snapshot, doc query.Document) (baseEvidence, error) {
	var evidence baseEvidence
	step := int64(256)
	for from := int64(0); from < doc.Len && !evidence.hasT; {
		to := min(from+step, doc.Len)
		letters, err := s.Extract(ctx, doc.Name, from, to)
		if err != nil {
			return evidence, err
		}
		evidence.add(letters)
		from = to
		step = min(2*step, ExtractBytes)
	}
	return evidence, nil
}
