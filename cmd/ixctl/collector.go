package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// Settings of the garbage collector, as in GOGC, which overrides them all.
const (
	// latePercent puts the first collection at a heap of 48 MiB. Most commands end
	// before that, and would otherwise spend a third of their time collecting.
	latePercent  = 1200
	usualPercent = 100
	eagerPercent = 15
)

var collector struct {
	sync.Mutex
	started, eager bool
}

// collectLate puts off the first collection. A memory limit still holds.
func collectLate() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(latePercent)
		runtime.AddCleanup(new(*int), tuneCollector, &collector.started)
	}
}

// collectEagerly is for work that holds much memory with few pointers in it.
// Collecting is then cheaper than having the system map more.
func collectEagerly() { tuneCollector(&collector.eager) }

// tuneCollector notes that one of the collector's conditions has come true.
func tuneCollector(condition *bool) {
	collector.Lock()
	defer collector.Unlock()
	switch *condition = true; {
	case collector.started && collector.eager:
		debug.SetGCPercent(eagerPercent)
	case collector.started:
		debug.SetGCPercent(usualPercent)
	}
}
