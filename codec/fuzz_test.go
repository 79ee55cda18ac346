package codec_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/klauspost/compress/zstd"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

// fuzzed is a segment with several pages in each part.
var fuzzed = codec.Layout{
	Settings: codec.Settings{Alphabet: codec.DNA, SampleRate: 8, PageBits: 8},
	Segment:  codec.Segment{ID: 1, Dead: 2, Rows: 5000, Pieces: 40, MetadataBytes: 300},
}

// fuzz runs a decoder, which may only fail with a clear error. It must take its
// seeds, and it checks that what it has decoded is safe to use.
func fuzz(f *testing.F, decode func(t testing.TB, b []byte) error, seeds ...[]byte) {
	for _, seed := range seeds {
		ok(f, decode(f, seed))
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if err := decode(t, b); err != nil && !errors.Is(err, codec.ErrCorrupt) && !errors.Is(err, codec.ErrNewerFormat) {
			t.Fatal(err)
		}
	})
}

func encoded(b []byte, err error) []byte {
	if err != nil {
		panic(err)
	}
	return b
}

func FuzzCatalog(f *testing.F) {
	fuzz(f, func(t testing.TB, b []byte) error {
		c, err := codec.DecodeCatalog(b)
		if err == nil {
			again, err := codec.DecodeCatalog(encoded(codec.EncodeCatalog(c)))
			if err != nil || again.Settings != c.Settings || !slices.Equal(again.Segments, c.Segments) {
				t.Fatalf("%+v becomes %+v, %v", c, again, err)
			}
		}
		return err
	}, encoded(codec.EncodeCatalog(codec.Catalog{Settings: fuzzed.Settings, NextObject: 3, Segments: []codec.Segment{fuzzed.Segment}})),
		encoded(codec.EncodeCatalog(codec.Catalog{Settings: codec.Settings{Alphabet: codec.Bytes, SampleRate: 1, PageBits: 8}, NextObject: 2,
			Segments: []codec.Segment{{ID: 1, Rows: 9, Pieces: 1, Format: 3, Unindexed: true}}})))
}

var fuzzedHeader = codec.Header{Letters: []byte("NACGT"), Counts: []uint64{40, 960, 1000, 1000, 1000, 1000}}

func FuzzHeader(f *testing.F) {
	fuzz(f, func(t testing.TB, b []byte) error {
		h, err := fuzzed.DecodeHeader(b)
		if symbols := h.Symbols(codec.DNA); err == nil && (h.CArray()[len(h.Counts)] != fuzzed.Rows || int(symbols['u']) != len(h.Letters)) {
			t.Fatalf("%+v is taken", h)
		}
		return err
	}, encoded(codec.EncodeHeader(fuzzedHeader)))
}

func FuzzBWT(f *testing.F) {
	var seeds [][]byte
	for _, period := range [][]uint16{{2, 3, 5, 4}, {0, 1, 2, 2, 2, 2, 3, 4, 5, 2, 2, 2, 2, 2, 2, 2}, {1}} {
		symbols := slices.Repeat(period, 256/len(period))
		symbols[9] = 0
		for _, s := range []codec.Settings{{}, {NoText: true}} {
			seeds = append(seeds, encoded(s.EncodeBWT(symbols, []uint64{6, 50, 50, 50, 50, 50})))
		}
	}
	// These are run-length pages: one run, runs of bases with a rare symbol, and runs of other symbols.
	for _, runs := range [][]uint16{{3}, {2, 5, 3, 2}, {1, 2, 1, 5}} {
		var symbols []uint16
		for _, symbol := range runs {
			symbols = append(symbols, slices.Repeat([]uint16{symbol}, 256/len(runs))...)
		}
		if runs[0] == 2 {
			symbols[9] = 0
		}
		seeds = append(seeds, encoded(codec.Settings{}.EncodeBWT(symbols, []uint64{6, 50, 50, 50, 50, 50})))
	}
	cArray := fuzzedHeader.CArray()
	fuzz(f, func(t testing.TB, b []byte) error {
		page, err := fuzzed.DecodeBWT(b, 1, cArray)
		if err != nil {
			return err
		}
		next := make([]uint64, len(cArray)-1)
		page.OccAll(0, next)
		for row, want := range page.AppendSymbols(nil) {
			if s, lf := page.Access(row); s != want || lf != next[s] || lf != page.Occ(s, row) || lf < cArray[s] || lf >= cArray[s+1] {
				t.Fatalf("row %d has symbol %d or %d, and leads to %d", row, s, want, lf)
			}
			next[want]++
		}
		return nil
	}, seeds...)
}

func FuzzSamples(f *testing.F) {
	fuzz(f, func(t testing.TB, b []byte) error {
		s, err := fuzzed.DecodeSamples(b, 19)
		if err != nil {
			return err
		}
		for row, position := range s.All() {
			if 19<<8+uint64(row) >= fuzzed.Rows || position >= fuzzed.Rows || s.Position(s.Rank(row)) != position {
				t.Fatalf("row %d is at %d", row, position)
			}
		}
		return nil
	}, fuzzed.EncodeSamples([]uint16{0, 1, 135}, []uint64{4999, 0, 8}))
}

