// Package rankselect answers rank, select and access queries over one page of
// a Burrows-Wheeler transform, and over plain bitvectors. It does no I/O.
//
// A [Page] is a wavelet tree with four-way nodes, shaped by a Huffman code of
// the page's own symbols. A DNA page is the case of a single node for the four
// bases; its separators and rare letters sit in a side list. A node is a run of
// 64-byte lines that hold their own counts, so a rank costs one cache miss a
// level: one for DNA, and about one and a half for English.
//
// Where the text is repetitive, the BWT has long runs of one symbol. A run-length page
// ([ShapeRuns]) has the same tree, but its lines hold runs, and are ranked without being expanded.
//
// A [Form] is a page without those counts, which is what goes to disk. [Pages]
// answers many queries at once and overlaps their cache misses, and in DNA takes many
// steps of a [Search] or [Walk] in one call.
package rankselect
