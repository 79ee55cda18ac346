package corpus

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/glob"
)

// stdinName stands for standard input in names and messages.
const stdinName = "stdin"

func (s *session) readInput(in *input) error {
	if !in.piped() {
		if !in.info.IsDir() {
			return s.readDisk(in.path, "")
		}
		return s.walk(in.path, "", func(path, rel string, _ fs.DirEntry) error { return s.readDisk(path, rel) })
	}
	f := file{source: in.path, name: documentName(in.path)}
	var src io.Reader
	if in.info == nil {
		f, src = file{source: stdinName, name: stdinName}, s.opts.Stdin
	}
	if in.pipe == nil {
		in.pipe = newPipe(src, in.path)
	}
	s.pipe = in.pipe
	defer func() { s.pipe = nil }()
	if s.probe != nil {
		return s.probe.readPipe(s, f)
	}
	// The caller may read a document's text after s.pipe has been cleared.
	source := in.pipe
	return s.readFile(f, readerFunc(func(p []byte) (int, error) {
		n, err := source.read(s.ctx, p)
		s.advance(int64(n))
		return n, inFile(f.source, err)
	}))
}

func documentName(path string) string { return filepath.ToSlash(filepath.Clean(path)) }

func (s *session) advance(n int64) {
	s.consumed += n
	if n > 0 && s.opts.Progress != nil {
		s.opts.Progress(s.consumed)
	}
}

// walk visits the regular files below dir in order of their names.
func (s *session) walk(dir, rel string, visit func(path, rel string, entry fs.DirEntry) error) error {
	if s.skipDir != nil {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, s.skipDir) {
			s.skip("store directory")
			return nil
		}
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return s.unreadable(dir, rel, err)
	}
	for _, entry := range entries {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		full, rel := filepath.Join(dir, entry.Name()), path.Join(rel, entry.Name())
		if s.opts.Choose != nil && !s.opts.Choose(rel) {
			continue
		}
		switch reason := s.leftOut(filepath.ToSlash(full), rel, entry.Type()); {
		case reason != "":
			s.skip(reason)
		case entry.IsDir():
			err = s.walk(full, rel, visit)
		default:
			err = visit(full, rel, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// unreadable lets SkipBad pass over what is forbidden or has vanished in a tree.
func (s *session) unreadable(path, rel string, err error) error {
	err = inFile(path, err)
	if rel == "" {
		return err
	}
	exclude := excludeFlag(documentName(path))
	if !errors.Is(err, fs.ErrPermission) && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; %s leaves it out", err, exclude)
	}
	if !s.opts.SkipBad {
		return fmt.Errorf("%w; --skip-bad or %s leaves it out", err, exclude)
	}
	s.skip("unreadable")
	if s.opts.Warn != nil {
		s.opts.Warn(err)
	}
	return nil
}

// leftOut says why an entry of a directory or archive is not read, if it is not.
func (s *session) leftOut(name, rel string, mode fs.FileMode) string {
	for part := range strings.SplitSeq(rel, "/") {
		if part == ".git" {
			return part
		}
		if part == "__MACOSX" || part == ".DS_Store" || strings.HasPrefix(part, "._") {
			return "macOS metadata"
		}
	}
	switch {
	case glob.MatchAny(s.opts.Exclude, name, rel):
		return "excluded"
	case mode.IsDir():
		return ""
	case len(s.opts.Include) > 0 && !glob.MatchAny(s.opts.Include, name, rel):
		return "not included"
	case mode&fs.ModeSymlink != 0:
		return "symbolic link"
	case !mode.IsRegular():
		return "special file"
	}
	return ""
}

// A diskFile reports progress as it is read.
type diskFile struct {
	s    *session
	f    *os.File
	size int64 // known only for random access
	read int64
}

func (d *diskFile) Read(p []byte) (int, error) {
	n, err := d.f.Read(p)
	d.advance(int64(n))
	return n, inFile(d.f.Name(), err)
}

func (d *diskFile) ReadAt(p []byte, off int64) (int, error) {
	if err := d.s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := d.f.ReadAt(p, off)
	d.advance(min(int64(n), d.size-d.read))
	return n, inFile(d.f.Name(), err)
}

func (d *diskFile) advance(n int64) {
	if n > 0 {
		d.read += n
		d.s.advance(n)
	}
}

func (s *session) readDisk(path, rel string) error {
	f, err := os.Open(path)
	if err != nil {
		return s.unreadable(path, rel, err)
	}
	defer f.Close()
	d := &diskFile{s: s, f: f}
	file := file{source: path, name: documentName(path), rel: rel, disk: d}
	takesBytes := s.opts.Alphabet == 0 || s.opts.Alphabet == codec.Bytes
	file.rawHelps = file.found() && takesBytes && s.encoding == nil
	if s.probe != nil {
		return s.probe.readFile(s, file, d)
	}
	if err := s.readFile(file, d); err != nil {
		return err
	}
	d.advance(d.size - d.read)
	return nil
}

// seekable calls use with the whole of f, for formats that cannot be read from
// front to back. What is not a plain file goes through a temporary one.
func (s *session) seekable(f file, b *buffer, use func(r io.ReaderAt, size int64) error) error {
	if f.disk != nil {
		info, err := f.disk.f.Stat()
		if err != nil {
			return inFile(f.source, err)
		}
		f.disk.size = info.Size()
		return use(f.disk, info.Size())
	}
	if data, whole := b.sample(bufferSize-1, func([]byte) bool { return false }); whole {
		return use(strings.NewReader(string(data)), int64(len(data)))
	}
	tmp, err := newTempFile()
	if err != nil {
		return inFile(f.source, err)
	}
	defer tmp.discard()
	size, err := io.Copy(tmp, b)
	if err != nil {
		return inFile(f.source, err)
	}
	return use(&diskFile{s: s, f: tmp.File}, size)
}

type tempFile struct {
	*os.File
	removed bool
}

func newTempFile() (tempFile, error) {
	f, err := os.CreateTemp("", "ixstore-input-")
	if err != nil {
		return tempFile{}, err
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	return tempFile{f, os.Remove(f.Name()) == nil}, nil
}

func (t tempFile) discard() {
	_ = t.Close()
	if !t.removed {
		_ = os.Remove(t.Name())
	}
}
