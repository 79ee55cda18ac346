package builder_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/store"
)

func storeOf(t *testing.T, opts builder.Options, docs ...doc) *store.Store {
	st := newStore(t)
	commit(t, st, opts, small, docs...)
	return st
}

func importAll(t *testing.T, st *store.Store, opts builder.Options, prefix string, others ...*store.Store) (builder.Summary, error) {
	w := newWriter(t, st, opts, seam.Knobs{SortRows: 1})
	defer w.Close()
	for _, other := range others {
		if err := w.Import(t.Context(), other, prefix); err != nil {
			return w.Summary(), err
		}
	}
	err := w.Commit(t.Context())
	return w.Summary(), err
}

func prefixed(prefix string, docs []doc) []doc {
	docs = slices.Clone(docs)
	for i := range docs {
		docs[i].name = prefix + docs[i].name
	}
	return docs
}

func TestImportTwiceAddsNothing(t *testing.T) {
	t.Parallel()
	for _, opts := range []builder.Options{{}, {Alphabet: codec.DNA, SampleRate: 5, NoText: true, OneWay: true}} {
		f, docs := fixture(t, opts)
		other, st := open(t, f.Path("s")), newStore(t)
		symbols := 0
		for _, d := range docs {
			symbols += len(d.text)
		}
		summary, err := importAll(t, st, builder.Options{}, "", other, other)
		ok(t, err)
		check(t, st, docs...)
		ours, theirs := catalogOf(t, st), catalogOf(t, other)
		if want := (builder.Summary{Added: int64(len(docs)), Symbols: int64(symbols)}); summary != want || ours.Settings != theirs.Settings {
			t.Errorf("%+v with %+v", summary, ours.Settings)
		}
		for i, s := range ours.Segments {
			if s.Bytes != theirs.Segments[i].Bytes {
				t.Errorf("segment %d was not copied as it is", i)
			}
		}
		summary, err = importAll(t, st, builder.Options{}, "", other)
		if err != nil || summary != (builder.Summary{Skipped: int64(len(docs))}) || !reflect.DeepEqual(catalogOf(t, st), ours) {
			t.Errorf("a second import gives %+v, %v", summary, err)
		}
		_, err = importAll(t, st, builder.Options{}, "copy/", st)
		ok(t, err)
		check(t, st, slices.Concat(docs, prefixed("copy/", docs))...)
	}
}

func TestImportFollowsTheRulesForNames(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("abc", 300)
	first := storeOf(t, builder.Options{}, doc{"a", "1", ""}, doc{"b", "2", ""})
	second := storeOf(t, builder.Options{}, doc{"b#2", "3", ""}, doc{"a", "4", ""}, doc{"a#2", "5", ""}, doc{"b", long, ""})
	want := []doc{{"a", "1", ""}, {"b", "2", ""}, {"b#2", "3", ""}, {"a#2", "4", ""}, {"a#2#2", "5", ""}, {"b#3", long, ""}}
	st, warnings := newStore(t), 0
	for range 2 {
		_, err := importAll(t, st, builder.Options{Warn: func(error) { warnings++ }}, "", first, second)
		ok(t, err)
		check(t, st, want...)
	}
	if warnings != 6 {
		t.Errorf("%d warnings, want 3 for each import", warnings)
	}
	third := storeOf(t, builder.Options{}, doc{"c", "6", ""}, doc{"b", "2", ""}, doc{"a", "7", ""})
	_, err := importAll(t, st, builder.Options{}, "", third)
	wantErr(t, err, builder.ErrExists, `"a"`, third.Path())
	_, err = importAll(t, st, builder.Options{}, strings.Repeat("p", codec.MaxNameLen), third)
	wantErr(t, err, nil, "a name must have")
	check(t, st, want...)
	summary, err := importAll(t, st, builder.Options{Replace: true}, "", third)
	if err != nil || summary != (builder.Summary{Added: 2, Symbols: 2, Skipped: 1, Replaced: 1}) {
		t.Errorf("%+v, %v", summary, err)
	}
	check(t, st, append(want[1:], doc{"c", "6", ""}, doc{"a", "7", ""})...)
}

func TestImportRenamesMoreThanFitsInMemory(t *testing.T) {
	t.Parallel()
	docs, other := randomDocs(oracle.Rand(1), "d", 400, 5), newStore(t)
	commit(t, other, builder.Options{}, seam.Knobs{PageBits: 6}, docs...)
	st := storeOf(t, builder.Options{}, docs[0])
	_, err := importAll(t, st, builder.Options{}, "x", other)
	ok(t, err)
	check(t, st, append(docs[:1:1], prefixed("x", docs)...)...)
}

func TestImportRefusesWhatDoesNotFit(t *testing.T) {
	t.Parallel()
	d := doc{"a", "ACGT", ""}
	st, wide := storeOf(t, builder.Options{}, d), newStore(t)
	commit(t, wide, builder.Options{}, seam.Knobs{}, d)
	w := newWriter(t, st, builder.Options{}, small)
	for reason, other := range map[string]*store.Store{
		"the alphabet dna": storeOf(t, builder.Options{Alphabet: codec.DNA}, d),
		"sample rate 7":    storeOf(t, builder.Options{SampleRate: 7}, d),
		"no text":          storeOf(t, builder.Options{NoText: true}, d),
		"one direction":    storeOf(t, builder.Options{OneWay: true}, d),
		"pages of 65536":   wide,
	} {
		wantErr(t, w.Import(t.Context(), other, "x"), builder.ErrSettings, other.Path(), fmt.Sprint("it has ", reason))
	}
	ok(t, errors.Join(w.Import(t.Context(), newStore(t), ""), addAll(t.Context(), w, doc{"b", "C", ""}), w.Commit(t.Context())))
	check(t, st, d, doc{"b", "C", ""})
	_, err := importAll(t, newStore(t), builder.Options{SampleRate: 9}, "", storeOf(t, builder.Options{Alphabet: codec.DNA}, d))
	wantErr(t, err, builder.ErrSettings, "sample rate 32", "sample rate 9")
}

func TestImportOfAnIncompleteSegmentFails(t *testing.T) {
	t.Parallel()
	f, _ := fixture(t, builder.Options{})
	other, st := cloneOf(t, f), newStore(t)
	tamper(t, other, func(_ *codec.Layout, pages *pageSet) { pages[codec.PartBWT] = pages[codec.PartBWT][1:] })
	_, err := importAll(t, st, builder.Options{}, "", other)
	wantErr(t, err, store.ErrCorrupt, other.Path())
	check(t, st)
}
