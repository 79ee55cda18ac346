package corpus

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
)

// A gzip file (RFC 1952) is a row of members, with numbers in little-endian order:
//
//	1f 8b 08 | flags | 6 bytes | the fields that are flagged | deflate data | CRC-32 | size
//
// The fields come in the order of these flags.
const (
	gzipExtra    = 0x04 // length (2 bytes) | subfields
	gzipName     = 0x08 // ends with a zero
	gzipComment  = 0x10 // the same
	gzipChecksum = 0x02 // 2 bytes
	gzipReserved = 0xe0
)

var errNoEndMark = errors.New("its end mark is missing, so it may be truncated; if it is known to be whole, pipe it through gzip -dc")

func isBGZF(extra []byte) bool { return len(subfield(extra, "BC")) == 2 }

// gzipMembers reads joined gzip files. Unlike gzip.Reader, it allows names and
// comments of any length and zeros between members, as tapes and tar leave. It
// also knows how bgzip must end.
type gzipMembers struct {
	in        *bufio.Reader
	inflater  io.Reader
	field     []byte
	sum, size uint32 // of the member so far
	inside    bool
	block     bool // the member is a bgzip block
}

func (g *gzipMembers) reset(in *bufio.Reader) {
	if g.inflater == nil {
		g.inflater = flate.NewReader(in)
	}
	g.in, g.inside, g.block = in, false, false
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		if !g.inside {
			if err := g.nextMember(); err != nil {
				return 0, err
			}
		}
		n, err := g.inflater.Read(p)
		g.sum, g.size = crc32.Update(g.sum, crc32.IEEETable, p[:n]), g.size+uint32(n)
		if atEnd(err) {
			g.inside, err = false, g.checkTrailer()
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
	if atEnd(err) && g.block && g.size > 0 { // the end mark is an empty block
		return errNoEndMark
	}
	if err != nil {
		return err
	}
	_ = g.in.UnreadByte() // cannot fail after ReadByte
	if err := g.readHeader(); atEnd(err) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	g.inside, g.sum, g.size = true, 0, 0
	return g.inflater.(flate.Resetter).Reset(g.in, nil)
}

// readField puts the next n bytes in g.field.
func (g *gzipMembers) readField(n int) error {
	g.field = slices.Grow(g.field[:0], n)[:n]
	_, err := io.ReadFull(g.in, g.field)
	return err
}

func (g *gzipMembers) readHeader() error {
	if err := g.readField(10); err != nil {
		return err
	}
	flags := g.field[3]
	if !hasAt(g.field, 0, "\x1f\x8b\x08") {
		return errors.New("what follows a member is no gzip header")
	} else if flags&gzipReserved != 0 { // they may stand for fields of unknown length
		return errors.New("a header has reserved flags")
	}
	if g.block = false; flags&gzipExtra != 0 {
		if err := g.readField(2); err != nil {
			return err
		}
		if err := g.readField(int(binary.LittleEndian.Uint16(g.field))); err != nil {
			return err
		}
		g.block = isBGZF(g.field)
	}
	for _, text := range [...]byte{gzipName, gzipComment} {
		for more := flags&text != 0; more; {
			_, err := g.in.ReadSlice(0)
			if more = errors.Is(err, bufio.ErrBufferFull); err != nil && !more {
				return err
			}
		}
	}
	if flags&gzipChecksum != 0 { // a reader may pass over it
		return g.readField(2)
	}
	return nil
}

func (g *gzipMembers) checkTrailer() error {
	err := g.readField(8)
	if atEnd(err) {
		return io.ErrUnexpectedEOF
	}
	if word := binary.LittleEndian.Uint32; err == nil && (word(g.field) != g.sum || word(g.field[4:]) != g.size) {
		return errors.New("checksum mismatch")
	}
	return err
}
