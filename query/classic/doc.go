// Package classic holds the in-memory indexes of T. Schnattinger's thesis
// "Bidirektionale indexbasierte Suche in Texten" (Ulm 2010), for comparing
// their trade-offs on a text of your own. Section numbers refer to the thesis.
//
// [Kinds] lists the bidirectional indexes. Each is built from texts of any bytes,
// which it matches exactly. Its [Cursor] grows a word by a letter on either side,
// so that one motif search runs on all. [EnhancedSuffixArray] and [AffixArray]
// can be walked as trees. [ManberMyers] and [PsiSearch] find whole patterns.
//
// A separator follows each text and sorts before all letters. Rows and
// positions count from 0. An index keeps no reference to its texts, never
// changes, and is safe for concurrent use. A nil or zero index gives an error
// where a method has one, and is otherwise empty.
package classic
