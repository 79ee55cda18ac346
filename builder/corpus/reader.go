package corpus

import (
	"context"
	"errors"
	"iter"

	"github.com/ixstore/ixstore/codec"
)

// A Reader reads the documents of several inputs in order.
type Reader struct{}

// Open checks that every input exists.
func Open(inputs []string, opts Options) (*Reader, error) { return nil, errors.ErrUnsupported }

// Alphabet detects the alphabet without consuming input.
func (r *Reader) Alphabet(ctx context.Context) (codec.Alphabet, error) {
	return 0, errors.ErrUnsupported
}

// Documents yields the documents.
func (r *Reader) Documents(ctx context.Context) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) { yield(Document{}, errors.ErrUnsupported) }
}

// Size returns the total of input bytes, or -1.
func (r *Reader) Size() int64 { return -1 }

// Summary says what has been read so far.
func (r *Reader) Summary() Summary { return Summary{} }

// Close releases the open file.
func (r *Reader) Close() error { return nil }

// Patterns yields the patterns of a file.
func Patterns(ctx context.Context, path string, opts Options) iter.Seq2[Pattern, error] {
	return func(yield func(Pattern, error) bool) { yield(Pattern{}, errors.ErrUnsupported) }
}

// Regions yields the rows of a BED file.
func Regions(ctx context.Context, path string, opts Options) iter.Seq2[Region, error] {
	return func(yield func(Region, error) bool) { yield(Region{}, errors.ErrUnsupported) }
}
