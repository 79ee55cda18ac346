package mirror

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// A stamp is what a document's metadata says of its file, under the key "sync".
type stamp struct {
	Prefix string `json:"prefix"`
	Size   int64  `json:"size"`
	// Time is when the file was last changed, in nanoseconds since 1970. It is missing if
	// the file was changing as it was read, which the next sync then does again.
	Time *int64 `json:"mtime,omitempty"`
	// Binary says that it was read under Options.Binary, and so may have a zero byte.
	Binary bool `json:"binary,omitempty"`
}

type metadata struct {
	Sync *stamp `json:"sync"`
}

// isCurrent reports whether a file need not be read again.
func (s *stamp) isCurrent(f *file, opts *Options) bool {
	return s.Time != nil && *s.Time == f.time && s.Size == f.size && (opts.Binary || !s.Binary)
}

// readStamps returns the documents whose names start with a prefix. Those that no sync
// with that prefix has added have nil.
func readStamps(ctx context.Context, st *store.Store, prefix string) (map[string]*stamp, error) {
	s, err := query.NewSearcher(st, query.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }() // It has only read.
	if alphabet := s.Info().Alphabet; alphabet != 0 && alphabet != codec.Bytes {
		return nil, fmt.Errorf("%s: %w: a sync needs the alphabet bytes, not %s", st.Path(), builder.ErrSettings, alphabet)
	}
	stamps := map[string]*stamp{}
	for doc, err := range s.Documents(ctx) {
		if err != nil {
			return nil, err
		}
		if !strings.HasPrefix(doc.Name, prefix) {
			continue
		}
		var m metadata
		err := json.Unmarshal(doc.Metadata, &m)
		if err != nil || m.Sync != nil && m.Sync.Prefix != prefix {
			m.Sync = nil
		}
		stamps[doc.Name] = m.Sync
	}
	return stamps, nil
}

// A file's time moves in ticks. Two edits within one tick give the same time, so a file
// that was read between them would seem unchanged for good. Therefore a file is read only
// once its tick is over. From then on, any edit gives it another time.
const (
	fineTick   = 20 * time.Millisecond
	coarseTick = 2 * time.Second // where times are whole seconds; FAT has only even ones
)

// untilSettled returns how long a file's tick still lasts. A time that lies further ahead
// than a tick was set by hand or by another clock, and an edit would change that too.
func untilSettled(info fs.FileInfo) time.Duration {
	tick := fineTick
	if info.ModTime().Nanosecond() == 0 {
		tick = coarseTick
	}
	left := time.Until(info.ModTime().Add(tick))
	if left > 2*tick {
		return 0
	}
	return max(left, 0)
}

// newStamp waits until an open file has settled, and describes it.
func newStamp(ctx context.Context, f fs.File, opts *Options) (*stamp, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errNotRegular
	}
	changed := info.ModTime().UnixNano()
	s := &stamp{Prefix: opts.Prefix, Size: info.Size(), Time: &changed, Binary: opts.Binary}
	wait := untilSettled(info)
	if wait == 0 {
		return s, nil
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(wait):
	}
	later, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if !later.ModTime().Equal(info.ModTime()) {
		s.Time = nil
	}
	s.Size = later.Size()
	return s, nil
}
