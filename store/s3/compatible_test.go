package s3

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/ixstore/ixstore/internal/bucket"
)

func TestRequestsAvoidWhatGoogleRefuses(t *testing.T) {
	b := mock(t, func(w http.ResponseWriter, r *http.Request) {
		if !signs(r, "host") || signs(r, "accept-encoding") {
			t.Errorf("%s is signed as %q", r.Method, r.Header.Get("Authorization"))
		}
		if encoding := r.Header.Get("Accept-Encoding"); encoding != "identity" {
			t.Errorf("%s accepts the encoding %q", r.Method, encoding)
		}
		if r.URL.Query().Has("x-id") {
			t.Errorf("%s has the query %s", r.Method, r.URL.RawQuery)
		}
		for name := range r.Header {
			if strings.Contains(name, "Checksum") || name == "X-Amz-Trailer" || name == "Content-Encoding" {
				t.Errorf("%s has the header %s", r.Method, name)
			}
		}
		serveOneByte(w, r)
	})
	makeEveryCall(t, b)
}

func TestSwapOnGoogle(t *testing.T) {
	var mu sync.Mutex
	var blob []byte
	// This server ignores the conditions of a write.
	b := mock(t, func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		w.Header().Set("X-GUploader-UploadID", "1")
		switch {
		case r.Method == http.MethodPut:
			blob, _ = io.ReadAll(r.Body)
		case blob == nil:
			refuse(w, http.StatusNotFound, "NoSuchKey")
		default:
			w.Header().Set("ETag", fmt.Sprintf("%q", blob))
			_, _ = w.Write(blob)
		}
	})
	ctx := t.Context()
	_, _, err := b.Get(ctx, "a", 10)
	wantErr(t, err, bucket.ErrMissing)
	ok(t, b.Swap(ctx, "a", []byte("one"), ""))
	wantErr(t, b.Swap(ctx, "a", []byte("rival"), ""), bucket.ErrChanged)
	ok(t, b.Swap(ctx, "a", []byte("two"), `"one"`))
	wantErr(t, b.Swap(ctx, "a", []byte("rival"), `"one"`), bucket.ErrChanged)
	if got, _, err := b.Get(ctx, "a", 10); err != nil || string(got) != "two" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestConditionRefusedAsABadRequest(t *testing.T) {
	b := mock(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("If-None-Match") != "" {
			refuse(w, http.StatusBadRequest, "NotImplemented")
		}
	})
	ok(t, b.Swap(t.Context(), "a", []byte("x"), ""))
}
