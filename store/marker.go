package store

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/storefs"
)

// A marker is a line that says which format follows. It is all of a store's IXSTORE
// file, and starts each commit record and the head of a bucket.
const markerPrefix = "ixstore format "

// marker returns the marker of a format. Its checksum tells damage from a
// newer format.
func marker(version uint64) string {
	line := markerPrefix + strconv.FormatUint(version, 10)
	return fmt.Sprintf("%s %016x\n", line, xxhash.Sum64String(line))
}

// cutMarker returns the format that some bytes start with, and the bytes after it.
func cutMarker(file string, b []byte) (version uint64, rest []byte, err error) {
	line := string(b[:bytes.IndexByte(b, '\n')+1])
	if words := strings.Fields(line); len(words) > 2 {
		version, _ = strconv.ParseUint(words[2], 10, 64)
	}
	switch {
	case version == 0 || line != marker(version):
		return 0, nil, damaged(file, "the format marker fails its checksum")
	case version > codec.FormatVersion:
		return 0, nil, fmt.Errorf("%w: %s has format %d, and this release reads up to %d", ErrNewerFormat, file, version, codec.FormatVersion)
	}
	return version, b[len(line):], nil
}

// readMarker returns the format of a store.
func (d directory) readMarker() (version uint64, err error) {
	const longest = 256
	text, err := storefs.ReadFile(d.fs, d.path(markerFile), longest)
	if err != nil {
		return 0, err
	}
	version, _, err = cutMarker(d.path(markerFile), text)
	return version, err
}

// raiseMarker makes earlier releases refuse the store. It must be durable before a
// record that they cannot read is. A crash between the two leaves a store whose last
// commit is of an earlier format than its marker, which is as good as any.
func (d directory) raiseMarker() error {
	version, err := d.readMarker()
	if err != nil || version == codec.FormatVersion {
		return err
	}
	staged := d.path(stagingDir, markerFile)
	if err := storefs.WriteFile(d.fs, staged, []byte(marker(codec.FormatVersion))); err != nil {
		return err
	}
	if err := d.fs.Rename(staged, d.path(markerFile)); err != nil {
		return err
	}
	return storefs.SyncDir(d.fs, d.root)
}
