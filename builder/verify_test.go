package builder_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	parts "github.com/ixstore/ixstore/internal/part"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/faultfs"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/store"
)

// fixture builds a store whose first segment has every kind of page: it holds a
// deleted document, and the first piece of a long one.
func fixture(t *testing.T, opts builder.Options) (*faultfs.FS, []doc) {
	return fixtureWithPeriod(t, opts, 1<<20)
}

// fixtureWithPeriod is fixture for documents that repeat their first letters. A short period gives run-length pages.
func fixtureWithPeriod(t *testing.T, opts builder.Options, period int) (*faultfs.FS, []doc) {
	r := oracle.Rand(5)
	var docs []doc
	for i, n := range []int{70, 33, 0, 90, 41, 12, 65, 1200, 30} {
		text := make([]byte, n)
		for j := range text {
			if text[j] = "ACGT"[r.IntN(4)]; j >= period {
				text[j] = text[j-period]
			}
		}
		docs = append(docs, doc{fmt.Sprint("d", i), string(text), fmt.Sprintf(`{"n":%d}`, i)})
	}
	f := faultfs.New()
	st := open(t, f.Path("s"))
	w := newWriter(t, st, opts, seam.Knobs{PageBits: 6, SortRows: 900})
	ok(t, errors.Join(addAll(t.Context(), w, docs...), w.Delete(t.Context(), "d1"), w.Commit(t.Context()), w.Close()))
	docs = slices.Delete(docs, 1, 2)
	check(t, st, docs...)
	return f, docs
}

func cloneOf(t *testing.T, f *faultfs.FS) *store.Store {
	return open(t, f.Clone().Path("s"))
}

// pageSet is all the pages of a segment, by part.
type pageSet [codec.MaxParts][][]byte

// tamper changes the first segment behind the back of the checksums.
func tamper(t *testing.T, st *store.Store, change func(l *codec.Layout, pages *pageSet)) {
	t.Helper()
	txn, err := backend.Of(st).Lock(t.Context(), false)
	ok(t, err)
	c := txn.Catalog()
	l := codec.Layout{Settings: c.Settings, Segment: c.Segments[0]}
	var pages pageSet
	for _, spec := range parts.All {
		part := spec.ID
		for page := range spec.Pages(l) {
			ok(t, txn.Read(l.Key(part, page), func(b []byte) error {
				pages[part] = append(pages[part], bytes.Clone(b))
				return nil
			}))
		}
	}
	change(&l, &pages)
	l.ID, l.Dead = txn.NewObject(), txn.NewObject()
	var sizes [codec.MaxParts]uint64
	for part := range codec.MaxParts {
		w := txn.Stage(l.Key(part, 0).Object, part)
		for _, page := range pages[part] {
			ok(t, w.Append(page))
			sizes[part] += uint64(len(page))
		}
		ok(t, w.Close())
	}
	copy(l.Bytes[:], sizes[:])
	copy(l.MoreBytes[:], sizes[codec.NumParts:])
	c.Segments[0] = l.Segment
	ok(t, errors.Join(txn.Commit(c), txn.Close()))
}

