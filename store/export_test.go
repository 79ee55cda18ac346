package store

import "testing"

// SetTableBytes makes parts span several tables at a small size.
func SetTableBytes(t *testing.T, n int) {
	old := tableBytes
	tableBytes = n
	t.Cleanup(func() { tableBytes = old })
}

// Marker returns the marker file of a format.
var Marker = marker
