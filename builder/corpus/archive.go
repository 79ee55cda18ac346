package corpus

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"golang.org/x/text/encoding/charmap"
)

const tarBlock = 512

// The types of GNU tar's own members.
const (
	tarListing   = 'D' // a directory, with the names in it as its data
	tarContinued = 'M' // the rest of a file from the volume before
	tarLabel     = 'V'
)

// archiveOf names the kind of archive that starts with head.
func archiveOf(head []byte) string {
	// A zip file that was to be split, and proved small enough, has a mark first.
	if hasAt(head, 0, "PK\x03\x04") || hasAt(head, 0, "PK\x05\x06") || hasAt(head, 0, "PK00PK\x03\x04") || hasAt(head, 0, "PK\x07\x08PK\x03\x04") {
		return "zip"
	}
	// Old tar files have no signature, but all have a checksum, some of signed bytes.
	if len(head) < tarBlock || bytes.IndexByte(head[:tarBlock], 0) < 0 {
		return ""
	}
	want, err := strconv.ParseInt(string(bytes.Trim(head[148:156], " \x00")), 8, 32)
	sum, signed := int64(8*' '), int64(8*' ')
	for i, c := range head[:tarBlock] {
		if i < 148 || i >= 156 {
			sum, signed = sum+int64(c), signed+int64(int8(c))
		}
	}
	if err == nil && (sum == want || signed == want) || hasAt(head, 257, "ustar\x0000") || hasAt(head, 257, "ustar  \x00") {
		return "tar"
	}
	return ""
}

func namedAsArchive(name string) bool {
	switch extension(name) {
	case ".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst":
		return true
	}
	return false
}

// member returns the file at a path in archive f, and whether to read it.
func (s *session) member(f file, name string, mode fs.FileMode) (file, bool, error) {
	if err := s.ctx.Err(); err != nil || mode.IsDir() || strings.HasSuffix(name, "/") {
		return file{}, false, err
	}
	if name = path.Clean("/" + name)[1:]; name == "" {
		name = "unnamed"
	}
	m := file{source: f.source + "/" + name, name: name, rel: path.Join(f.rel, name), depth: f.depth, rawHelps: f.rawHelps}
	if f.found() {
		m.name = f.name + "/" + name
	}
	if len(m.name) > maxName {
		s.file = f
		return m, false, s.tolerate(s.errorf(0, "", "a member's name of %d bytes is %w of %d", len(m.name), ErrLimit, maxName))
	}
	reason := s.leftOut(m.name, m.rel, mode)
	if reason != "" {
		s.skip(reason)
	}
	return m, reason == "", nil
}

// readMember reads m from r. If r fails, culprit is the file that has to be left
// out: a zip's other members are still within reach, but a tar's are not.
func (s *session) readMember(m, culprit file, kind string, r io.Reader) error {
	culprit.source = m.source // the place of the damage
	return s.readFile(m, readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if err != nil && !atEnd(err) {
			err = damaged(culprit, kind, err)
		}
		return n, err
	}))
}

// readTar reads past the end mark: a compression's checksum comes after it, and
// so may another archive.
func (s *session) readTar(f file, b *buffer) error {
	for {
		if err := s.readTarMembers(f, b); err != nil {
			return err
		}
		for b.r < b.w || b.fill() {
			if b.r = b.w - len(bytes.TrimLeft(b.unread(), "\x00")); b.r < b.w {
				break
			}
		}
		if b.r == b.w {
			return b.end()
		}
	}
}

func (s *session) readTarMembers(f file, b *buffer) error {
	archive := tar.NewReader(b)
	for end := b.offset(); ; {
		h, err := archive.Next()
		if atEnd(err) {
			if b.offset()-end >= tarBlock {
				return nil
			}
			err = io.ErrUnexpectedEOF // cut between two members
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // nothing is written to that path
			return damaged(f, "tar", err)
		}
		end = b.offset()
		switch h.Typeflag {
		case tar.TypeXGlobalHeader:
			continue
		case tarLabel, tarListing:
			end += h.Size
			continue
		case tarContinued:
			return refused(f, unsupported("a later volume of a tar file"))
		}
		m, wanted, err := s.member(f, h.Name, h.FileInfo().Mode())
		switch {
		case wanted && h.Typeflag == tar.TypeLink:
			s.file = m
			s.skip("hard link")
			s.warn(0, "left out: a hard link to %q", h.Linkname)
		case wanted:
			err = s.readMember(m, f, "tar", archive)
			end = b.offset()
		case h.Typeflag == tar.TypeReg && h.PAXRecords["GNU.sparse.major"] == "" && h.PAXRecords["GNU.sparse.size"] == "":
			end += h.Size
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) readZip(f file, r io.ReaderAt, size int64) error {
	// The list of members is held whole: its bytes, and a zip.File for each entry.
	const entrySignature, entryBytes = "PK\x01\x02", 256
	listing, budget := true, s.maxHeld
	archive, err := zip.NewReader(readerAtFunc(func(p []byte, off int64) (int, error) {
		n, err := r.ReadAt(p, off)
		if listing {
			if budget -= int64(n + entryBytes*bytes.Count(p[:n], []byte(entrySignature))); budget < 0 {
				return 0, fmt.Errorf("the list of members is %w of %d bytes; raise --memory, or unpack the archive first", ErrLimit, s.maxHeld)
			}
		}
		return n, err
	}), size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return damaged(f, "zip", err)
	}
	listing = false
	inflater := flate.NewReader(nil)
	archive.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser {
		_ = inflater.(flate.Resetter).Reset(r, nil) // cannot fail
		return inflater
	})
	for _, entry := range archive.File {
		// What zip reads from a pipe or a device has that mode, and data all the same.
		m, wanted, err := s.member(f, strings.ReplaceAll(zipName(entry), `\`, "/"), entry.Mode()&(fs.ModeDir|fs.ModeSymlink))
		if wanted {
			err = s.readZipMember(m, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// zipName returns a member's name in UTF-8. Without the flag for that, a name is
// in code page 437, though many programs write UTF-8 and leave the flag out.
func zipName(entry *zip.File) string {
	// Info-ZIP's Unicode path: version 1 | CRC-32 of the name that it stands for | UTF-8
	if p := subfield(entry.Extra, "up"); len(p) > 5 && p[0] == 1 && binary.LittleEndian.Uint32(p[1:]) == crc32.ChecksumIEEE([]byte(entry.Name)) {
		return string(p[5:])
	}
	if utf8.ValidString(entry.Name) {
		return entry.Name
	}
	name, _ := charmap.CodePage437.NewDecoder().String(entry.Name) // it defines every byte
	return name
}

func (s *session) readZipMember(m file, entry *zip.File) error {
	if entry.Flags&1 != 0 {
		return refused(m, errors.New("the member is encrypted; unpack the archive first"))
	}
	r, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return refused(m, fmt.Errorf("zip method %d is not supported; unpack the archive first", entry.Method))
	}
	if err != nil {
		return damaged(m, "zip", err)
	}
	defer r.Close()
	return s.readMember(m, m, "zip", r)
}

type readerAtFunc func([]byte, int64) (int, error)

func (f readerAtFunc) ReadAt(p []byte, off int64) (int, error) { return f(p, off) }
