package builder_test

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/store"
)

// feeds are the ways in which documents can reach a writer within one add.
var feeds = map[string]func(t *testing.T, w *builder.Writer, d doc) error{
	"add": func(t *testing.T, w *builder.Writer, d doc) error {
		return w.Add(t.Context(), d.document())
	},
	"checkpoints": func(t *testing.T, w *builder.Writer, d doc) error {
		return errors.Join(w.Add(t.Context(), d.document()), w.Checkpoint(t.Context()))
	},
	"import": func(t *testing.T, w *builder.Writer, d doc) error {
		return w.Import(t.Context(), storeOf(t, builder.Options{}, d), "")
	},
}

// An addFunc runs one whole add.
type addFunc func(st *store.Store, opts builder.Options, docs ...doc) (builder.Summary, error)

// eachWay runs a test for each feed, with short texts and with texts that are cut
// into pieces. The texts differ only at their ends.
func eachWay(t *testing.T, test func(t *testing.T, add addFunc, text func(end string) string)) {
	t.Parallel()
	for name, feed := range feeds {
		for _, length := range []int{0, 700} {
			t.Run(fmt.Sprint(name, "/", length), func(t *testing.T) {
				add := func(st *store.Store, opts builder.Options, docs ...doc) (builder.Summary, error) {
					w := newWriter(t, st, opts, small)
					defer w.Close()
					for _, d := range docs {
						if err := feed(t, w, d); err != nil {
							return w.Summary(), err
						}
					}
					err := w.Commit(t.Context())
					return w.Summary(), err
				}
				test(t, add, func(end string) string { return strings.Repeat("x", length) + end })
			})
		}
	}
}

func TestAMadeUpNameNeverReplaces(t *testing.T) {
	eachWay(t, func(t *testing.T, add addFunc, text func(string) string) {
		own := doc{"issue#2", text("own"), ""}
		for _, second := range []doc{{"issue", text("2"), ""}, {"issue", own.text, `"other metadata"`}} {
			st := storeOf(t, builder.Options{}, own)
			_, err := add(st, builder.Options{Replace: true}, doc{"issue", text("1"), ""}, second)
			wantErr(t, err, builder.ErrExists, `"issue"`, `"issue#2"`, "Options.Repeated")
			exists, _ := errors.AsType[*builder.ExistsError](err)
			if exists == nil || exists.Name != "issue#2" || exists.Given != "issue" {
				t.Errorf("the error is %#v", exists)
			}
			docs, err := contents(st)
			if err != nil || !slices.Contains(docs, own) {
				t.Errorf("the store has %.20q, %v", docs, err)
			}
		}
	})
}

func TestAUsersNameAfterTheMadeUpOneLosesNothing(t *testing.T) {
	eachWay(t, func(t *testing.T, add addFunc, text func(string) string) {
		st := newStore(t)
		for range 2 {
			_, err := add(st, builder.Options{Replace: true}, doc{"a", text("1"), ""}, doc{"a", text("2"), ""}, doc{"a#2", text("3"), ""})
			ok(t, err)
			check(t, st, doc{"a", text("1"), ""}, doc{"a#2", text("2"), ""}, doc{"a#2#2", text("3"), ""})
		}
	})
}

