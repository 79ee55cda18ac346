// Package codec defines the bytes that a store keeps on disk: keys, pages,
// records, alphabet maps and the format version. docs/format.md describes the
// format as a whole.
//
// Every decoder checks what it reads. Damaged bytes give an error that wraps
// [ErrCorrupt], never a panic, and no decoder keeps a reference to its input.
// A nil or zero page is empty: its methods return zeros.
package codec
