package corpus

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

func hasAt(p []byte, at int, s string) bool {
	return len(p) >= at+len(s) && string(p[at:at+len(s)]) == s
}

// compressionOf names the compression whose signature starts head.
func compressionOf(head []byte) string {
	switch {
	case hasAt(head, 0, "\x1f\x8b\x08\x04") && len(head) > 12 &&
		isBGZF(head[12:min(len(head), 12+int(binary.LittleEndian.Uint16(head[10:])))]):
		return "bgzip"
	case hasAt(head, 0, "\x1f\x8b\x08"):
		return "gzip"
	case hasAt(head, 0, "\x28\xb5\x2f\xfd"), hasAt(head, 1, "\x2a\x4d\x18") && head[0]>>4 == 5: // or a skippable frame
		return "zstd"
	case hasAt(head, 0, "\xfd7zXZ\x00"):
		return "xz"
	case hasAt(head, 0, "BZh") && (hasAt(head, 4, "1AY&SY") || hasAt(head, 4, "\x17\x72\x45\x38\x50\x90")):
		return "bzip2"
	}
	return ""
}

// subfield returns the data of the first subfield with a tag. The extra fields
// of gzip and zip are both lists of: tag (2 bytes) | length (2 bytes) | data.
func subfield(extra []byte, tag string) []byte {
	for len(extra) >= 4 {
		end := 4 + int(binary.LittleEndian.Uint16(extra[2:]))
		if end > len(extra) {
			break
		}
		if hasAt(extra, 0, tag) {
			return extra[4:end]
		}
		extra = extra[end:]
	}
	return nil
}

// unpackers keeps a set of decompressors for each depth of nesting, because
// making one costs more than reading a small file.
type unpackers [maxNesting + 1]struct {
	in   *bufio.Reader
	gzip gzipMembers
	zstd *zstd.Decoder
}

func (u *unpackers) close() {
	for i := range u {
		if u[i].zstd != nil {
			u[i].zstd.Close()
		}
	}
}

func (s *session) maxWindow() int64 { return max(s.maxHeld, minWindow) }

func (s *session) decompress(f file, b *buffer, kind string) error {
	u := &s.unpacker[f.depth]
	if u.in == nil {
		u.in = bufio.NewReaderSize(nil, sampleSize)
	}
	u.in.Reset(b)
	var src io.Reader
	var err error
	switch kind {
	case "gzip", "bgzip":
		u.gzip.reset(u.in)
		src = &u.gzip
	case "bzip2":
		src = bzip2.NewReader(u.in)
	case "xz":
		src, err = s.openXZ(u.in, b)
	case "zstd":
		if u.zstd == nil {
			u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
				zstd.WithDecoderMaxWindow(uint64(s.maxWindow())), zstd.WithDecoderMaxMemory(uint64(s.maxWindow())))
		}
		if err == nil {
			src, err = u.zstd, u.zstd.Reset(u.in)
		}
	}
	explain := func(err error) error {
		_, wide := errors.AsType[*lzma.ErrDictSize](err)
		if wide || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
			err = fmt.Errorf("the %s window is %w of %d bytes; raise --memory, or decompress the file first", kind, ErrLimit, s.maxWindow())
		} else if errors.Is(err, zstd.ErrUnknownDictionary) {
			err = unsupported("zstd with a dictionary")
		} else if b.r == b.w && b.end() != nil {
			err = b.err // not every decompressor passes it on
		}
		return damaged(f, kind, err)
	}
	if err != nil {
		return explain(err)
	}
	return s.readFile(f, readerFunc(func(p []byte) (int, error) {
		n, err := src.Read(p)
		if err != nil && (!atEnd(err) || b.end() != nil) {
			err = explain(err)
		}
		return n, err
	}))
}

// openXZ checks for the footer's signature at the end, because xz.Reader takes
// a file that is cut between two blocks for a whole one.
func (s *session) openXZ(in *bufio.Reader, b *buffer) (io.Reader, error) {
	// After the stream's header, the first block's has its size and its number of filters.
	if head := b.unread(); len(head) > 13 && head[12] != 0 && head[13]&3 != 0 {
		return nil, unsupported("xz with a filter besides LZMA2")
	}
	var last byte
	var tail [2]byte // the last bytes before any padding
	in.Reset(readerFunc(func(p []byte) (int, error) {
		n, err := b.Read(p)
		if k := len(bytes.TrimRight(p[:n], "\x00")); k > 1 {
			tail = [2]byte(p[k-2:])
		} else if k == 1 {
			tail = [2]byte{last, p[0]}
		}
		if n > 0 {
			last = p[n-1]
		}
		return n, err
	}))
	z, err := xz.ReaderConfig{DictCap: int(s.maxWindow())}.NewReader(in)
	return readerFunc(func(p []byte) (int, error) {
		n, err := z.Read(p)
		if atEnd(err) && string(tail[:]) != "YZ" {
			err = io.ErrUnexpectedEOF
		}
		return n, err
	}), err
}
