package s3

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ixstore/ixstore/internal/bucket"
	"github.com/ixstore/ixstore/internal/test/s3test"
)

func mock(t *testing.T, handler http.HandlerFunc) bucket.Bucket {
	s3test.Mock(t, handler)
	set(t, &firstPause, time.Millisecond)
	b, err := open(t.Context(), "s3://corpus/p")
	ok(t, err)
	t.Cleanup(b.Close)
	return b
}

func refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>no</Message></Error>", code)
}

func TestBucketInAnotherRegion(t *testing.T) {
	for status, code := range map[int]string{301: "PermanentRedirect", 307: "TemporaryRedirect", 400: "AuthorizationHeaderMalformed"} {
		var refused atomic.Int32
		b := mock(t, func(w http.ResponseWriter, r *http.Request) {
			if !strings.Contains(r.Header.Get("Authorization"), "/eu-north-1/s3/") {
				refused.Add(1)
				w.Header().Set("X-Amz-Bucket-Region", "eu-north-1")
				refuse(w, status, code)
			}
		})
		_, _, err := b.Get(t.Context(), "a", 10)
		ok(t, err)
		ok(t, b.Put(t.Context(), "a", []byte("x")))
		if refused.Load() != 1 {
			t.Errorf("%s: %d requests went to the wrong region", code, refused.Load())
		}
	}
}

func TestSwapOfADeletedBlob(t *testing.T) {
	b := mock(t, func(w http.ResponseWriter, _ *http.Request) { refuse(w, http.StatusNotFound, "NoSuchKey") })
	wantErr(t, b.Swap(t.Context(), "a", nil, `"1"`), bucket.ErrChanged)
	ok(t, b.Delete(t.Context(), "a"))
}

func TestServerThatWantsBareETags(t *testing.T) {
	var writes atomic.Int32
	b := mock(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Method != http.MethodPut:
			w.Header().Set("ETag", `"2"`)
		case r.Header.Get("If-Match") != "2":
			refuse(w, http.StatusPreconditionFailed, "PreconditionFailed")
		default:
			writes.Add(1)
		}
	})
	wantErr(t, b.Swap(t.Context(), "a", nil, `"1"`), bucket.ErrChanged)
	ok(t, b.Swap(t.Context(), "a", nil, `"2"`))
	if writes.Load() != 1 {
		t.Errorf("got %d writes", writes.Load())
	}
}

func TestRefusalsThatPass(t *testing.T) {
	for code, status := range map[string]int{
		"BadDigest": 400, "XAmzContentSHA256Mismatch": 400, "IncompleteBody": 400, "RequestTimeout": 400,
		"ConditionalRequestConflict": 409, "InternalError": 500, "NotImplemented": 501, "SlowDown": 503,
	} {
		var requests atomic.Int32
		b := mock(t, func(w http.ResponseWriter, r *http.Request) {
			if body, _ := io.ReadAll(r.Body); requests.Add(1) == 1 || string(body) != "x" {
				refuse(w, status, code)
			}
		})
		if err := b.Swap(t.Context(), "a", []byte("x"), ""); err != nil || requests.Load() != 2 {
			t.Errorf("%s: got %v after %d requests", code, err, requests.Load())
		}
	}
}

func TestDeniedReadMayBeAMissingBlob(t *testing.T) {
	b := mock(t, func(w http.ResponseWriter, _ *http.Request) { refuse(w, http.StatusForbidden, "AccessDenied") })
	if _, _, err := b.Get(t.Context(), "a", 10); err == nil || !strings.Contains(err.Error(), "s3:ListBucket") {
		t.Errorf("got %v", err)
	}
}

func TestListingInPages(t *testing.T) {
	const page = "<ListBucketResult><IsTruncated>%t</IsTruncated><NextContinuationToken>%s</NextContinuationToken>%s</ListBucketResult>"
	b := mock(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Query().Get("continuation-token") {
		case "":
			fmt.Fprintf(w, page, true, "a+/=", "<Contents><Key>p/a</Key><Size>1</Size></Contents>")
		case "a+/=":
			fmt.Fprintf(w, page, true, "b", "") // a page may be empty
		default:
			fmt.Fprintf(w, page, false, "", "<Contents><Key>p/b</Key><Size>2</Size></Contents>")
		}
	})
	if got, err := b.List(t.Context(), ""); err != nil || !maps.Equal(got, map[string]int64{"a": 1, "b": 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}
