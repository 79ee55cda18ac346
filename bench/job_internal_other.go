//go:build othercommit

package main

import (
	"context"
	"errors"
)

// internalJobs is empty when the jobs are compiled against another commit.
var internalJobs map[string]plainJob

func (*bench) measureCommits(context.Context, row) ([]result, error) {
	return nil, errors.ErrUnsupported
}
