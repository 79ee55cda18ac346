//go:build othercommit

package main

// internalJobs is empty when the jobs are compiled against another commit.
var internalJobs map[string]plainJob
