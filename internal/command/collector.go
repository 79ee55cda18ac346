package command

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

// lowest is the least setting so far, or 0 while latePercent holds.
var lowest struct {
	sync.Mutex
	value int
}

// collectLate puts off the first collection. A memory limit still holds.
func collectLate() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(latePercent)
		runtime.AddCleanup(new(*int), lowerPercent, usualPercent)
	}
}

// CollectEagerly is for work that holds much memory with few pointers in it.
// Collecting is then cheaper than having the system map more.
func CollectEagerly() {
	if os.Getenv("GOGC") == "" {
		lowerPercent(eagerPercent)
	}
}

// collectEagerlyLater is for work that may be short. It takes effect with the first
// collection.
func collectEagerlyLater() {
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new(*int), lowerPercent, eagerPercent)
	}
}

func lowerPercent(to int) {
	lowest.Lock()
	defer lowest.Unlock()
	if lowest.value == 0 || to < lowest.value {
		lowest.value = to
		debug.SetGCPercent(to)
	}
}
