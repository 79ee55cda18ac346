//go:build !amd64 || purego

package hypal

func kernels() []sieve { return nil }
