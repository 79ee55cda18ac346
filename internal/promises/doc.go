// Package promises holds the tests of what releases keep: the public API, the
// direction of imports, and the stores that earlier releases wrote.
package promises
