package codec_test

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var letters = map[codec.Alphabet][]string{
	codec.Bytes:   {oracle.AllBytes(), "ab"},
	codec.DNA:     {"ACGT", "acgu", "ACGTUacgtuNnRy-.\x00", strings.Repeat("ACGT", 60) + "N\x00"},
	codec.Protein: {"ACDEFTUacdtuz*-\x00"},
}

// layout describes a segment whose rows and document numbers need over 32 bits.
func layout(r *rand.Rand) codec.Layout {
	return codec.Layout{
		Settings: codec.Settings{
			Alphabet: codec.Bytes + codec.Alphabet(r.IntN(3)), SampleRate: 1 + r.Uint32N(codec.MaxSampleRate),
			PageBits: []uint8{6, 7, 10, 12}[r.IntN(4)], NoText: r.IntN(2) == 0,
		},
		Segment: codec.Segment{ID: 1, Dead: 2, Rows: 1<<33 + r.Uint64N(codec.MaxRows/2), Pieces: 1 << 33, BaseDoc: 1 << 40, MetadataBytes: 1 << 34},
	}
}

// eachLayout calls test with seeded layouts.
func eachLayout(t *testing.T, test func(r *rand.Rand, l codec.Layout)) {
	t.Parallel()
	for seed := range uint64(150) {
		r := oracle.Rand(seed)
		test(r, layout(r))
	}
}

// refusesOtherLengths checks that a page is not taken with a byte less or more.
func refusesOtherLengths(t *testing.T, page []byte, decode func([]byte) error) {
	t.Helper()
	for _, b := range [][]byte{page[:len(page)-1], append(slices.Clone(page), 1)} {
		if err := decode(b); !errors.Is(err, codec.ErrCorrupt) {
			t.Fatalf("%d bytes in place of %d give %v", len(b), len(page), err)
		}
	}
}

func TestKeysSortAsTheyCount(t *testing.T) {
	keys := []codec.Key{{}, {0, 0, 255}, {0, 0, 256}, {0, codec.PartDead, 0}, {1, 0, 1 << 40}, {256, 1, 0}, {1 << 40, 0, 0}}
	var last []byte
	for _, key := range keys {
		b := key.Append(nil)
		if len(b) != codec.KeyLen || bytes.Compare(last, b) >= 0 {
			t.Errorf("%v becomes %x, after %x", key, b, last)
		}
		last = b
	}
}

func TestCatalog(t *testing.T) {
	l := layout(oracle.Rand(1))
	l.Bytes[codec.PartText] = 1 << 35
	want := codec.Catalog{Generation: 3, Settings: l.Settings, NextObject: 3, NextDoc: 1 << 41, Segments: []codec.Segment{l.Segment}}
	b, err := codec.EncodeCatalog(want)
	ok(t, err)
	if got, err := codec.DecodeCatalog(b); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	refusesOtherLengths(t, b, func(b []byte) error { _, err := codec.DecodeCatalog(b); return err })
	b[0]++
	if _, err := codec.DecodeCatalog(b); !errors.Is(err, codec.ErrNewerFormat) {
		t.Errorf("a later version gives %v", err)
	}
	want.Segments = append(want.Segments, l.Segment)
	if _, err := codec.EncodeCatalog(want); err == nil {
		t.Error("a segment may be listed twice")
	}
	for name, record := range map[string]string{
		"deep nesting":    "\x81\xa1x" + strings.Repeat("\x91", 20<<20) + "\x00",
		"a pretended 4 G": "\x81\xa8segments\xdd\xff\xff\xff\xff",
	} {
		if _, err := codec.DecodeCatalog([]byte("\x01" + record)); !errors.Is(err, codec.ErrCorrupt) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestAlphabets(t *testing.T) {
	for a, want := range map[codec.Alphabet]string{codec.Bytes: "aUn*-e\x00", codec.DNA: "ATN?-??", codec.Protein: "AUN*-E?"} {
		got := []byte("aUn*-e\x00")
		outside := a.Check(got)
		for i, b := range got {
			var inside bool
			if got[i], inside = a.Fold(b); !inside {
				got[i] = '?'
			}
		}
		if parsed, err := codec.ParseAlphabet(a.String()); string(got) != want || outside != strings.Index(want, "?") || parsed != a || err != nil {
			t.Errorf("%v folds to %q, stops at %d, and is parsed as %v, %v", a, got, outside, parsed, err)
		}
	}
}

func TestHeaderAndBWT(t *testing.T) {
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		choice := letters[l.Alphabet]
		text := append(oracle.Text(r, choice[r.IntN(len(choice))], 3<<l.PageBits), 0)
		var present [256]bool
		for _, b := range text {
			present[b] = true
		}
		h := codec.NewHeader(l.Alphabet, &present)
		toSymbol, symbols := h.Symbols(l.Alphabet), make([]uint16, len(text))
		for i, b := range text[:len(text)-1] {
			symbols[i] = toSymbol[b]
		}
		l.Rows = uint64(len(text))
		var pages [][]byte
		for page := range l.Pages(codec.PartBWT) {
			b, err := l.EncodeBWT(symbols[page<<l.PageBits:min((page+1)<<l.PageBits, l.Rows)], h.Counts)
			ok(t, err)
			pages = append(pages, b)
		}
		l.Pieces = h.Counts[0]
		b, err := codec.EncodeHeader(h)
		ok(t, err)
		if got, err := l.DecodeHeader(b); err != nil || !reflect.DeepEqual(got, h) {
			t.Fatalf("the header %v becomes %v, %v", h, got, err)
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeHeader(b); return err })
		cArray, next := h.CArray(), h.CArray()
		for number, b := range pages {
			page, err := l.DecodeBWT(b, uint64(number), cArray)
			ok(t, err)
			for row := range page.Rows() {
				if symbol, lf := page.Access(row); symbol != symbols[0] || lf != next[symbol] {
					t.Fatalf("row %d of page %d has symbol %d and leads to %d", row, number, symbol, lf)
				}
				next[symbols[0]]++
				symbols = symbols[1:]
			}
			refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeBWT(b, uint64(number), cArray); return err })
		}
		if len(symbols) > 0 {
			t.Fatalf("%d rows are lost", len(symbols))
		}
	})
}

