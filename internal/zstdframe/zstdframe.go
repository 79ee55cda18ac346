// Package zstdframe compresses pages, each as one zstd frame.
package zstdframe

import (
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/ixstore/ixstore/internal/pagebuf"
)

// maxExpanded bounds what one page may decompress to.
const maxExpanded = 32 << 20

// The pools hold coders for one call at a time, so that their memory follows
// the number of threads at work and not the number of processors. A coder that
// has no stream starts no goroutine, so it needs no Close.
var encoders, fastEncoders, quickReadEncoders, decoders sync.Pool

// Compress appends a frame to dst.
func Compress(dst, src []byte) ([]byte, error) { return compressWith(&encoders, dst, src) }

// CompressQuickly is Compress for a page that is soon thrown away, so that its size matters little.
func CompressQuickly(dst, src []byte) ([]byte, error) {
	return compressWith(&fastEncoders, dst, src, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithNoEntropyCompression(true))
}

// CompressText is Compress for a block of text, which a search for lines decodes by the
// thousand. A very repetitive one, such as source code, has few literals. Leaving them
// uncoded and seeking longer matches makes it a tenth larger, and a quarter quicker to decode.
func CompressText(src []byte) ([]byte, error) {
	// A sample tells which kind it is, for a tenth of the time that the whole would take.
	sample := src[len(src)*7/16 : len(src)*9/16]
	frame, err := Compress(pagebuf.New(len(src)), sample)
	if err == nil && len(frame) <= len(sample)*3/8 {
		frame, err = compressWith(&quickReadEncoders, frame[:0], src,
			zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithNoEntropyCompression(true))
		if err != nil || len(frame) <= len(src)*3/8 {
			return frame, err
		}
	}
	return Compress(frame[:0], src)
}

// compressWith takes an encoder from a pool, or makes one with some further options.
func compressWith(pool *sync.Pool, dst, src []byte, options ...zstd.EOption) ([]byte, error) {
	e, ok := pool.Get().(*zstd.Encoder)
	if !ok {
		var err error
		e, err = zstd.NewWriter(nil, append(options, zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false),
			zstd.WithWindowSize(1<<17), zstd.WithZeroFrames(true))...)
		if err != nil {
			return nil, err
		}
	}
	defer pool.Put(e)
	return e.EncodeAll(src, dst), nil
}

// Expand decompresses src, and takes no frame or several as readily as one, so
// callers check what they get. The result is appended to dst.
func Expand(dst, src []byte) ([]byte, error) {
	d, ok := decoders.Get().(*zstd.Decoder)
	if !ok {
		var err error
		if d, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxExpanded)); err != nil {
			return nil, err
		}
	}
	defer decoders.Put(d)
	return d.DecodeAll(src, dst)
}
