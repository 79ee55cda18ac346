// Package budget divides a store's memory budget among its uses.
package budget

// Cache returns the bytes of a budget that hold decoded pages.
func Cache(total int64) int64 { return total / 4 * 3 }
