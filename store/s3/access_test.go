package s3

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ixstore/ixstore/internal/bucket"
	"github.com/ixstore/ixstore/internal/test/s3test"
	"github.com/ixstore/ixstore/store"
)

func openBucket(t *testing.T, url string) bucket.Bucket {
	t.Helper()
	b, err := open(t.Context(), url)
	ok(t, err)
	t.Cleanup(b.Close)
	return b
}

func wantMessage(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func dropCredentials(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "")
}

// signs reports whether a header is part of a request's signature.
func signs(r *http.Request, header string) bool {
	_, rest, _ := strings.Cut(r.Header.Get("Authorization"), "SignedHeaders=")
	list, _, _ := strings.Cut(rest, ",")
	return strings.Contains(";"+list+";", ";"+header+";")
}

// serveOneByte answers any call as if every blob were "x", and a listing empty.
func serveOneByte(w http.ResponseWriter, r *http.Request) {
	switch {
	case r.URL.Query().Has("list-type"):
		_, _ = w.Write([]byte("<ListBucketResult/>"))
	case r.Method == http.MethodGet:
		_, _ = w.Write([]byte("x"))
	}
}

func readBothWays(t *testing.T, b bucket.Bucket) {
	t.Helper()
	whole, _, err := b.Get(t.Context(), "a", 10)
	ok(t, err)
	part := make([]byte, 1)
	ok(t, b.ReadAt(t.Context(), "a", part, 0))
	if string(whole) != "x" || string(part) != "x" {
		t.Errorf("got %q and %q", whole, part)
	}
}

func makeEveryCall(t *testing.T, b bucket.Bucket) {
	t.Helper()
	readBothWays(t, b)
	_, err := b.List(t.Context(), "")
	ok(t, err)
	ok(t, b.Put(t.Context(), "a", []byte("x")))
	ok(t, b.Swap(t.Context(), "a", []byte("x"), ""))
	ok(t, b.Delete(t.Context(), "a"))
}

func TestPublicBucket(t *testing.T) {
	s3test.Mock(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" || r.Method != http.MethodGet || r.URL.Path != "/corpus/p/a" {
			refuse(w, http.StatusForbidden, "AccessDenied")
			return
		}
		serveOneByte(w, r)
	})
	readBothWays(t, openBucket(t, "s3://anonymous@corpus/p"))

	dropCredentials(t)
	t.Setenv("AWS_NO_SIGN_REQUEST", "YES")
	b := openBucket(t, "s3://corpus/p")
	readBothWays(t, b)
	wantMessage(t, b.Put(t.Context(), "a", nil), "the request was anonymous")
}

func TestMissingCredentialsAreReportedAtOnce(t *testing.T) {
	var requests atomic.Int32
	s3test.Mock(t, func(http.ResponseWriter, *http.Request) { requests.Add(1) })
	dropCredentials(t)
	_, err := store.Open("s3://corpus/p", store.Options{})
	wantMessage(t, err, "s3://corpus/p: no AWS credentials")
	wantMessage(t, err, "AWS_NO_SIGN_REQUEST=yes")
	if requests.Load() != 0 {
		t.Errorf("%d requests were made", requests.Load())
	}
}

func TestRequesterPaysBucket(t *testing.T) {
	s3test.Mock(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Amz-Request-Payer") != "requester" || !signs(r, "x-amz-request-payer") {
			refuse(w, http.StatusForbidden, "AccessDenied")
			return
		}
		serveOneByte(w, r)
	})
	// Nobody pays without having asked to.
	_, _, err := openBucket(t, "s3://corpus/p").Get(t.Context(), "a", 10)
	wantMessage(t, err, "AWS_REQUEST_PAYER=requester")

	t.Setenv("AWS_REQUEST_PAYER", "requester")
	makeEveryCall(t, openBucket(t, "s3://corpus/p"))

	// The URL outranks the environment.
	t.Setenv("AWS_REQUEST_PAYER", "")
	t.Setenv("AWS_NO_SIGN_REQUEST", "yes")
	makeEveryCall(t, openBucket(t, "s3://requester@corpus/p"))
}

func TestMistypedAccess(t *testing.T) {
	s3test.Mock(t, serveOneByte)
	_, err := open(t.Context(), "s3://key:secret@corpus/p")
	wantMessage(t, err, "only anonymous@ or requester@")
	if err != nil && strings.Contains(err.Error(), "secret") {
		t.Errorf("the error shows the key: %v", err)
	}
	for _, variable := range []string{"AWS_REQUEST_PAYER", "AWS_NO_SIGN_REQUEST"} {
		t.Setenv(variable, "maybe")
		_, err = open(t.Context(), "s3://corpus/p")
		wantMessage(t, err, variable+` is "maybe"`)
	}
}

func FuzzParseURL(f *testing.F) {
	f.Add("s3://anonymous@corpus/a/b/")
	f.Add("s3://corpus//a@b?c")
	f.Fuzz(func(t *testing.T, url string) {
		first, err := parseURL(url)
		if err != nil || strings.Contains(first.bucket, "@") {
			return
		}
		again, err := parseURL(first.url(""))
		if err != nil || again.bucket != first.bucket || again.prefix != first.prefix {
			t.Errorf("%q gives %+v, and then %+v, %v", url, first, again, err)
		}
	})
}
