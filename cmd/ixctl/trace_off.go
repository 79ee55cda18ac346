//go:build !ixstore_trace

package main

func startTrace() (stop func()) { return func() {} }
