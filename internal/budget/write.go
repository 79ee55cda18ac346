package budget

import (
	"cmp"
	"math"

	"github.com/ixstore/ixstore/codec"
)

const (
	// RowBytes is the memory that sorting takes for each row: 1 byte of text, up to 1.125 for its packed
	// copy, 4.5 in package suffixsort, and the rest for [Writer.SortHelperBytes].
	RowBytes = 7
	// pieceBytes is the memory that a piece takes while it waits to be sorted, apart
	// from its name, metadata and text.
	pieceBytes = 320
	// maxSortRows keeps the positions in a sort, and the offsets into its packed text, within 31 bits.
	maxSortRows = 7 << 28
	// maxUnindexedRows bounds what a later merge must rewrite to drop a few deleted documents.
	maxUnindexedRows = 1 << 31
	// NameEntryBytes is the memory that an entry of the name look-up takes.
	NameEntryBytes = 16
)

// A Writer is a store's budget as limits on the segments that are written. Sorting
// and merging never run at once, so their shares need not add up.
type Writer struct {
	SortBytes int64  // the most memory for one sort
	SortRows  uint64 // the most rows in one sort
	MergeRows uint64 // the most rows that come out of one merge
	// UnindexedRows is about the most rows that an add puts into an unindexed segment.
	UnindexedRows uint64
	// HostBytes is set only by tests, in place of [Merge.HostBytes].
	HostBytes int64
}

// NewWriter divides a budget for a store with the given settings. Tests fix sortRows,
// which is otherwise zero, as mergeRows is for no limit.
func NewWriter(total int64, s codec.Settings, sortRows, mergeRows uint64) Writer {
	unindexedRows := min(cmp.Or(2*sortRows, maxUnindexedRows), cmp.Or(mergeRows, maxUnindexedRows))
	if sortRows == 0 {
		sortRows = min(uint64(sortShare(total)/RowBytes), maxSortRows)
	}
	sortRows = max(sortRows, leastSortRows(s))
	// However small the budget, those rows fit beside one piece and its name.
	leastBytes := int64(sortRows)*RowBytes + codec.MaxNameLen + pieceBytes
	return Writer{
		SortBytes: max(sortShare(total), leastBytes),
		SortRows:  sortRows,
		MergeRows: cmp.Or(mergeRows, math.MaxUint64),

		UnindexedRows: max(unindexedRows, leastSortRows(s)),
	}
}

// sortShare is all but the eighth that is left to the reader of the input. Sorting
// reads few pages, so it can take the cache's share too.
func sortShare(total int64) int64 { return total / 8 * 7 }

// leastSortRows makes sure that a piece is much longer than what it repeats of the
// piece before it, so that cutting a document makes headway.
func leastSortRows(s codec.Settings) uint64 { return 4 * s.Overlap() }

// SortCost returns the memory that it takes to sort rows and their pieces. The
// labels, which are the bytes of names and metadata, lie in buffers that double.
func (w Writer) SortCost(rows, pieces, labels uint64) int64 {
	return int64(rows)*RowBytes + int64(pieces)*pieceBytes + 2*int64(labels)
}

// ChunkBytes returns the memory for the next sort, while the writers of other stores
// hold some of the budget. It is never too little for a few pages of text beside the
// labels of the document that is being read.
func (w Writer) ChunkBytes(s codec.Settings, takenByOthers int64, labels uint64) int64 {
	least := w.SortCost(leastSortRows(s), 1, labels)
	return min(max(w.SortBytes-takenByOthers, least), w.SortBytes)
}

// ChunkReservation returns what to reserve for a growing chunk. It is a little ahead
// of the cost, so that the cache is not asked after every read.
func ChunkReservation(cost int64) int64 { return cost + cost/16 }

// SorterRows returns the length of the arrays for sorting some rows. The next chunk
// may be a little longer, and should not need new memory.
func (w Writer) SorterRows(rows int) int { return max(rows, min(rows+rows/8, int(w.SortRows))) }

// Metadata returns the most metadata that one document may have. It cannot be cut
// into pieces, and must leave most of a sort to the text.
func (w Writer) Metadata() int64 { return min(w.SortBytes/8, codec.MaxMetadataLen) }

// ImportBatchFull reports whether an import has gathered enough names to look them
// up. It leaves half of the memory to the pages that the look-up reads. The limit on
// their number makes the batches small wherever the sorts are.
func (w Writer) ImportBatchFull(pieces, labels uint64) bool {
	return pieces >= w.SortRows/16 || w.SortCost(0, pieces, labels) >= w.SortBytes/2
}

// ImportNamePasses returns in how many passes an import sorts the new names of some
// pieces, and how many entries a pass needs room for. A pass takes a quarter of the
// memory, for the document table is read meanwhile. Hashes do not fall quite evenly,
// so the room is an eighth above the mean.
func (w Writer) ImportNamePasses(pieces uint64) (passes, entries uint64) {
	perPass := min(uint64(w.SortBytes/4/NameEntryBytes), w.SortRows/4)
	passes = pieces/perPass + 1
	return passes, pieces / passes * 9 / 8
}

