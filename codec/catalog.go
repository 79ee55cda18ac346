package codec

import (
	"fmt"
	"slices"
)

// The struct tags of the public types are for embedders who marshal them. They have
// no part in the disk format, which the wire structs define: see version.go.

// Limits on [Settings].
const (
	MaxSampleRate = 4096
	MinPageBits   = 6
	MaxPageBits   = 16
)

// MaxRows is the most rows that a decoder accepts for one segment.
const MaxRows = 1 << 47

// Settings are fixed by a store's first commit; until then they are zero.
type Settings struct {
	Alphabet Alphabet `msgpack:"alphabet"`
	// SampleRate is the greatest distance in the text between two
	// suffix-array samples.
	SampleRate uint32 `msgpack:"sample"`
	// PageBits is the binary logarithm of the rows in a page.
	PageBits uint8 `msgpack:"page_bits"`
	// NoText keeps inverse suffix-array samples in place of the text.
	NoText bool `msgpack:"no_text"`
	// OneWay leaves out the BWT of the reversed text.
	OneWay bool `msgpack:"one_way"`
}

// Validate reports a setting that is out of range.
func (s Settings) Validate() error {
	switch {
	case s.Alphabet < Bytes || s.Alphabet > Protein:
		return fmt.Errorf("unknown alphabet %d", uint8(s.Alphabet))
	case s.SampleRate < 1 || s.SampleRate > MaxSampleRate:
		return fmt.Errorf("sample rate %d is outside 1 to %d", s.SampleRate, MaxSampleRate)
	case s.PageBits < MinPageBits || s.PageBits > MaxPageBits:
		return fmt.Errorf("page bits %d are outside %d to %d", s.PageBits, MinPageBits, MaxPageBits)
	}
	return nil
}

// A Segment is the catalog's record of one segment.
type Segment struct {
	// ID is the object that holds the segment's pages.
	ID ObjectID `msgpack:"id"`
	// Dead is the object that holds its dead rows, or 0 when it has none.
	Dead ObjectID `msgpack:"dead"`
	// Rows is the length of its text, with one separator after each piece.
	Rows uint64 `msgpack:"rows"`
	// Pieces is the length of its document table, deleted pieces included.
	Pieces uint64 `msgpack:"pieces"`
	// BaseDoc is the number of its first document. The others count from it.
	BaseDoc uint64 `msgpack:"base_doc"`
	// Documents counts the live documents that start in it.
	Documents uint64 `msgpack:"documents"`
	// Symbols counts its live letters, which leaves out overlaps.
	Symbols uint64 `msgpack:"symbols"`
	// Deleted counts the rows of its deleted pieces.
	Deleted uint64 `msgpack:"deleted"`
	// NameBytes and MetadataBytes are the lengths of its pieces' names and
	// metadata before compression.
	NameBytes     uint64 `msgpack:"name_bytes"`
	MetadataBytes uint64 `msgpack:"metadata_bytes"`
	// Bytes is the encoded size of each part, indexed by [Part].
	Bytes [NumParts]uint64 `msgpack:"bytes"`
	// MoreBytes goes on from Bytes, for the parts from NumParts on.
	MoreBytes [MaxParts - NumParts]uint64 `msgpack:"-"`
	// Format is the version of the format that its pages are encoded in. Format 1 did
	// not record that, so 0 stands for it.
	Format uint8 `msgpack:"format,omitempty"`
	// Unindexed says that the segment has its text, but no header, BWT or samples. Its dead
	// rows are then only the indexes of its deleted pieces.
	Unindexed bool `msgpack:"unindexed,omitempty"`
	// BWTMemory estimates the bytes that each BWT takes once all its pages are decoded, forward one first.
	// It is zero before format 3. It only guides the choice between ways to search.
	BWTMemory [2]uint64 `msgpack:"bwt_memory,omitempty"`
}

// The Catalog is the one mutable record of a store. It is a msgpack map, as
// are the records inside it.
type Catalog struct {
	// Generation counts the commits.
	Generation uint64   `msgpack:"generation"`
	Settings   Settings `msgpack:"settings"`
	// NextObject is greater than every object ID that was ever committed.
	NextObject ObjectID `msgpack:"next_object"`
	// NextDoc is the number of the next document to be added.
	NextDoc uint64 `msgpack:"next_doc"`
	// Segments are in document order.
	Segments []Segment `msgpack:"segments"`
}

// Clone returns a copy that shares no memory with c.
func (c Catalog) Clone() Catalog {
	c.Segments = slices.Clone(c.Segments)
	return c
}

// Objects lists the objects that the catalog refers to, in ascending order.
func (c Catalog) Objects() []ObjectID {
	var ids []ObjectID
	for _, s := range c.Segments {
		ids = append(ids, s.ID)
		if s.Dead != 0 {
			ids = append(ids, s.Dead)
		}
	}
	slices.Sort(ids)
	return ids
}

// EncodeCatalog encodes c:
//
//	+--------------------------+-------------+
//	| format version (uvarint) | msgpack map |
//	+--------------------------+-------------+
func EncodeCatalog(c Catalog) ([]byte, error) {
	err := c.validate()
	if err != nil {
		return nil, fmt.Errorf("invalid catalog: %w", err)
	}
	wire := formats[FormatVersion].catalog()
	wire.fromPublic(c)
	return appendRecord([]byte{FormatVersion}, wire)
}

// DecodeCatalog is the inverse of [EncodeCatalog].
func DecodeCatalog(b []byte) (Catalog, error) {
	const what = "catalog"
	r := reader{b: b}
	version := r.uvarint()
	if version == 0 {
		return Catalog{}, corrupt(what, "no format version")
	}
	if version > FormatVersion {
		return Catalog{}, fmt.Errorf("%w: format %d, and this release reads up to %d", ErrNewerFormat, version, FormatVersion)
	}
	wire := formats[version].catalog()
	err := decodeRecord(r.b, wire)
	if err != nil {
		return Catalog{}, corrupt(what, err.Error())
	}
	c, err := wire.toPublic()
	if err == nil {
		err = c.validate()
	}
	if err != nil {
		return Catalog{}, corrupt(what, err.Error())
	}
	return c, nil
}

func (c Catalog) validate() error {
	// Only a store without segments may have no settings yet.
	if c.Settings != (Settings{}) || len(c.Segments) > 0 {
		err := c.Settings.Validate()
		if err != nil {
			return err
		}
	}
	for _, s := range c.Segments {
		if !s.hasPossibleSizes() {
			return fmt.Errorf("segment %d has impossible sizes", s.ID)
		}
		if s.Unindexed && (c.Settings.NoText || s.Format < 3) {
			return fmt.Errorf("segment %d cannot be unindexed, given its format and the store's settings", s.ID)
		}
	}
	last := ObjectID(0)
	for _, id := range c.Objects() {
		if id == last || id >= c.NextObject {
			return fmt.Errorf("object %d is listed twice or was never handed out", id)
		}
		last = id
	}
	return nil
}

func (s Segment) hasPossibleSizes() bool {
	return s.Format <= FormatVersion &&
		s.Rows <= MaxRows &&
		s.Pieces > 0 &&
		s.Pieces <= s.Rows &&
		s.Documents <= s.Pieces &&
		s.Symbols <= s.Rows &&
		s.Deleted <= s.Rows &&
		s.MetadataBytes <= MaxRows
}
