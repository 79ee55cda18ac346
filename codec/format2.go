package codec

import (
	"errors"
	"slices"
)

// Format 2 differs from format 1 in the catalog, where a segment records its own format
// and may have more parts. The other changes are in package store.
var format2 = format{
	catalog: func() wireCatalog { return new(catalogV2) },
	header:  format1.header,
	pieces:  format1.pieces,
}

// catalogV2 is catalogV1 with one more list, which has an entry for each segment.
type catalogV2 struct {
	catalogV1
	extensions []extensionV2
}

type extensionV2 struct {
	format    uint8
	partBytes []uint64 // of the parts from 12 on, up to the last that has any
}

func (w *catalogV2) fields() []field {
	extension := func(e *extensionV2) value { return mapValue{e} }
	return append(w.catalogV1.fields(), field{"extensions", listAt(&w.extensions, extension)})
}

func (w *extensionV2) fields() []field {
	return []field{
		{"format", numberAt(&w.format)},
		{"bytes", numbersAt(&w.partBytes)},
	}
}

func (w *catalogV2) fromPublic(c Catalog) {
	w.catalogV1.fromPublic(c)
	for _, s := range c.Segments {
		used := len(s.MoreBytes)
		for used > 0 && s.MoreBytes[used-1] == 0 {
			used--
		}
		w.extensions = append(w.extensions, extensionV2{format: s.Format, partBytes: slices.Clone(s.MoreBytes[:used])})
	}
}

func (w *catalogV2) toPublic() (Catalog, error) {
	c, err := w.catalogV1.toPublic()
	if err != nil {
		return Catalog{}, err
	}
	if len(w.extensions) != len(c.Segments) {
		return Catalog{}, errors.New("its two lists of segments differ in length")
	}
	for i, e := range w.extensions {
		s := &c.Segments[i]
		if len(e.partBytes) > len(s.MoreBytes) {
			return Catalog{}, errors.New("a segment has too many parts")
		}
		s.Format = e.format
		copy(s.MoreBytes[:], e.partBytes)
	}
	return c, nil
}