func must[T []byte | codec.Header | *codec.Samples | *codec.Dead | *codec.Text](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// swapSymbols exchanges two letters in a BWT page, which keeps all its counts.
func swapSymbols(part codec.Part) func(*codec.Layout, *pageSet) {
	return func(l *codec.Layout, pages *pageSet) {
		cArray := must(l.DecodeHeader(pages[codec.PartHeader][0])).CArray()
		page, err := l.DecodeBWT(pages[part][3], 3, cArray)
		if err != nil {
			panic(err)
		}
		symbols, before := page.AppendSymbols(nil), make([]uint64, len(cArray)-1)
		page.OccAll(0, before)
		for s := range before {
			before[s] -= cArray[s]
		}
		i, j := slices.Index(symbols, 1), slices.Index(symbols, 2)
		symbols[i], symbols[j] = 2, 1
		pages[part][3] = must(l.EncodeBWT(symbols, before))
	}
}

func changeText(change func(text []byte)) func(*codec.Layout, *pageSet) {
	return func(l *codec.Layout, pages *pageSet) {
		text := must(l.DecodeText(pages[codec.PartText][0], 0)).Append(nil, 0, 64)
		change(text)
		pages[codec.PartText][0] = must(l.EncodeText(text))
	}
}

func changeSamples(change func(rows []uint16, positions []uint64) int) func(*codec.Layout, *pageSet) {
	return func(l *codec.Layout, pages *pageSet) {
		var rows []uint16
		var positions []uint64
		for row, position := range must(l.DecodeSamples(pages[codec.PartSamples][3], 3)).All() {
			rows, positions = append(rows, uint16(row)), append(positions, position)
		}
		n := change(rows, positions)
		pages[codec.PartSamples][3] = l.EncodeSamples(rows[:n], positions[:n])
	}
}

// verifyAndRepair checks that damage to one part is found, and what Repair does.
func verifyAndRepair(t *testing.T, st *store.Store, docs []doc, part codec.Part, deep bool, refusal string) {
	t.Helper()
	report, err := builder.Verify(t.Context(), st, builder.VerifyOptions{})
	if deep {
		ok(t, err)
		report, err = builder.Verify(t.Context(), st, builder.VerifyOptions{Deep: true})
	}
	wantErr(t, err, store.ErrCorrupt)
	before := catalogOf(t, st)
	if d := report.Damage; len(d) != 1 || d[0].Part != part || d[0].Segment != before.Segments[0].ID || d[0].Repairable != (refusal == "") {
		t.Fatalf("damage to %v gives %+v", part, d)
	}
	w := newWriter(t, st, builder.Options{}, small)
	defer w.Close()
	n, err := w.Repair(t.Context())
	if refusal == "" {
		if err != nil || n != 1 {
			t.Fatalf("repaired %d, %v", n, err)
		}
		check(t, st, docs...)
		return
	}
	wantErr(t, err, store.ErrCorrupt, refusal)
	if ok(t, w.Commit(t.Context())); n != 0 || !reflect.DeepEqual(catalogOf(t, st), before) {
		t.Fatalf("a refused repair of %d segments changed the store", n)
	}
}

var refusals = map[codec.Part]string{
	codec.PartText: "its text is damaged", codec.PartPieces: "its document table is damaged",
	codec.PartMetadata: "its metadata is damaged", codec.PartDead: "its record of deletions is damaged",
}

func TestUndecodablePageInEachPart(t *testing.T) {
	t.Parallel()
	for _, opts := range []builder.Options{{}, {Alphabet: codec.DNA, OneWay: true}, {Alphabet: codec.DNA, NoText: true}} {
		f, docs := fixture(t, opts)
		c := catalogOf(t, open(t, f.Path("s")))
		for _, spec := range parts.All {
			part := spec.ID
			if spec.Pages(codec.Layout{Settings: c.Settings, Segment: c.Segments[0]}) == 0 {
				continue
			}
			st, refusal := cloneOf(t, f), refusals[part]
			tamper(t, st, func(_ *codec.Layout, pages *pageSet) {
				last := &pages[part][len(pages[part])-1]
				*last = (*last)[:len(*last)-1]
			})
			if opts.NoText {
				refusal = "keeps no text"
			}
			verifyAndRepair(t, st, docs, part, false, refusal)
		}
	}
}

// Each of these leaves pages that decode, and that contradict the others.
func TestContradictions(t *testing.T) {
	t.Parallel()
	plain := builder.Options{Alphabet: codec.DNA, SampleRate: 4}
	noText, oneWay, neither := plain, plain, plain
	noText.NoText, oneWay.OneWay, neither.NoText, neither.OneWay = true, true, true, true
	for name, c := range map[string]struct {
		opts   builder.Options
		part   codec.Part
		deep   bool
		change func(*codec.Layout, *pageSet)
	}{
		"forward BWT":              {plain, codec.PartBWT, true, swapSymbols(codec.PartBWT)},
		"reverse BWT":              {plain, codec.PartReverse, true, swapSymbols(codec.PartReverse)},
		"only BWT":                 {oneWay, codec.PartBWT, true, swapSymbols(codec.PartBWT)},
		"reverse BWT without text": {noText, codec.PartReverse, true, swapSymbols(codec.PartReverse)},
		"only BWT without text":    {neither, codec.PartBWT, true, swapSymbols(codec.PartBWT)},
		"page of the other BWT": {plain, codec.PartReverse, false, func(_ *codec.Layout, p *pageSet) {
			p[codec.PartReverse][3] = p[codec.PartBWT][3]
		}},
		"changed letter":  {plain, codec.PartText, false, changeText(func(b []byte) { b[bytes.IndexByte(b, 'A')] = 'C' })},
		"swapped letters": {plain, codec.PartText, true, changeText(slices.Reverse)},
		"swapped samples": {plain, codec.PartSamples, true, changeSamples(func(_ []uint16, p []uint64) int {
			p[0], p[1] = p[1], p[0]
			return len(p)
		})},
		"lost samples": {plain, codec.PartSamples, false, changeSamples(func([]uint16, []uint64) int { return 0 })},
		"swapped anchors": {noText, codec.PartAnchors, true, func(_ *codec.Layout, p *pageSet) {
			p[codec.PartAnchors][0] = p[codec.PartAnchors][1]
		}},
		"directory": {plain, codec.PartDirectory, false, func(_ *codec.Layout, p *pageSet) { p[codec.PartDirectory][0][0]++ }},
		"lost names": {plain, codec.PartNames, false, func(_ *codec.Layout, p *pageSet) {
			for i := range p[codec.PartNames] {
				p[codec.PartNames][i] = codec.EncodeNames(nil)
			}
		}},
		"moved dead row": {plain, codec.PartDead, true, func(l *codec.Layout, p *pageSet) {
			d := must(l.DecodeDead(p[codec.PartDead][0], 0))
			d.Rows.Remove(d.Rows.Maximum())
			for row := uint32(l.Pieces); !d.Rows.CheckedAdd(row); row++ {
			}
			p[codec.PartDead][0] = must(codec.EncodeDead(*d))
		}},
		"lost dead row": {plain, codec.PartDead, false, func(l *codec.Layout, p *pageSet) {
			d := must(l.DecodeDead(p[codec.PartDead][0], 0))
			d.Rows.Remove(d.Rows.Maximum())
			p[codec.PartDead][0] = must(codec.EncodeDead(*d))
		}},
		"catalog": {plain, codec.PartCatalog, false, func(l *codec.Layout, _ *pageSet) { l.Symbols-- }},
	} {
		t.Run(name, func(t *testing.T) {
			f, docs := fixture(t, c.opts)
			st, refusal := cloneOf(t, f), ""
			if c.opts.NoText {
				refusal = "keeps no text"
			} else if c.part == codec.PartText {
				refusal = refusals[c.part]
			}
			tamper(t, st, c.change)
			verifyAndRepair(t, st, docs, c.part, c.deep, refusal)
		})
	}
}

func TestVerifyFindsAMissingPiece(t *testing.T) {
	t.Parallel()
	f, _ := fixture(t, builder.Options{})
	for _, lost := range []int{1, len(catalogOf(t, open(t, f.Path("s"))).Segments) - 1} {
		st := cloneOf(t, f)
		txn, err := backend.Of(st).Lock(t.Context(), false)
		ok(t, err)
		c := txn.Catalog()
		c.Segments = slices.Delete(c.Segments, lost, lost+1)
		ok(t, errors.Join(txn.Commit(c), txn.Close()))
		_, err = builder.Verify(t.Context(), st, builder.VerifyOptions{})
		wantErr(t, err, store.ErrCorrupt, "a piece of a document is missing")
	}
}

// With no checksum in the way, a flipped bit reaches the decoders and the walks.
// If Verify passes, the answers must be right; nothing may panic or hang.
func TestFlippedBitsBehindChecksums(t *testing.T) {
	t.Parallel()
	r := oracle.Rand(1)
	for i, opts := range slices.Repeat([]builder.Options{{}, {Alphabet: codec.DNA, SampleRate: 5}, {NoText: true}}, 2) {
		hasRuns := i >= 3
		f, docs := fixture(t, opts)
		if hasRuns {
			f, docs = fixtureWithPeriod(t, opts, 3)
		}
		for range scaled(40) {
			st := cloneOf(t, f)
			var part codec.Part
			if hasRuns {
				part = codec.PartBWT + codec.Part(r.IntN(2))
			}
			tamper(t, st, func(_ *codec.Layout, pages *pageSet) {
				for len(pages[part]) == 0 {
					part = codec.Part(r.IntN(int(codec.MaxParts)))
				}
				page := pages[part][r.IntN(len(pages[part]))]
				page[r.IntN(len(page))] ^= 1 << r.IntN(8)
			})
			_, err := builder.Verify(t.Context(), st, builder.VerifyOptions{Deep: true})
			wrong := compare(st, docs)
			if err != nil {
				wantErr(t, err, store.ErrCorrupt)
			} else if wrong != nil && part != codec.PartMetadata && part != codec.PartHeader {
				// Metadata is stored once, and so are the letters without the text.
				t.Fatalf("a flip in %v passes, and %v", part, wrong)
			}
			w := newWriter(t, st, builder.Options{}, small)
			if err := cmp.Or(w.Delete(t.Context(), "d3"), w.Compact(t.Context())); err != nil && !errors.Is(err, builder.ErrNotFound) {
				wantErr(t, err, store.ErrCorrupt)
			}
			ok(t, st.Close())
		}
	}
}

func TestVerifyReportsTotalsAndProgress(t *testing.T) {
	t.Parallel()
	f, docs := fixture(t, builder.Options{})
	st := open(t, f.Path("s"))
	var done, total, calls int64
	opts := builder.VerifyOptions{Progress: func(d, all int64) {
		if d <= done || d > all {
			t.Errorf("progress goes from %d to %d of %d", done, d, all)
		}
		done, total, calls = d, all, calls+1
	}}
	reads := st.CacheStats().Reads
	report, err := builder.Verify(t.Context(), st, opts)
	ok(t, err)
	if reads = st.CacheStats().Reads - reads; report.Segments != len(catalogOf(t, st).Segments) ||
		report.Documents != int64(len(docs)) || report.Pages != calls || reads < report.Pages || done != total {
		t.Errorf("%+v after %d reads and %d calls, at %d of %d", report, reads, calls, done, total)
	}
	done, opts.Deep = 0, true
	if _, err = builder.Verify(t.Context(), st, opts); err != nil || done != total {
		t.Errorf("a deep check ends at %d of %d: %v", done, total, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	report, err = builder.Verify(ctx, st, builder.VerifyOptions{Progress: func(int64, int64) { cancel() }})
	if wantErr(t, err, context.Canceled); len(report.Damage) > 0 {
		t.Errorf("cancelling passes for damage: %+v", report)
	}
}

func TestRepairLeavesASoundStore(t *testing.T) {
	t.Parallel()
	st := newStore(t)
	for _, docs := range [][]doc{nil, {{"a", strings.Repeat("ab", 300), ""}}} {
		commit(t, st, builder.Options{}, small, docs...)
		before, w := catalogOf(t, st), newWriter(t, st, builder.Options{}, small)
		if n, err := w.Repair(t.Context()); n != 0 || err != nil || !reflect.DeepEqual(catalogOf(t, st), before) {
			t.Errorf("repaired %d, %v", n, err)
		}
		ok(t, w.Close())
	}
}
