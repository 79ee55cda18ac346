package codec

import (
	"errors"
	"slices"
	"unsafe"
)

// These are the records of format 1. Their keys, the order of the keys and the
// types of the values are on disk, and must not change. The public structs say what
// the fields mean.
var format1 = format{
	catalog: func() wireCatalog { return new(catalogV1) },
	header:  func() wireHeader { return new(headerV1) },
	pieces:  func() wirePieces { return new(piecesV1) },
}

type catalogV1 struct {
	generation uint64
	settings   settingsV1
	nextObject uint64
	nextDoc    uint64
	segments   []segmentV1
}

func (w *catalogV1) fields() []field {
	segment := func(s *segmentV1) value { return mapValue{s} }
	return []field{
		{"generation", numberAt(&w.generation)},
		{"settings", mapValue{&w.settings}},
		{"next_object", numberAt(&w.nextObject)},
		{"next_doc", numberAt(&w.nextDoc)},
		{"segments", listAt(&w.segments, segment)},
	}
}

func (w *catalogV1) fromPublic(c Catalog) {
	w.generation = c.Generation
	w.settings.fromPublic(c.Settings)
	w.nextObject = uint64(c.NextObject)
	w.nextDoc = c.NextDoc
	// A nil list and an empty one are different bytes.
	if c.Segments != nil {
		w.segments = make([]segmentV1, len(c.Segments))
	}
	for i, s := range c.Segments {
		w.segments[i].fromPublic(s)
	}
}

func (w *catalogV1) toPublic() (Catalog, error) {
	c := Catalog{
		Generation: w.generation,
		Settings:   w.settings.toPublic(),
		NextObject: ObjectID(w.nextObject),
		NextDoc:    w.nextDoc,
	}
	for i := range w.segments {
		c.Segments = append(c.Segments, w.segments[i].toPublic())
	}
	return c, nil
}

type settingsV1 struct {
	alphabet   uint8
	sampleRate uint32
	pageBits   uint8
	noText     bool
	oneWay     bool
}

func (w *settingsV1) fields() []field {
	return []field{
		{"alphabet", numberAt(&w.alphabet)},
		{"sample", numberAt(&w.sampleRate)},
		{"page_bits", numberAt(&w.pageBits)},
		{"no_text", boolValue{&w.noText}},
		{"one_way", boolValue{&w.oneWay}},
	}
}

func (w *settingsV1) fromPublic(s Settings) {
	*w = settingsV1{
		alphabet:   uint8(s.Alphabet),
		sampleRate: s.SampleRate,
		pageBits:   s.PageBits,
		noText:     s.NoText,
		oneWay:     s.OneWay,
	}
}

func (w *settingsV1) toPublic() Settings {
	return Settings{
		Alphabet:   Alphabet(w.alphabet),
		SampleRate: w.sampleRate,
		PageBits:   w.pageBits,
		NoText:     w.noText,
		OneWay:     w.oneWay,
	}
}

// partsV1 is the number of parts in format 1, whatever [NumParts] becomes.
const partsV1 = 12

type segmentV1 struct {
	id            uint64
	dead          uint64
	rows          uint64
	pieces        uint64
	baseDoc       uint64
	documents     uint64
	symbols       uint64
	deleted       uint64
	nameBytes     uint64
	metadataBytes uint64
	partBytes     [partsV1]uint64
}

func (w *segmentV1) fields() []field {
	return []field{
		{"id", numberAt(&w.id)},
		{"dead", numberAt(&w.dead)},
		{"rows", numberAt(&w.rows)},
		{"pieces", numberAt(&w.pieces)},
		{"base_doc", numberAt(&w.baseDoc)},
		{"documents", numberAt(&w.documents)},
		{"symbols", numberAt(&w.symbols)},
		{"deleted", numberAt(&w.deleted)},
		{"name_bytes", numberAt(&w.nameBytes)},
		{"metadata_bytes", numberAt(&w.metadataBytes)},
		{"bytes", fixedNumbersValue{w.partBytes[:]}},
	}
}

func (w *segmentV1) fromPublic(s Segment) {
	*w = segmentV1{
		id:            uint64(s.ID),
		dead:          uint64(s.Dead),
		rows:          s.Rows,
		pieces:        s.Pieces,
		baseDoc:       s.BaseDoc,
		documents:     s.Documents,
		symbols:       s.Symbols,
		deleted:       s.Deleted,
		nameBytes:     s.NameBytes,
		metadataBytes: s.MetadataBytes,
	}
	copy(w.partBytes[:], s.Bytes[:])
}

