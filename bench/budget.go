package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/dustin/go-humanize"
)

const (
	// peakAllowance is how far a process's resident memory may pass its budget.
	peakAllowance = 64 << 20
	// heapAllowance is how far above the budget ixctl sets the heap limit of a search.
	heapAllowance = 12 << 20
)

// budget is the memory that a step of ours gives ixstore, or 0 for the default.
// It is read from the step itself, so that no row can forget the check.
func (s *step) budget() (int64, error) {
	args := s.command(s.out)
	for i, arg := range args {
		size, named := strings.CutPrefix(arg, "--memory=")
		if arg == "--memory" && i+1 < len(args) {
			size = args[i+1]
			named = true
		}
		if named {
			budget, err := humanize.ParseBytes(size)
			return int64(budget), err
		}
	}
	if s.job == nil {
		return 0, nil
	}
	return s.job.budget()
}

// budget is the memory that a job gives its store, or 0 for the default.
func (j job) budget() (int64, error) {
	if j.Memory > 0 || j.CacheShare == 0 {
		return j.Memory, nil
	}
	size, err := diskBytes(j.Store)
	// The cache gets three quarters of a store's budget.
	return int64(float64(size) * j.CacheShare * 4 / 3), err
}

// limitHeap sets the heap limit of a job that has a budget. The limit makes room
// for the job's inputs, which it holds whole where ixctl would read them in batches.
func (j job) limitHeap(inputBytes int64) error {
	budget, err := j.budget()
	if err == nil && budget > 0 {
		debug.SetMemoryLimit(budget + heapAllowance + max(inputBytes, 0))
	}
	return err
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func (t timing) allowedPeak() int64 { return t.budget + peakAllowance }

func (t timing) overBudget() bool { return t.budget > 0 && t.PeakBytes > t.allowedPeak() }

// budgetNote gives the peak in the unit of the budget; the table's column is in MB.
func (t timing) budgetNote() string {
	if t.budget == 0 {
		return ""
	}
	note := fmt.Sprintf("peak %s at a budget of %s", mebibytes(t.PeakBytes), mebibytes(t.budget))
	if t.overBudget() {
		return "**" + note + "**"
	}
	return note
}

func mebibytes(n int64) string { return humanize.FtoaWithDigits(float64(n)/(1<<20), 1) + " MiB" }
