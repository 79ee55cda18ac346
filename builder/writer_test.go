package builder_test

import (
	"errors"
	"flag"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

var commits = flag.Int("commits", 300, "how many commits TestSegmentsStayFew makes")

func TestRulesForNames(t *testing.T) {
	t.Parallel()
	// The longest text is compared in two reads, and a long one is cut.
	for _, c := range []struct {
		text  string
		knobs seam.Knobs
	}{{"short", small}, {strings.Repeat("long", 200), small}, {strings.Repeat("longest", 40_000), seam.Knobs{SortRows: 1}}} {
		if testing.Short() && len(c.text) > 1000 {
			continue
		}
		st, text := newStore(t), c.text
		input := []doc{{"a", text, ""}, {"a", "2", ""}, {"a#2", "3", ""}, {"a", "4", ""}}
		stored := []doc{{"a", text, ""}, {"a#2", "2", ""}, {"a#2#2", "3", ""}, {"a#3", "4", ""}}
		var warnings []error
		summary := commit(t, st, builder.Options{Warn: func(err error) { warnings = append(warnings, err) }}, c.knobs, input...)
		if summary != (builder.Summary{Added: 4, Symbols: int64(len(text) + 3), Renamed: 3}) || len(warnings) != 3 {
			t.Fatalf("%+v with the warnings %v", summary, warnings)
		}
		wantErr(t, warnings[0], nil, `"a"`, `"a#2"`)
		before := catalogOf(t, st)
		for _, replace := range []bool{false, true} {
			summary = commit(t, st, builder.Options{Replace: replace}, c.knobs, input...)
			if summary.Skipped != 4 || summary.Added != 0 || !reflect.DeepEqual(catalogOf(t, st), before) {
				t.Errorf("adding again gives %+v", summary)
			}
		}
		for _, other := range []string{text + "x", text[:len(text)-1], "x" + text[1:]} {
			w := newWriter(t, st, builder.Options{}, c.knobs)
			d := builder.Document{Name: "a", Text: strings.NewReader(other), Source: "in.fa", Line: 7}
			wantErr(t, errors.Join(addAll(t.Context(), w, doc{"new", "", ""}), w.Add(t.Context(), d), w.Commit(t.Context())), builder.ErrExists, "in.fa:7", `"a"`)
			ok(t, w.Close())
		}
		changed := doc{"a", text + "x", ""}
		if summary = commit(t, st, builder.Options{Replace: true}, c.knobs, changed); summary.Replaced != 1 {
			t.Errorf("replacing gives %+v", summary)
		}
		if got, err := contents(st); err != nil || !reflect.DeepEqual(got, append(stored[1:], changed)) {
			t.Errorf("the store has %.20q, %v", got, err)
		}
	}
}

func TestABadDocumentIsDroppedAlone(t *testing.T) {
	t.Parallel()
	st := newStore(t)
	w := newWriter(t, st, builder.Options{Alphabet: codec.DNA}, small)
	good := []doc{{"a", "GGUUacu", `[1]`}, {strings.Repeat("n", codec.MaxNameLen), "", ""}}
	ok(t, addAll(t.Context(), w, good[0]))
	for reason, d := range map[string]doc{
		"a name must have":  {"", "A", ""},
		"bytes":             {good[1].name + "n", "A", ""},
		"not valid JSON":    {"b", "A", "{"},
		`"!" at offset 2`:   {"b", "AC!", ""},
		`"X" at offset 900`: {"b", strings.Repeat("ACG", 300) + "X", ""},
	} {
		wantErr(t, addAll(t.Context(), w, d), nil, reason)
	}
	wantErr(t, w.Delete(t.Context(), "b"), builder.ErrNotFound)
	ok(t, errors.Join(w.Add(t.Context(), builder.Document{Name: good[1].name}), w.Commit(t.Context()), w.Close()))
	check(t, st, good...)
	wantErr(t, w.Commit(t.Context()), store.ErrClosed)
}

func TestSettingsAreFixed(t *testing.T) {
	t.Parallel()
	st := storeOf(t, builder.Options{Alphabet: codec.DNA})
	for reason, opts := range map[string]builder.Options{
		"the alphabet dna": {Alphabet: codec.Bytes},
		"sample rate 32":   {SampleRate: 8},
		"outside 1 to":     {SampleRate: codec.MaxSampleRate + 1},
		"its text":         {NoText: true},
		"both directions":  {OneWay: true},
	} {
		_, err := builder.NewWriter(t.Context(), st, opts)
		wantErr(t, err, builder.ErrSettings, reason)
	}
	newWriter(t, st, builder.Options{Alphabet: codec.DNA, SampleRate: 32}, small)
	_, err := builder.NewWriter(t.Context(), st, builder.Options{})
	wantErr(t, err, store.ErrLocked)
}

func TestCompactionGivesSpaceBack(t *testing.T) {
	t.Parallel()
	for _, knobs := range []seam.Knobs{{PageBits: 10}, {PageBits: 10, SortRows: 1}} {
		st, r := newStore(t), oracle.Rand(3)
		kept := randomDocs(r, "kept", 20, 1500)
		commit(t, st, builder.Options{}, knobs, kept...)
		var sizes []int64
		for round := range 6 {
			w := newWriter(t, st, builder.Options{}, knobs)
			docs := randomDocs(r, "d", 20*min(round, 1), 1500)
			ok(t, errors.Join(addAll(t.Context(), w, docs...), w.Compact(t.Context())))
			for _, d := range docs {
				ok(t, w.Delete(t.Context(), d.name))
			}
			ok(t, errors.Join(w.Compact(t.Context()), w.Close()))
			size, err := st.DiskBytes()
			ok(t, err)
			sizes = append(sizes, size)
		}
		if check(t, st, kept...); sizes[5] > sizes[0]*11/10 || len(catalogOf(t, st).Segments) != 1 {
			t.Errorf("the sizes are %v", sizes)
		}
	}
}

// smallCommits commits one document at a time, and calls after with each number.
func smallCommits(t testing.TB, st *store.Store, n int, after func(i int)) []doc {
	docs := randomDocs(oracle.Rand(4), "d", n, 200)
	w := newWriter(t, st, builder.Options{}, seam.Knobs{})
	defer w.Close()
	for i, d := range docs {
		ok(t, errors.Join(w.Add(t.Context(), d.document()), w.Commit(t.Context())))
		after(i + 1)
	}
	return docs
}

func TestSegmentsStayFew(t *testing.T) {
	t.Parallel()
	st, most := newStore(t), 0
	docs := smallCommits(t, st, scaled(*commits), func(i int) {
		if i%7 == 0 || i == *commits {
			most = max(most, len(catalogOf(t, st).Segments))
		}
	})
	// Three segments may wait in each tier, and one more in the lowest.
	tiers := 1
	for rows := 100 * len(docs); rows >= 1024; rows /= 4 {
		tiers++
	}
	if t.Logf("at most %d segments", most); most > 3*tiers+2 {
		t.Errorf("%d segments in %d tiers", most, tiers)
	}
	check(t, st, docs...)
}

// BenchmarkSmallCommits shows whether commits slow down as a store grows.
func BenchmarkSmallCommits(b *testing.B) {
	const n = 10_000
	for b.Loop() {
		st := open(b, storetest.OnDisk(b.TempDir()))
		times := []time.Time{time.Now()}
		smallCommits(b, st, n, func(int) { times = append(times, time.Now()) })
		for _, from := range []int{0, n - 1000} {
			b.ReportMetric(times[from+1000].Sub(times[from]).Seconds(), fmt.Sprintf("s/commits-%d-%d", from+1, from+1000))
		}
		b.ReportMetric(float64(len(catalogOf(b, st).Segments)), "segments")
	}
}
