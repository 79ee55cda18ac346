package codec

import "errors"

// Format 3 differs from format 2 in the catalog, where a segment may be marked as unindexed, and has the
// decoded size of its BWTs. A page of a BWT may also hold runs.
var format3 = format{
	catalog: func() wireCatalog { return new(catalogV3) },
	header:  format1.header,
	pieces:  format1.pieces,
}

// catalogV3 is catalogV2 with one more list, which has an entry for each segment.
type catalogV3 struct {
	catalogV2
	kinds []kindV3
}

type kindV3 struct {
	unindexed bool
	bwtMemory [2]uint64
}

func (w *catalogV3) fields() []field {
	kind := func(k *kindV3) value { return mapValue{k} }
	return append(w.catalogV2.fields(), field{"kinds", listAt(&w.kinds, kind)})
}

func (w *kindV3) fields() []field {
	return []field{{"unindexed", boolValue{&w.unindexed}}, {"bwt_memory", numberAt(&w.bwtMemory[0])}, {"reverse_memory", numberAt(&w.bwtMemory[1])}}
}

func (w *catalogV3) fromPublic(c Catalog) {
	w.catalogV2.fromPublic(c)
	for _, s := range c.Segments {
		w.kinds = append(w.kinds, kindV3{unindexed: s.Unindexed, bwtMemory: s.BWTMemory})
	}
}

func (w *catalogV3) toPublic() (Catalog, error) {
	c, err := w.catalogV2.toPublic()
	if err != nil {
		return Catalog{}, err
	}
	if len(w.kinds) != len(c.Segments) {
		return Catalog{}, errors.New("its lists of segments differ in length")
	}
	for i, kind := range w.kinds {
		c.Segments[i].Unindexed, c.Segments[i].BWTMemory = kind.unindexed, kind.bwtMemory
	}
	return c, nil
}
