// Package builder adds documents to a store, deletes them and merges segments.
//
// A [Writer] holds the store's one write lock. Nothing that it does is visible
// until [Writer.Commit], which is atomic and durable. Input is streamed, and the
// writer stays within the store's memory budget: it sorts as much text as fits
// into a segment, and cuts a larger document into pieces that users never see.
//
// [Verify] checks a store, and [Writer.Repair] rebuilds a damaged index from its
// text. [Writer.Import] takes over another store's segments without sorting.
//
// Package [github.com/ixstore/ixstore/builder/corpus] reads documents from
// files.
package builder
