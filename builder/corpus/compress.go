package corpus

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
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
	case hasAt(head, 0, "\x1f\x8b\x08\x04") && hasAt(head, 12, "BC"):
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

// unpackers keeps a set of decompressors for each depth of nesting, because
// making one costs more than reading a small file.
type unpackers [maxNesting + 1]struct {
	in   *bufio.Reader
	gzip gzip.Reader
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
		src = &gzipMembers{in: u.in, z: &u.gzip}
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
		} else if b.r == b.w && b.end() != nil {
			err = b.err // not every decompressor passes it on
		}
		return damaged(f.source, kind, err)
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

var errNoEndMark = errors.New("its end mark is missing, so it may be truncated; if it is known to be whole, pipe it through gzip -dc")

// gzipMembers reads joined gzip files. Unlike gzip.Reader alone, it allows
// zeros between them, as tapes and tar leave, and knows how bgzip must end.
type gzipMembers struct {
	in     *bufio.Reader
	z      *gzip.Reader
	inside bool
	cut    bool // the last member was a bgzip block with data, not the empty end mark
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		if !g.inside {
			if err := g.nextMember(); err != nil {
				return 0, err
			}
		}
		n, err := g.z.Read(p)
		if n > 0 {
			g.cut = hasAt(g.z.Extra, 0, "BC\x02\x00")
		}
		if atEnd(err) {
			g.inside, err = false, nil
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

func (g *gzipMembers) nextMember() error {
	c, err := g.in.ReadByte()
	for err == nil && c == 0 {
		c, err = g.in.ReadByte()
	}
	if atEnd(err) && g.cut {
		return errNoEndMark
	}
	if err != nil {
		return err
	}
	_ = g.in.UnreadByte() // cannot fail after ReadByte
	if err := g.z.Reset(g.in); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	g.z.Multistream(false)
	g.inside, g.cut = true, false
	return nil
}

// openXZ checks for the footer's signature at the end, because xz.Reader takes
// a file that is cut between two blocks for a whole one.
func (s *session) openXZ(in *bufio.Reader, b *buffer) (io.Reader, error) {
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