func TestText(t *testing.T) {
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		l.NoText = l.NoText && l.Alphabet != codec.Bytes
		for _, choice := range letters[l.Alphabet] {
			text := append(oracle.Text(r, choice, 1<<l.PageBits-1), 0)
			l.Rows = uint64(len(text))
			b, err := l.EncodeText(text)
			ok(t, err)
			block, err := l.DecodeText(b, 0)
			ok(t, err)
			refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeText(b, 0); return err })
			for from, to := 0, len(text); from < to; from, to = from+r.IntN(to-from), to-1-r.IntN(70) {
				var got []byte
				if l.NoText {
					for _, b := range text[from:to] {
						letter, _ := l.Alphabet.Fold(b)
						got = append(got, letter)
					}
				} else {
					got = block.Append([]byte("x"), from, to)[1:]
				}
				if block.Respell(got, from); !bytes.Equal(got, text[from:to]) {
					t.Fatalf("[%d, %d) is %q, want %q", from, to, got, text[from:to])
				}
			}
		}
	})
}

func TestSamplesAndAnchors(t *testing.T) {
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		var rows []uint16
		var positions []uint64
		want := map[int]uint64{}
		for row, gap := r.IntN(100), 1+r.IntN(300); row < 1<<l.PageBits; row += 1 + r.IntN(gap) {
			want[row] = r.Uint64N(l.Rows)
			rows, positions = append(rows, uint16(row)), append(positions, want[row])
		}
		b := l.EncodeSamples(rows, positions)
		s, err := l.DecodeSamples(b, 5)
		if ok(t, err); !maps.Equal(maps.Collect(s.All()), want) {
			t.Fatalf("the samples %v become %v", want, maps.Collect(s.All()))
		}
		for row := range 1 << l.PageBits {
			if position, marked := want[row]; s.Marked(uint64(row)) != marked || marked && s.Position(s.Rank(row)) != position {
				t.Fatalf("row %d has the wrong sample", row)
			}
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeSamples(b, 5); return err })

		l.NoText = true
		anchors := make([]codec.Anchor, l.PageItems(codec.PartAnchors))
		for i := range anchors {
			anchors[i] = codec.Anchor{Row: r.Uint64N(l.Rows), Offset: r.Uint64N(l.AnchorStride())}
		}
		b = l.EncodeAnchors(anchors)
		page, err := l.DecodeAnchors(b, 5)
		ok(t, err)
		for i, want := range anchors {
			if page.At(i) != want {
				t.Fatalf("the anchor %v becomes %v", want, page.At(i))
			}
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeAnchors(b, 5); return err })
	})
}