func (w *segmentV1) toPublic() Segment {
	s := Segment{
		ID:            ObjectID(w.id),
		Dead:          ObjectID(w.dead),
		Rows:          w.rows,
		Pieces:        w.pieces,
		BaseDoc:       w.baseDoc,
		Documents:     w.documents,
		Symbols:       w.symbols,
		Deleted:       w.deleted,
		NameBytes:     w.nameBytes,
		MetadataBytes: w.metadataBytes,
	}
	copy(s.Bytes[:], w.partBytes[:])
	return s
}

type headerV1 struct {
	letters []byte
	counts  []uint64
}

func (w *headerV1) fields() []field {
	return []field{
		{"letters", bytesValue{&w.letters}},
		{"counts", numbersAt(&w.counts)},
	}
}

func (w *headerV1) fromPublic(h Header) { *w = headerV1{letters: h.Letters, counts: h.Counts} }

func (w *headerV1) toPublic() Header { return Header{Letters: w.letters, Counts: w.counts} }

// piecesV1 is a page of the document table. It has columns, which compress far
// better than a record for each piece.
type piecesV1 struct {
	start         uint64 // of the first piece; each other follows the one before
	metadataStart uint64 // likewise
	names         []byte // joined
	nameLens      []uint64
	docGaps       []uint64 // the first counts from BaseDoc
	lens          []uint64
	offsets       []uint64
	overlaps      []uint64
	metadataLens  []uint64
}

func (w *piecesV1) fields() []field {
	return []field{
		{"start", numberAt(&w.start)},
		{"metadata_start", numberAt(&w.metadataStart)},
		{"names", bytesValue{&w.names}},
		{"name_lens", numbersAt(&w.nameLens)},
		{"doc_gaps", numbersAt(&w.docGaps)},
		{"lens", numbersAt(&w.lens)},
		{"offsets", numbersAt(&w.offsets)},
		{"overlaps", numbersAt(&w.overlaps)},
		{"metadata_lens", numbersAt(&w.metadataLens)},
	}
}

func (w *piecesV1) fromPublic(l Layout, pieces []Piece) {
	if len(pieces) > 0 {
		w.start = pieces[0].Start
		w.metadataStart = pieces[0].MetadataStart
	}
	// Growing the columns step by step would make several times their size in garbage.
	nameBytes := 0
	for i := range pieces {
		nameBytes += len(pieces[i].Name)
	}
	w.names = slices.Grow(w.names, nameBytes)
	for _, column := range []*[]uint64{&w.nameLens, &w.docGaps, &w.lens, &w.offsets, &w.overlaps, &w.metadataLens} {
		*column = slices.Grow(*column, len(pieces))
	}
	lastDoc := l.BaseDoc
	for _, p := range pieces {
		w.names = append(w.names, p.Name...)
		w.nameLens = append(w.nameLens, uint64(len(p.Name)))
		w.docGaps = append(w.docGaps, p.Doc-lastDoc)
		w.lens = append(w.lens, p.Len)
		w.offsets = append(w.offsets, p.Offset)
		w.overlaps = append(w.overlaps, p.Overlap)
		w.metadataLens = append(w.metadataLens, p.MetadataLen)
		lastDoc = p.Doc
	}
}

func (w *piecesV1) toPublic(l Layout, count int) (Pieces, error) {
	tooLarge := func(n uint64) bool { return n >= 1<<62 }
	columns := [][]uint64{w.nameLens, w.docGaps, w.lens, w.offsets, w.overlaps, w.metadataLens}
	for _, column := range columns {
		if len(column) != count || slices.ContainsFunc(column, tooLarge) {
			return nil, errors.New("a column is malformed")
		}
	}
	pieces := make(Pieces, count)
	// All the pieces share these bytes. The decoder has copied them, and nothing changes them.
	names := unsafe.String(unsafe.SliceData(w.names), len(w.names))
	doc := l.BaseDoc
	start := w.start
	metadataStart := w.metadataStart
	for i := range pieces {
		doc += w.docGaps[i]
		p := Piece{
			Doc:           doc,
			Start:         start,
			Len:           w.lens[i],
			Offset:        w.offsets[i],
			Overlap:       w.overlaps[i],
			MetadataStart: metadataStart,
			MetadataLen:   w.metadataLens[i],
		}
		nameLen := w.nameLens[i]
		if nameLen > uint64(len(names)) || !l.holds(&p) {
			return nil, errors.New("a piece lies outside its segment")
		}
		p.Name = names[:nameLen]
		pieces[i] = p
		names = names[nameLen:]
		start += p.Len + 1 // past its separator
		metadataStart += p.MetadataLen
	}
	return pieces, nil
}
