package main

import (
	"fmt"
	"strings"
	"testing"
)

// One goroutine runs alone for a second. Then two run for two seconds while two more are ready.
func TestCoresAreEstimatedFromATrace(t *testing.T) {
	var events strings.Builder
	for _, e := range []struct {
		second, goroutine int
		state             string
	}{{1, 9, "Syscall"}, {1, 1, "Running"}, {2, 2, "Syscall"}, {2, 3, "Runnable"}, {2, 4, "Runnable"}, {4, 1, "NotExist"}} {
		fmt.Fprintf(&events, "M=7 P=0 G=1 StateTransition Time=%d GoID=%d Waiting->%s Reason=\"\"\nStack=\n", e.second*1e9, e.goroutine, e.state)
	}
	var got coreUse
	if err := got.addTrace(strings.NewReader(events.String())); err != nil || got != (coreUse{work: 5, span: 2}) {
		t.Errorf("got %+v and %v", got, err)
	}
}
