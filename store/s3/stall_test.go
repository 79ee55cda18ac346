package s3

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ixstore/ixstore/internal/bucket"
	"github.com/ixstore/ixstore/internal/test/s3test"
)

// impatient opens a bucket on a mock server with a short time-out.
func impatient(t *testing.T, limit time.Duration, attempts string, handler http.HandlerFunc) bucket.Bucket {
	s3test.Mock(t, handler)
	t.Setenv("AWS_MAX_ATTEMPTS", attempts)
	set(t, &timeout, limit)
	set(t, &firstPause, time.Millisecond)
	return openBucket(t, "s3://corpus/p")
}

// The upload takes over 8 time-outs, which is more than the allowance for buffers.
func TestSlowUploadDoesNotTimeOut(t *testing.T) {
	const size = 6 << 20
	var received atomic.Int64
	b := impatient(t, 250*time.Millisecond, "1", func(_ http.ResponseWriter, r *http.Request) {
		for {
			n, err := io.CopyN(io.Discard, r.Body, size/200)
			received.Add(n)
			if err != nil {
				return
			}
			time.Sleep(10 * time.Millisecond)
		}
	})
	ok(t, b.Put(t.Context(), "a", make([]byte, size)))
	if received.Load() != size {
		t.Errorf("%d bytes arrived", received.Load())
	}
}

func TestSlowDownloadDoesNotTimeOut(t *testing.T) {
	want := strings.Repeat("x", 100)
	b := impatient(t, 500*time.Millisecond, "1", func(w http.ResponseWriter, _ *http.Request) {
		for i := range want {
			_, _ = io.WriteString(w, want[i:i+1])
			_ = http.NewResponseController(w).Flush()
			time.Sleep(10 * time.Millisecond)
		}
	})
	got := make([]byte, len(want))
	ok(t, b.ReadAt(t.Context(), "a", got, 0))
	if string(got) != want {
		t.Errorf("got %q", got)
	}
}

func TestStallsTimeOut(t *testing.T) {
	upload := func(ctx context.Context, b bucket.Bucket) error { return b.Put(ctx, "a", make([]byte, 8<<20)) }
	download := func(ctx context.Context, b bucket.Bucket) error {
		_, _, err := b.Get(ctx, "a", 100)
		return err
	}
	list := func(ctx context.Context, b bucket.Bucket) error {
		_, err := b.List(ctx, "")
		return err
	}
	startReply := func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<ListBucketResult>")
		_ = http.NewResponseController(w).Flush()
	}
	for _, c := range []struct {
		name        string
		call        func(context.Context, bucket.Bucket) error
		beforeStall http.HandlerFunc
	}{
		{"in an upload", upload, func(_ http.ResponseWriter, r *http.Request) { _, _ = io.CopyN(io.Discard, r.Body, 1000) }},
		{"after an upload", upload, func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }},
		{"before a download", download, func(http.ResponseWriter, *http.Request) {}},
		{"in a download", download, startReply},
		{"in a listing", list, startReply},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := impatient(t, 20*time.Millisecond, "2", func(w http.ResponseWriter, r *http.Request) {
				c.beforeStall(w, r)
				<-t.Context().Done()
			})
			err := c.call(t.Context(), b)
			wantErr(t, err, context.DeadlineExceeded)
			wantMessage(t, err, "gave up after 2 attempts")
			wantMessage(t, err, "stalled")
		})
	}
}
