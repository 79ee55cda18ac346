package builder_test

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

// writerCalls has each call of a Writer that takes a context.
func writerCalls(t *testing.T) map[string]func(*builder.Writer, context.Context) error {
	other := storeOf(t, builder.Options{}, doc{"imported", "i", ""})
	return map[string]func(*builder.Writer, context.Context) error{
		"Add":        func(w *builder.Writer, ctx context.Context) error { return addAll(ctx, w, doc{"new", "n", ""}) },
		"Delete":     func(w *builder.Writer, ctx context.Context) error { return w.Delete(ctx, "a") },
		"Import":     func(w *builder.Writer, ctx context.Context) error { return w.Import(ctx, other, "") },
		"Commit":     (*builder.Writer).Commit,
		"Checkpoint": (*builder.Writer).Checkpoint,
		"Compact":    (*builder.Writer).Compact,
		"Repair": func(w *builder.Writer, ctx context.Context) error {
			_, err := w.Repair(ctx)
			return err
		},
	}
}

func TestACallThatDidNothingHarmsNothing(t *testing.T) {
	t.Parallel()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, call := range writerCalls(t) {
		t.Run(name, func(t *testing.T) {
			st := newStore(t)
			w := newWriter(t, st, builder.Options{}, small)
			ok(t, addAll(t.Context(), w, doc{"a", "1", ""}))
			ok(t, w.Checkpoint(t.Context()))
			ok(t, addAll(t.Context(), w, doc{"b", "2", ""}))
			wantErr(t, call(w, cancelled), context.Canceled)
			// The add goes on, so this name still counts as repeated.
			ok(t, addAll(t.Context(), w, doc{"a", "3", ""}))
			wantErr(t, call(w, nil), nil, "context is nil")
			ok(t, w.Commit(t.Context()))
			check(t, st, doc{"a", "1", ""}, doc{"b", "2", ""}, doc{"a#2", "3", ""})
		})
	}
}

// A cancellingReader ends a context when it is read, and has no end itself.
type cancellingReader struct{ cancel context.CancelFunc }

func (r cancellingReader) Read(b []byte) (int, error) {
	r.cancel()
	return copy(b, "x"), nil
}

func TestCancellingAReadDropsOneDocument(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 900)
	stored := doc{"stored", long + long, ""}
	kept := doc{"kept", "k", ""}
	// The long starts are cut, compared with the stored text, and found to differ.
	for _, start := range []string{"", "x", long, long + "y" + long + long} {
		for _, name := range []string{"new", "stored", "kept"} {
			for _, repeated := range []builder.Repeated{builder.RenameRepeated, builder.KeepLast} {
				st := storeOf(t, builder.Options{}, stored)
				w := newWriter(t, st, builder.Options{Replace: true, Repeated: repeated}, small)
				ok(t, addAll(t.Context(), w, kept))
				ctx, cancel := context.WithCancel(t.Context())
				text := io.MultiReader(strings.NewReader(start), cancellingReader{cancel})
				wantErr(t, w.Add(ctx, builder.Document{Name: name, Text: text}), context.Canceled)
				ok(t, w.Commit(t.Context()))
				check(t, st, stored, kept)
				if got := w.Summary(); got != (builder.Summary{Added: 1, Symbols: 1}) {
					t.Errorf("the summary is %+v", got)
				}
			}
		}
	}
}

func TestNilAndZeroArguments(t *testing.T) {
	t.Parallel()
	var noContext context.Context
	st := newStore(t)
	_, err := builder.NewWriter(noContext, st, builder.Options{})
	wantErr(t, err, nil, "context is nil")
	_, err = builder.Verify(noContext, st, builder.VerifyOptions{})
	wantErr(t, err, nil, "context is nil")

	w := newWriter(t, st, builder.Options{}, small)
	for _, bad := range []*store.Store{nil, {}} {
		_, err = builder.NewWriter(t.Context(), bad, builder.Options{})
		wantErr(t, err, nil, "store.Open")
		_, err = builder.Verify(t.Context(), bad, builder.VerifyOptions{})
		wantErr(t, err, nil, "store.Open")
		wantErr(t, w.Import(t.Context(), bad, ""), nil, "store.Open")
	}
	for _, text := range []io.Reader{(*strings.Reader)(nil), (*os.File)(nil)} {
		wantErr(t, w.Add(t.Context(), builder.Document{Name: "a", Text: text}), nil, `"a"`, "text is a nil")
	}
	wantErr(t, w.Add(t.Context(), builder.Document{}), nil, "a name must have")
	wantErr(t, w.Delete(t.Context(), ""), builder.ErrNotFound)
	ok(t, w.Add(t.Context(), builder.Document{Name: "empty"}))
	ok(t, w.Commit(t.Context()))
	check(t, st, doc{"empty", "", ""})

	for _, bad := range []*builder.Writer{nil, {}} {
		for _, call := range writerCalls(t) {
			wantErr(t, call(bad, t.Context()), nil, "builder.NewWriter")
		}
		wantErr(t, bad.Close(), nil, "builder.NewWriter")
		if got := bad.Summary(); got != (builder.Summary{}) {
			t.Errorf("the summary is %+v", got)
		}
	}
	for _, bad := range []*builder.ExistsError{nil, {}} {
		wantErr(t, bad, builder.ErrExists, "other content")
	}
}

func TestCallsAfterClose(t *testing.T) {
	t.Parallel()
	for name, call := range writerCalls(t) {
		t.Run(name, func(t *testing.T) {
			st := storeOf(t, builder.Options{}, doc{"a", "1", ""})
			w := newWriter(t, st, builder.Options{}, small)
			ok(t, w.Close())
			wantErr(t, call(w, t.Context()), store.ErrClosed)
			ok(t, w.Close())

			w = newWriter(t, st, builder.Options{}, small)
			ok(t, st.Close())
			wantErr(t, call(w, t.Context()), store.ErrClosed)
			ok(t, w.Close())
		})
	}
	closed := newStore(t)
	ok(t, closed.Close())
	_, err := builder.NewWriter(t.Context(), closed, builder.Options{})
	wantErr(t, err, store.ErrClosed)
	_, err = builder.Verify(t.Context(), closed, builder.VerifyOptions{})
	wantErr(t, err, store.ErrClosed)
	w := newWriter(t, newStore(t), builder.Options{}, small)
	wantErr(t, w.Import(t.Context(), closed, ""), store.ErrClosed)
	ok(t, w.Commit(t.Context()))
}