// A Merge is the memory of a merge that does not sort, which has the share of a sort. It spends
// that in phases: on the text, then on hosts, and then on the output.
type Merge struct {
	TextBytes   int64 // the text that a store without one walks for at once
	HostBytes   int64 // a BWT and a counter for each of its rows
	LaneBytes   int64 // the text that is being ranked in that
	BatchBytes  int64 // the ranks that wait to be counted
	OpenBytes   int64 // a page of each input whose rows are being read, for one direction
	DropBytes   int64 // the deleted rows
	AnchorBytes int64 // the anchors that are put in order at once
}

// Merge divides the memory for a merge, while the writers of other stores hold some of the budget.
func (w Writer) Merge(takenByOthers int64) Merge {
	free := max(w.SortBytes-takenByOthers, w.SortBytes/8)
	m := Merge{
		TextBytes: max(free/8, 256<<10), HostBytes: free / 16 * 15, LaneBytes: free / 64, BatchBytes: free / 64 * 3,
		// With fewer pages than that, even a host would have to be copied to be read.
		OpenBytes: max(free/8, 4<<20), DropBytes: free / 4, AnchorBytes: free / 8,
	}
	if w.HostBytes > 0 {
		m.HostBytes = w.HostBytes
		m.OpenBytes = 8 * w.HostBytes
		m.DropBytes = w.HostBytes / 4
		m.AnchorBytes = w.HostBytes / 16
	}
	return m
}

// MergeInputs returns how many segments one merge may hold open. Each takes about 25 KiB, and the
// first 256 count as part of the program's own memory.
func (w Writer) MergeInputs() int { return 256 + int(w.SortBytes/32/(25<<10)) }

// Background returns the part of a budget for a merge that runs beside commits.
func Background(total int64) int64 { return total / 2 }

// VerifyStretches returns the memory in which a deep check keeps the fingerprints of
// stretches of text. It is small, for the walks need the cache more, and fewer
// stretches only make each one longer. But there should be one for each of the lanes.
func VerifyStretches(total, lanes int64) int64 { return max(total/16, lanes/3) }

// VerifyHelpers returns the memory for the threads that help to check a segment's pages.
func VerifyHelpers(total int64) int64 { return max(total/8, 2<<20) }

// VerifyRows returns the memory in which a deep check gathers the rows of deleted pieces.
func VerifyRows(total int64) int64 { return total / 8 }

// VerifyLocateRows returns how many rows each thread of a deep check locates at
// once. At some tens of bytes a row, a batch takes a few hundredths of the budget.
func VerifyLocateRows(total int64) int { return int(min(total>>11, 1<<18)) }

// Uploads returns how many chunks a backup sends to a bucket at once. Each is held
// in memory, and together they take an eighth of the budget, so searches can go on.
func Uploads(total, chunkBytes int64) int {
	const most = 8
	return int(min(max(total/(8*chunkBytes), 1), most))
}

// OpenSegment returns the memory of an unindexed segment that is still growing, for its name
// look-up and for the writer's table of its names.
func OpenSegment(pieces, nameBytes uint64) int64 {
	const openPieceBytes = 96
	return int64(pieces)*openPieceBytes + int64(nameBytes)
}

// UnindexedFull reports whether a growing unindexed segment must end. Its memory has a fixed
// limit too, so that a large budget does not make a small task take much memory.
func (w Writer) UnindexedFull(rows uint64, bytes int64) bool {
	return rows >= w.UnindexedRows || bytes > min(w.SortBytes/2, 256<<20)
}

// UnindexedChunkRows returns how much text gathers before it goes into an unindexed segment.
// Little is best, for it stays in the processor's cache. But each chunk's names are looked up in the
// whole store, so a chunk should be at least as large as the store's pages of names, to be worth
// reading them.
func (w Writer) UnindexedChunkRows(s codec.Settings, storedPieces uint64) uint64 {
	return min(max(4*leastSortRows(s), storedPieces*NameEntryBytes), w.SortRows)
}

// HelperBytes returns the memory for the blocks of text that other threads are working on.
func (w Writer) HelperBytes() int64 { return w.SortBytes / 8 }

// SortHelperBytes returns the memory for the threads that encode the pages of a sort or a merge. Even
// under a small budget, a few pages may be under way.
func (w Writer) SortHelperBytes() int64 { return max(w.SortBytes/20, 2<<20) }

// SpareInSort returns what a sort of some rows leaves of their [RowBytes], if its packed copy of the text has the given size.
func SpareInSort(rows, packedBytes int) int64 { return int64(rows + rows/8 - packedBytes) }
