package builder

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// spoolMemory is how many bytes a spool gathers before it writes to its file.
const spoolMemory = 1 << 20

// A spool keeps bytes for later: a few in memory, and more in a temporary file.
// The zero value is empty.
type spool struct {
	size    int64
	tail    []byte // the last bytes, which are not in the file
	file    *os.File
	removed bool // the open file has no name any more
}

func (s *spool) append(b []byte) error {
	s.tail = append(s.tail, b...)
	s.size += int64(len(b))
	if len(s.tail) < spoolMemory {
		return nil
	}
	return s.flush()
}

func (s *spool) flush() error {
	if s.file == nil {
		file, err := os.CreateTemp("", "ixstore-")
		if err != nil {
			return fmt.Errorf("set documents aside until the commit: %w", err)
		}
		s.file = file
		// A file without a name cannot outlive a crash. Windows refuses this.
		s.removed = os.Remove(file.Name()) == nil
	}
	if _, err := s.file.Write(s.tail); err != nil {
		return fmt.Errorf("set documents aside until the commit: %w", err)
	}
	s.tail = s.tail[:0]
	return nil
}

// contents returns all that has been appended so far.
func (s *spool) contents() (io.ReaderAt, error) {
	if s.file == nil {
		return bytes.NewReader(s.tail), nil
	}
	return s.file, s.flush()
}

// reset empties the spool. Its bytes are no longer needed, so errors do not matter.
func (s *spool) reset() {
	if s.file != nil {
		_ = s.file.Close()
		if !s.removed {
			_ = os.Remove(s.file.Name())
		}
	}
	*s = spool{}
}
