// Package bucket connects the package store to object storage without linking
// any client: a client's package registers its URL scheme here.
package bucket

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
)

var (
	// ErrMissing means that a blob or its bucket does not exist, or that a
	// range lies past the blob's end.
	ErrMissing = errors.New("not in the bucket")
	// ErrChanged means that the condition of Swap did not hold.
	ErrChanged = errors.New("changed meanwhile")
)

// A Bucket holds named blobs under one prefix. Its methods are safe for
// concurrent use, and retry within bounds.
type Bucket interface {
	// Get returns a whole blob of at most limit bytes, and its version.
	Get(ctx context.Context, name string, limit int64) (data []byte, version string, err error)
	// ReadAt fills p from a blob.
	ReadAt(ctx context.Context, name string, p []byte, offset int64) error
	// Put writes a blob, whole or not at all.
	Put(ctx context.Context, name string, data []byte) error
	// Swap is Put if the blob has the given version; "" stands for no blob.
	// Writing the same bytes again may leave the version as it is.
	Swap(ctx context.Context, name string, data []byte, version string) error
	// List returns the sizes of the blobs whose names start with prefix.
	List(ctx context.Context, prefix string) (map[string]int64, error)
	// Delete removes a blob, if there is one.
	Delete(ctx context.Context, name string) error
	// Close drops idle connections.
	Close()
}

// An Opener opens the bucket at a URL.
type Opener func(ctx context.Context, url string) (Bucket, error)

var openers sync.Map

// Register makes a URL scheme known.
func Register(scheme string, open Opener) { openers.Store(scheme, open) }

// IsURL reports whether a store's path is a URL. One letter is a Windows drive.
func IsURL(path string) bool {
	scheme, _, ok := strings.Cut(path, "://")
	return ok && len(scheme) > 1 && strings.Trim(strings.ToLower(scheme), "abcdefghijklmnopqrstuvwxyz0123456789+-") == ""
}

// Open opens the bucket at a URL.
func Open(ctx context.Context, url string) (Bucket, error) {
	scheme, _, _ := strings.Cut(url, "://")
	scheme = strings.ToLower(scheme)
	if open, ok := openers.Load(scheme); ok {
		return open.(Opener)(ctx, url)
	}
	if scheme == "s3" {
		return nil, fmt.Errorf(`%s: %w: the program must import _ "github.com/ixstore/ixstore/store/s3"`, url, errors.ErrUnsupported)
	}
	return nil, fmt.Errorf("%s: %w: a store is a directory or an s3:// URL", url, errors.ErrUnsupported)
}
