package mirror

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	errBinary     = errors.New("it has a zero byte")
	errNotRegular = errors.New("it is no longer a regular file")
)

// decode returns the text of a file. A byte-order mark is dropped, and if it is one of
// UTF-16 the text is converted to UTF-8. All other bytes stay as they are.
func decode(file *bufio.Reader) io.Reader {
	start, _ := file.Peek(3) // A failure comes again with the first read.
	switch {
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		_, _ = file.Discard(3) // They are in the buffer.
	case bytes.HasPrefix(start, []byte("\xff\xfe")), bytes.HasPrefix(start, []byte("\xfe\xff")):
		return transform.NewReader(file, unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder())
	}
	return file
}

// A textReader keeps the first failure of a file, which tells it from one of the store.
type textReader struct {
	text       io.Reader
	takesZeros bool
	err        error
}

func (r *textReader) Read(p []byte) (int, error) {
	// A binary file shows itself early, and should not be read much further.
	const mostAtOnce = 64 << 10
	n, err := r.text.Read(p[:min(len(p), mostAtOnce)])
	if !r.takesZeros && bytes.IndexByte(p[:n], 0) >= 0 {
		n, err = 0, errBinary
	}
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}
