//go:build ixstore_trace

package main

import (
	"log"
	"os"
	"runtime/trace"
)

// startTrace writes an execution trace to the file that $IXSTORE_TRACE names. The benchmarks build
// ixctl with this file, to estimate how many cores a command can use.
func startTrace() (stop func()) {
	f, err := os.Create(os.Getenv("IXSTORE_TRACE"))
	if err == nil {
		err = trace.Start(f)
	}
	if err != nil {
		log.Fatal(err)
	}
	return trace.Stop
}
