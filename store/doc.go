// Package store keeps an index on disk: a catalog, and immutable objects made
// of pages, in a Pebble database. It knows nothing of what the pages hold.
//
// [Open] returns a [Store], to hand to the packages builder and query. It has
// one writer at a time and any number of readers, in this process or others.
// Readers and the writer never wait for each other.
//
// A program that imports the package store/s3 can also back up to an s3:// URL,
// and open one for reading.
//
// # Caveats
//
// The file system must have working file locks. The space of dropped objects
// is freed by a writer, so what a searcher holds back returns when a writer
// next starts, commits or ends. Copying the files of a store that is being
// written does not give a store; use [Store.Backup].
package store
