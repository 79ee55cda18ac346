package store

// Marker returns the marker file of a format.
var Marker = marker
