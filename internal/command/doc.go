// Package command has the commands of ixctl that only read, and what all its commands share: flags,
// rows, messages and the opening of a store. Package server runs the same commands for requests
// (request.go), so a route and its command cannot differ.
//
// Like the rest of ixctl, it uses the public API alone.
package command
