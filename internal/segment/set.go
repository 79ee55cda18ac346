// Package segment reads segments lazily: a page is read from the store when a
// search first touches it, and then stays in the store's cache.
package segment

import (
	"fmt"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/pagecache"
)

// A Set is the segments of one catalog, in document order. All its reading is
// safe for concurrent use.
type Set struct {
	Settings codec.Settings
	Segments []*Segment

	source backend.Reader
	cache  *pagecache.Cache
	shared bool // the pages are committed, so other sets may use them too
	remote bool
	// roomy says that all pages fit the share of the cache that no writer takes.
	// They are then unlikely to be evicted, and may live in arenas.
	roomy bool
	reads [codec.NumParts]atomic.Int64
}

// OpenSnapshot returns the segments of a snapshot. It reads no page.
func OpenSnapshot(sn backend.Snapshot, cache *pagecache.Cache) *Set {
	catalog := sn.Catalog()
	set := &Set{source: sn, cache: cache, shared: true, remote: sn.Remote()}
	total := int64(0)
	for _, s := range catalog.Segments {
		total += arenaBytes(s)
	}
	set.roomy = total <= cache.Capacity()/16
	set.Update(catalog)
	cache.Retain(catalog)
	return set
}

// OpenPrivate returns segments that need not be committed. Their pages leave
// the cache when the set is closed.
func OpenPrivate(source backend.Reader, cache *pagecache.Cache, catalog codec.Catalog) *Set {
	set := &Set{source: source, cache: cache}
	set.Update(catalog)
	return set
}

// Update changes the set to another catalog, and keeps the segments that are
// the same in both. Nothing else may use the set meanwhile.
func (set *Set) Update(catalog codec.Catalog) {
	old := make(map[codec.Segment]*Segment, len(set.Segments))
	for _, s := range set.Segments {
		old[s.Segment] = s
	}
	set.Settings, set.Segments = catalog.Settings, make([]*Segment, len(catalog.Segments))
	for i, record := range catalog.Segments {
		if set.Segments[i] = old[record]; set.Segments[i] == nil {
			set.Segments[i] = newSegment(set, record)
		}
		delete(old, record)
	}
	for _, s := range old {
		s.close()
	}
}

// Close gives up the set's tables in the cache. It must be called only once.
// Searches that are still running stay safe.
func (set *Set) Close() {
	for _, s := range set.Segments {
		s.close()
	}
}

// Reads returns how many pages of a part the set has read from its source.
func (set *Set) Reads(part codec.Part) int64 { return set.reads[part].Load() }

// A Segment is one immutable index and its documents.
type Segment struct {
	codec.Layout
	set *Set

	bwt       [2]pages[bwtPage] // by bidi.Side
	samples   pages[codec.Samples]
	anchors   pages[codec.Anchors]
	text      pages[codec.Text]
	metadata  pages[codec.Text]
	pieces    pages[codec.Pieces]
	directory pages[codec.Directory]
	names     pages[codec.Names]
	dead      pages[codec.Dead]
	words     pages[wordTable]

	index   atomic.Pointer[Index]
	closers []func()
}

// arenaBytes estimates what the BWTs, samples and bases of a segment take in memory.
func arenaBytes(s codec.Segment) int64 {
	return int64((s.Bytes[codec.PartBWT]+s.Bytes[codec.PartReverse])*3/2 + s.Bytes[codec.PartSamples] + s.Rows/2)
}

func newSegment(set *Set, record codec.Segment) *Segment {
	s := &Segment{Layout: codec.Layout{Settings: set.Settings, Segment: record}, set: set}
	if set.roomy {
		s.Memory = (&mem.Arena{Limit: arenaBytes(record)}).Words
	}
	s.bwt[0].open(s, codec.PartBWT, s.decodeBWT)
	s.bwt[1].open(s, codec.PartReverse, s.decodeBWT)
	s.samples.open(s, codec.PartSamples, s.DecodeSamples)
	s.anchors.open(s, codec.PartAnchors, s.DecodeAnchors)
	s.text.open(s, codec.PartText, s.DecodeText)
	s.metadata.open(s, codec.PartMetadata, s.DecodeMetadata)
	s.pieces.open(s, codec.PartPieces, s.DecodePieces)
	s.directory.open(s, codec.PartDirectory, s.DecodeDirectory)
	s.names.open(s, codec.PartNames, s.DecodeNames)
	s.dead.open(s, codec.PartDead, s.DecodeDead)
	s.words.openTable(s, pagecache.TableID{Object: s.ID, Name: "words", Pages: maxWordLen + 1})
	return s
}

func (s *Segment) close() {
	for _, closeTable := range s.closers {
		closeTable()
	}
}

// Damaged returns an error about pages of s that contradict each other.
func (s *Segment) Damaged(cause string) error {
	return fmt.Errorf("segment %d: %w: %s", s.ID, codec.ErrCorrupt, cause)
}

// Raw hands use the encoded bytes of a page, which are valid only until it returns.
func (s *Segment) Raw(part codec.Part, page uint64, use func([]byte) error) error {
	s.set.reads[part].Add(1)
	s.set.cache.Count(0, 1)
	return s.set.source.Read(s.Key(part, page), use)
}
