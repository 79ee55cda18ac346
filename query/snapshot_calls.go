package query

import (
	"context"
	"iter"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/query/motif"
)

// Info is [Searcher.Info] on the snapshot's commit.
func (s *Snapshot) Info() Info {
	return info(s)
}

// Count is [Searcher.Count] on the snapshot's commit.
func (s *Snapshot) Count(ctx context.Context, pattern []byte, m Match) (int64, error) {
	return count(ctx, s, pattern, m)
}

// CountAll is [Searcher.CountAll] on the snapshot's commit.
func (s *Snapshot) CountAll(ctx context.Context, patterns [][]byte, m Match) ([]int64, error) {
	return countAll(ctx, s, patterns, m)
}

// Locate is [Searcher.Locate] on the snapshot's commit.
func (s *Snapshot) Locate(ctx context.Context, pattern []byte, m Match) iter.Seq2[Hit, error] {
	return locate(ctx, s, pattern, m)
}

// LocateAll is [Searcher.LocateAll] on the snapshot's commit.
func (s *Snapshot) LocateAll(ctx context.Context, patterns [][]byte, m Match) iter.Seq2[Hit, error] {
	return locateAll(ctx, s, patterns, m)
}

// Motifs is [Searcher.Motifs] on the snapshot's commit.
func (s *Snapshot) Motifs(ctx context.Context, motifs []*motif.Motif, m Match) iter.Seq2[Hit, error] {
	return locateMotifs(ctx, s, motifs, m)
}

// Cigar is [Searcher.Cigar] on the snapshot's commit.
func (s *Snapshot) Cigar(ctx context.Context, pattern []byte, hit Hit, m Match) (string, error) {
	return cigar(ctx, s, pattern, hit, m)
}

// MaximalMatches is [Searcher.MaximalMatches] on the snapshot's commit.
func (s *Snapshot) MaximalMatches(ctx context.Context, queries [][]byte, opts MaximalOptions) iter.Seq2[MaximalMatch, error] {
	return maximalMatches(ctx, s, queries, opts)
}

// Document is [Searcher.Document] on the snapshot's commit.
func (s *Snapshot) Document(name string) (Document, error) {
	return document(s, name)
}

// Documents is [Searcher.Documents] on the snapshot's commit.
func (s *Snapshot) Documents(ctx context.Context) iter.Seq2[Document, error] {
	return documents(ctx, s)
}

// DocumentsIn is [Searcher.DocumentsIn] on the snapshot's commit.
func (s *Snapshot) DocumentsIn(ctx context.Context, ids *roaring64.Bitmap) iter.Seq2[Document, error] {
	return documentsIn(ctx, s, ids)
}

// DocumentIDs is [Searcher.DocumentIDs] on the snapshot's commit.
func (s *Snapshot) DocumentIDs(ctx context.Context) (*roaring64.Bitmap, error) {
	return documentIDs(ctx, s)
}

// Containing is [Searcher.Containing] on the snapshot's commit.
func (s *Snapshot) Containing(ctx context.Context, pattern []byte, m Match) (*roaring64.Bitmap, error) {
	return containing(ctx, s, pattern, m)
}

// Extract is [Searcher.Extract] on the snapshot's commit.
func (s *Snapshot) Extract(ctx context.Context, name string, start, end int64) ([]byte, error) {
	return extract(ctx, s, name, start, end)
}
