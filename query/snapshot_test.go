package query_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// put commits a document, in place of any of that name.
func put(t testing.TB, st *store.Store, name, text string) {
	t.Helper()
	w, err := builder.NewWriter(t.Context(), st, builder.Options{Replace: true})
	check(t, err)
	check(t, w.Add(t.Context(), builder.Document{Name: name, Text: strings.NewReader(text)}))
	check(t, w.Commit(t.Context()))
	check(t, w.Close())
}

func TestSnapshotHasTheSearchersCalls(t *testing.T) {
	searcher, snapshot := reflect.ValueOf(&query.Searcher{}), reflect.ValueOf(&query.Snapshot{})
	for i := range searcher.NumMethod() {
		name := searcher.Type().Method(i).Name
		if name == "Refresh" || name == "Snapshot" {
			continue
		}
		if twin := snapshot.MethodByName(name); !twin.IsValid() || twin.Type() != searcher.Method(i).Type() {
			t.Errorf("Snapshot lacks %s", name)
		}
	}
}

func TestSnapshotPairsAHitWithItsOwnText(t *testing.T) {
	f := storeOf(t, builder.Options{}, "a needle")
	sn, err := f.Snapshot()
	check(t, err)
	hit := collect(t, sn.Locate(t.Context(), []byte("needle"), query.Match{}))[0]
	put(t, f.store, "0", "other text")
	check(t, f.Refresh())

	text, err := sn.Extract(t.Context(), hit.Document, hit.Start, hit.End)
	if string(text) != "needle" || sn.Info().Generation+1 != f.Info().Generation {
		t.Errorf("the snapshot gives %q, %v, at commit %d", text, err, sn.Info().Generation)
	}
	cursor, err := sn.Cursor()
	check(t, err)
	reader, err := sn.Reader(t.Context(), "0", 0, 8)
	check(t, err)
	other, err := sn.Cursor()
	check(t, err)
	check(t, other.Close())
	_, err = cursor.Extend(query.Left, 'a')
	check(t, err) // Closing one cursor harms neither the snapshot nor another cursor.

	check(t, sn.Close())
	check(t, sn.Close())
	_, counting := sn.Count(t.Context(), []byte("a"), query.Match{})
	_, extending := cursor.Extend(query.Left, 'a')
	_, reading := io.ReadAll(reader)
	for _, err := range []error{counting, extending, reading} {
		if !errors.Is(err, store.ErrClosed) {
			t.Errorf("a closed snapshot gives %v", err)
		}
	}
	if n, err := f.Count(t.Context(), []byte("other"), query.Match{}); n != 1 {
		t.Errorf("the searcher counts %d, %v", n, err)
	}
}

// A footprint is what a service holds between two requests.
type footprint struct {
	goroutines, descriptors int
	diskBytes               int64
}

func measureFootprint(t *testing.T, st *store.Store) footprint {
	descriptors, _ := os.ReadDir("/dev/fd") // None are listed on Windows.
	bytes, err := st.DiskBytes()
	check(t, err)
	return footprint{runtime.NumGoroutine(), len(descriptors), bytes}
}

// Each way of reading gives up its commit at once, though the collector is off.
// With -effort 25, this is 10,000 rounds.
func TestServiceHoldsASteadyFootprint(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	rounds := 400 * *effort
	if testing.Short() {
		rounds /= 10
	}
	f := storeOf(t, builder.Options{})
	var early footprint
	for round := range rounds {
		text := fmt.Sprintf("version %06d", round)
		put(t, f.store, "page", text)
		check(t, f.Refresh())
		readInEveryWay(t, f.Searcher, text)
		if round == 10 {
			early = measureFootprint(t, f.store)
		}
	}
	// The last cancelled reader, and Pebble's closing of files, may be under way.
	const slack = 8
	late := measureFootprint(t, f.store)
	t.Logf("after 10 rounds: %+v; after %d: %+v", early, rounds, late)
	if late.goroutines > early.goroutines+slack || late.descriptors > early.descriptors+slack || late.diskBytes > 2*early.diskBytes {
		t.Error("it has grown")
	}
}

func readInEveryWay(t *testing.T, s *query.Searcher, want string) {
	open := func(ctx context.Context) io.Reader {
		r, err := s.Reader(ctx, "page", 0, int64(len(want)))
		check(t, err)
		return r
	}
	// To the last byte, which need not be followed by a read that gives EOF.
	got := make([]byte, len(want))
	if _, err := io.ReadFull(open(t.Context()), got); string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
	check(t, open(t.Context()).(io.Closer).Close())
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	open(ctx)
	cancel()
	if _, err := s.Reader(t.Context(), "missing", 0, 0); !errors.Is(err, query.ErrNotFound) {
		t.Fatalf("an unknown name gives %v", err)
	}
	cursor, err := s.Cursor()
	check(t, err)
	cursor, err = cursor.Extend(query.Left, 'v')
	check(t, err)
	check(t, cursor.Close())
	sn, err := s.Snapshot()
	check(t, err)
	_, err = sn.Cursor()
	check(t, err)
	check(t, sn.Close())
}