func FuzzAnchors(f *testing.F) {
	l := fuzzed
	l.NoText, l.SampleRate = true, 50
	fuzz(f, func(t testing.TB, b []byte) error {
		page, err := l.DecodeAnchors(b, 0)
		for i := 0; err == nil && i < 8; i++ {
			if a := page.At(i); a.Row >= l.Rows || a.Offset >= l.AnchorStride() {
				t.Fatalf("%+v is taken", a)
			}
		}
		return err
	}, l.EncodeAnchors(slices.Repeat([]codec.Anchor{{Row: 4999, Offset: 99}}, 8)))
}

// fuzzBlock checks that a part of a block reads as it does in the whole.
func fuzzBlock(f *testing.F, l codec.Layout, decode func([]byte, uint64) (*codec.Text, error)) {
	fuzz(f, func(t testing.TB, b []byte) error {
		block, err := decode(b, 0)
		if err != nil {
			return err
		}
		read := func(from, to int) []byte {
			text := bytes.Repeat([]byte("T"), to-from)
			if !l.NoText {
				text = block.Append(nil, from, to)
			}
			block.Respell(text, from)
			return text
		}
		if all := read(0, 256); len(all) != 256 || !bytes.Equal(read(67, 201), all[67:201]) {
			t.Fatalf("%q is not within %q", read(67, 201), all)
		}
		return nil
	}, encoded(l.EncodeText(bytes.Repeat([]byte("GATTACAGATTACAgauuacaNNNNnn-\x00ACG"), 8))))
}

func FuzzDNA(f *testing.F) { fuzzBlock(f, fuzzed, fuzzed.DecodeText) }

func FuzzSpelling(f *testing.F) {
	l := fuzzed
	l.NoText = true
	fuzzBlock(f, l, l.DecodeText)
}

func FuzzBlock(f *testing.F) {
	l := fuzzed
	l.Alphabet = codec.Bytes
	fuzzBlock(f, l, l.DecodeMetadata)
}

// FuzzPieces changes the record inside the zstd frame, which FuzzBlock covers.
func FuzzPieces(f *testing.F) {
	d, err := zstd.NewReader(nil)
	ok(f, err)
	defer d.Close()
	seed := encoded(d.DecodeAll(encoded(fuzzed.EncodePieces(randomPieces(oracle.Rand(1), fuzzed))), nil))
	fuzz(f, func(t testing.TB, b []byte) error {
		pieces, err := fuzzed.DecodePieces(encoded(codec.EncodeBlock(b)), 0)
		if err != nil {
			return err
		}
		for _, p := range *pieces {
			if p.End() >= fuzzed.Rows || p.Overlap > p.Len || p.MetadataStart+p.MetadataLen > fuzzed.MetadataBytes {
				t.Fatalf("%+v is taken", p)
			}
		}
		return nil
	}, seed)
}

func FuzzDirectory(f *testing.F) {
	fuzz(f, func(t testing.TB, b []byte) error {
		d, err := fuzzed.DecodeDirectory(b, 2)
		if err == nil && (len(*d) != 4 || !slices.IsSorted(*d) || (*d)[3] >= fuzzed.Rows) {
			t.Fatalf("%v is taken", *d)
		}
		return err
	}, codec.EncodeDirectory(codec.Directory{300, 302, 4000, 4999}))
}

func FuzzNames(f *testing.F) {
	fuzz(f, func(t testing.TB, b []byte) error {
		names, err := fuzzed.DecodeNames(b, 0)
		if err != nil {
			return err
		}
		for i, n := range *names {
			if n.Piece >= fuzzed.Pieces || n.Hash > 1<<40/5 || i > 0 && n.Hash < (*names)[i-1].Hash {
				t.Fatalf("%v is taken", *names)
			}
		}
		return nil
	}, codec.EncodeNames(codec.Names{{Hash: 7, Piece: 39}, {Hash: 7}, {Hash: 1 << 37, Piece: 3}}))
}

func FuzzDead(f *testing.F) {
	l := fuzzed
	l.PageBits, l.Rows = 13, 1<<20
	sparse, runs := roaring.BitmapOf(1, 5, 70000), roaring.BitmapOf(9)
	runs.AddRange(100, 70000)
	runs.RunOptimize()
	fuzz(f, func(t testing.TB, b []byte) error {
		d, err := l.DecodeDead(b, 1)
		if err != nil {
			return err
		}
		rows := d.Rows.ToArray()
		below, _ := slices.BinarySearch(rows, 1000)
		if !slices.IsSorted(rows) || d.Rows.CardinalityInRange(0, 1<<17) != uint64(len(rows)) || d.Rows.CardinalityInRange(0, 1000) != uint64(below) {
			t.Fatalf("%d rows are taken, and counted wrongly", len(rows))
		}
		return nil
	}, encoded(codec.EncodeDead(codec.Dead{Before: 300, Rows: sparse})), encoded(codec.EncodeDead(codec.Dead{Rows: runs})))
}
