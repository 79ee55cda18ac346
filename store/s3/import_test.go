package s3

import (
	"errors"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/seam"
)

func TestVerifyAndImportFromABucket(t *testing.T) {
	server, _, _ := setUp(t)
	ctx := t.Context()
	small := seam.WithKnobs(builder.Options{}, seam.Knobs{PageBits: 8, SortRows: 1})
	local, url := openStore(t, t.TempDir(), true), server.URL("real")
	w, err := builder.NewWriter(ctx, local, small)
	ok(t, err)
	for _, name := range []string{"a", "b", "c"} {
		ok(t, w.Add(ctx, builder.Document{Name: name, Text: strings.NewReader(strings.Repeat(name+" rose is ", 130))}))
	}
	ok(t, errors.Join(w.Delete(ctx, "b"), w.Commit(ctx), local.Backup(ctx, url)))

	remote, restored := openStore(t, url, false), openStore(t, t.TempDir(), true)
	want, err := builder.Verify(ctx, remote, builder.VerifyOptions{Deep: true})
	ok(t, err)
	w, err = builder.NewWriter(t.Context(), restored, builder.Options{})
	ok(t, err)
	// The second import compares each document with the one that came by the bucket.
	ok(t, errors.Join(w.Import(ctx, remote, ""), w.Commit(ctx), w.Import(ctx, local, ""), w.Commit(ctx)))
	got, err := builder.Verify(ctx, restored, builder.VerifyOptions{Deep: true})
	if s := w.Summary(); err != nil || got.Documents != 2 || got.Pages != want.Pages || s.Added != 2 || s.Skipped != 2 {
		t.Errorf("%+v gives %+v, want %+v: %v", s, got, want, err)
	}
}