func randomPieces(r *rand.Rand, l codec.Layout) (pieces codec.Pieces) {
	p := codec.Piece{Doc: l.BaseDoc, Start: l.Rows / 2, MetadataStart: l.MetadataBytes / 2}
	for range l.PageItems(codec.PartPieces) {
		p.Name, p.Doc, p.Offset = string(oracle.Text(r, oracle.AllBytes(), 30)), p.Doc+r.Uint64N(3), r.Uint64N(1<<40)
		p.Len, p.MetadataLen = r.Uint64N(l.Rows>>8+1), r.Uint64N(l.MetadataBytes>>8+1)
		p.Overlap = r.Uint64N(p.Len + 1)
		pieces = append(pieces, p)
		p.Start, p.MetadataStart = p.End()+1, p.MetadataStart+p.MetadataLen
	}
	return pieces
}

func TestTableAndDirectory(t *testing.T) {
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		want := randomPieces(r, l)
		b, err := l.EncodePieces(want)
		ok(t, err)
		if got, err := l.DecodePieces(b, 1); err != nil || !slices.Equal(*got, want) {
			t.Fatalf("%v becomes %v, %v", want, got, err)
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodePieces(b, 1); return err })

		starts := make(codec.Directory, l.PageItems(codec.PartDirectory))
		for i := range starts {
			starts[i] = r.Uint64N(l.Rows)
		}
		slices.Sort(starts)
		b = codec.EncodeDirectory(starts)
		if got, err := l.DecodeDirectory(b, 1); err != nil || !slices.Equal(*got, starts) {
			t.Fatalf("%v becomes %v, %v", starts, got, err)
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeDirectory(b, 1); return err })
	})
}

func TestNames(t *testing.T) {
	// The XXH64 of no bytes is ef46db3751d8e999.
	if hash := codec.HashName(""); hash != 0xef46db3751 || codec.NamePage(hash, 16) != 0xe {
		t.Errorf("the empty name has the hash %x", hash)
	}
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		hash := r.Uint64N(1 << 40)
		page, want := codec.NamePage(hash, l.Pages(codec.PartNames)), codec.Names{}
		for ; codec.NamePage(hash, l.Pages(codec.PartNames)) == page && hash < 1<<40; hash += r.Uint64N(40) {
			want = append(want, codec.Name{Hash: hash, Piece: r.Uint64N(l.Pieces)})
		}
		b := codec.EncodeNames(want)
		if got, err := l.DecodeNames(b, page); err != nil || !slices.Equal(*got, want) {
			t.Fatalf("%v becomes %v, %v", want, got, err)
		}
		if _, err := l.DecodeNames(b, page+1); !errors.Is(err, codec.ErrCorrupt) {
			t.Fatalf("in the wrong place, a page gives %v", err)
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeNames(b, page); return err })
	})
}

func TestDead(t *testing.T) {
	eachLayout(t, func(r *rand.Rand, l codec.Layout) {
		l.PageBits += 4
		per := l.PageItems(codec.PartDead)
		page := l.Rows/per - 1
		want := codec.Dead{Before: r.Uint64N(page * per), Rows: roaring.New()}
		for n, run := r.IntN(1<<r.IntN(14)), uint64(1)<<r.IntN(8); n > 0; n-- {
			from := r.Uint64N(per)
			want.Rows.AddRange(from, min(from+run, per))
		}
		want.Rows.RunOptimize()
		b, err := codec.EncodeDead(want)
		ok(t, err)
		if got, err := l.DecodeDead(b, page); err != nil || got.Before != want.Before || !got.Rows.Equals(want.Rows) {
			t.Fatalf("%d dead rows: %v", want.Rows.GetCardinality(), err)
		}
		refusesOtherLengths(t, b, func(b []byte) error { _, err := l.DecodeDead(b, page); return err })

		// The page owns its memory, and counts half-open ranges in every kind of container.
		got, err := l.DecodeDead(b, page)
		ok(t, err)
		clear(b)
		rows := want.Rows.ToArray()
		for range 50 {
			lo := r.Uint64N(per)
			hi := min(lo+r.Uint64N(1<<r.IntN(22)), per)
			first, _ := slices.BinarySearch(rows, uint32(lo))
			end, _ := slices.BinarySearch(rows, uint32(hi))
			if n := got.Rows.CardinalityInRange(lo, hi); n != uint64(end-first) {
				t.Fatalf("[%d,%d) has %d dead rows, not %d", lo, hi, n, end-first)
			}
		}
	})
}
