//go:build !linux

package main

import "context"

// startPrism leaves Prism to start with the first job.
func startPrism(context.Context) error {
	say("warning: Prism takes jobs from anyone who can reach this machine; block incoming connections while it runs")
	return nil
}
