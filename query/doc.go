// Package query searches a store.
//
// A [Searcher] reads one commit, and only the pages that a search touches. It
// counts and locates patterns as a [Match] describes them: exactly, within
// mismatches or edits, or as regular expressions. It also finds structure motifs
// and maximal matches, and extracts text. A [Cursor] grows a word to either side,
// for searches of your own. A [Scanner] runs the same matching on plain text.
//
// Positions are 0-based, half-open byte offsets in a document. No hit crosses
// documents, overlapping hits all count, and a count equals the number of hits.
//
// # Caveats
//
// The calls that take many patterns are several times faster than a loop over
// the others. Hits stream within the store's memory budget, but [Searcher.Extract]
// and the sets of documents are as large as what they hold. A Searcher does not
// see a later commit until [Searcher.Refresh], and keeps the disk space of its
// own commit until then. A Refresh between two calls moves the second to another
// commit, so take a [Snapshot] for calls that belong together, such as locating a
// hit and extracting its text.
package query
