// Package fm steps through the FM index of one segment.
//
// The index is the Burrows-Wheeler transform (BWT) of the text: for each suffix in
// sorted order, called a row, the symbol in front of it. Counting a symbol in the
// rows above a given one is a rank. A rank gives the LF mapping, which leads from a
// suffix to the one that is a letter longer. Everything here is made of that step:
//
//   - A backward search (search.go) maps both ends of an interval of rows by a
//     pattern's letters, from last to first, and ends with the rows that start with
//     the pattern.
//   - A walk (walk.go) maps one row by whatever symbol it finds there, and so goes
//     back through the text. Locating walks to a sampled row (locate.go).
//   - A bidirectional step (bidi.go) keeps a second interval in the BWT of the
//     reversed text, so that a word can grow at either end.
//
// One step waits for memory, or for a page from storage. So all of them take many
// queries at a time, and one driver (driver.go) decides which go together.
//
// The package does no I/O. It gets its pages from a [Pages].
package fm
