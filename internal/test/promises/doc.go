// Package promises holds the tests of what releases keep: the public API, the
// direction of imports, the stores that earlier releases wrote, and that no public
// call panics on a nil, zero or closed value.
package promises