func TestKeepLast(t *testing.T) {
	eachWay(t, func(t *testing.T, add addFunc, text func(string) string) {
		v1 := doc{"k", text("v1"), "1"}
		v2 := doc{"k", text("v2"), "2"}
		other := doc{"other", text("o"), ""}
		input := []doc{v1, v2, other, v1, v2}
		keepLast := builder.Options{Repeated: builder.KeepLast}
		replacing := builder.Options{Repeated: builder.KeepLast, Replace: true}

		st := newStore(t)
		summary, err := add(st, keepLast, input...)
		want := builder.Summary{Added: 2, Symbols: int64(len(other.text + v2.text)), Superseded: 3}
		if err != nil || summary != want {
			t.Fatalf("the first add gives %+v, %v", summary, err)
		}
		check(t, st, other, v2)

		before := catalogOf(t, st)
		for _, opts := range []builder.Options{keepLast, replacing} {
			summary, err = add(st, opts, input...)
			if err != nil || summary != (builder.Summary{Skipped: 2, Superseded: 3}) {
				t.Errorf("adding again gives %+v, %v", summary, err)
			}
		}
		_, err = add(st, keepLast, v2, v1)
		wantErr(t, err, builder.ErrExists, `"k"`)
		if !reflect.DeepEqual(catalogOf(t, st), before) {
			t.Error("the store has changed")
		}

		v3 := doc{"k", text("v3"), "3"}
		summary, err = add(st, replacing, v1, v2, v3)
		want = builder.Summary{Added: 1, Symbols: int64(len(v3.text)), Replaced: 1, Superseded: 2}
		if err != nil || summary != want {
			t.Errorf("replacing gives %+v, %v", summary, err)
		}
		check(t, st, other, v3)
	})
}

func TestFailRepeated(t *testing.T) {
	eachWay(t, func(t *testing.T, add addFunc, text func(string) string) {
		st := newStore(t)
		opts := builder.Options{Repeated: builder.FailRepeated, Replace: true}
		k := doc{"k", text("1"), ""}
		for range 2 {
			_, err := add(st, opts, k)
			ok(t, err)
		}
		_, err := add(st, opts, k, doc{"k", text("2"), ""})
		wantErr(t, err, builder.ErrRepeated, `"k"`)
		check(t, st, k)
	})
}

func TestKeepLastTakesAStoreThatComesAgain(t *testing.T) {
	t.Parallel()
	first := storeOf(t, builder.Options{}, doc{"k", "1", ""})
	second := storeOf(t, builder.Options{}, doc{"k", "2", ""})
	st := newStore(t)
	_, err := importAll(t, st, builder.Options{Repeated: builder.KeepLast}, "", first, second, first)
	ok(t, err)
	check(t, st, doc{"k", "1", ""})
}

func TestHeldCopiesSpillToAFile(t *testing.T) {
	scratch := t.TempDir()
	setTempDir := func(dir string) {
		t.Setenv("TMPDIR", dir)
		t.Setenv("TMP", dir) // for Windows
	}
	setTempDir(scratch)
	opts := builder.Options{Repeated: builder.KeepLast, Replace: true}
	old := randomDocs(oracle.Rand(1), "d", 3, 50)
	large := doc{old[1].name, strings.Repeat("ACGT", 300_000), ""}
	last := []doc{{old[0].name, "before the large one", "1"}, {old[1].name, "after it", "2"}}
	st := newStore(t)
	commit(t, st, opts, seam.Knobs{}, old...)
	w := newWriter(t, st, opts, seam.Knobs{})
	ok(t, addAll(t.Context(), w, last[0], large))
	ok(t, w.Checkpoint(t.Context()))
	check(t, st, old...)
	ok(t, addAll(t.Context(), w, last[1]))
	ok(t, w.Commit(t.Context()))
	check(t, st, old[2], last[0], last[1])
	left, err := os.ReadDir(scratch)
	if err != nil || len(left) > 0 {
		t.Errorf("%v is left, %v", left, err)
	}

	setTempDir(scratch + "/missing")
	ok(t, addAll(t.Context(), w, large))
	wantErr(t, w.Commit(t.Context()), os.ErrNotExist, "missing")
	check(t, st, old[2], last[0], last[1])
}

func TestChoicesForRepeatedNames(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]builder.Repeated{"rename": builder.RenameRepeated, "last": builder.KeepLast, "fail": builder.FailRepeated} {
		got, err := builder.ParseRepeated(name)
		if got != want || err != nil {
			t.Errorf("%s gives %d, %v", name, got, err)
		}
	}
	_, err := builder.ParseRepeated("")
	wantErr(t, err, nil, "rename, last or fail")
	_, err = builder.NewWriter(t.Context(), newStore(t), builder.Options{Repeated: 3})
	wantErr(t, err, builder.ErrSettings, "repeated names")
}
