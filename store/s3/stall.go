package s3

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"
)

// timeout is how long a request may go without moving a byte. Tests shorten it.
var timeout = 10 * time.Second

// What an upload has handed to the network may wait in the buffers of a proxy or
// the system, where its progress cannot be seen. So until the reply comes, each
// bytesPerTimeout of it, up to maxBuffered, add one timeout to the wait.
const (
	bytesPerTimeout = 640 << 10
	maxBuffered     = 4 << 20
)

// sendStep is the most that an upload hands over at once, and about what the
// system may keep unsent. Small steps show the progress of a slow link.
const sendStep = 32 << 10

var errStalled = fmt.Errorf("the connection stalled: %w", context.DeadlineExceeded)

// doUnlessStalled makes a request that may take any time, but ends with
// errStalled if it stops making progress. That holds until the body of the reply
// is closed.
func doUnlessStalled(client *http.Client, request *http.Request) (*http.Response, error) {
	w := newWatchdog(request.Context())
	request = request.WithContext(w.ctx)
	if request.Body != nil && request.Body != http.NoBody {
		request.Body = watchedUpload{request.Body, w}
	}
	reply, err := client.Do(request)
	if err != nil {
		w.stop()
		return nil, w.explain(err)
	}
	w.received()
	reply.Body = watchedDownload{reply.Body, w}
	return reply, nil
}

// A watchdog cancels its context unless it keeps being told of progress.
type watchdog struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	timeout time.Duration

	mu       sync.Mutex // net/http sends a body from a goroutine of its own
	timer    *time.Timer
	buffered int
}

func newWatchdog(ctx context.Context) *watchdog {
	w := &watchdog{timeout: timeout}
	w.ctx, w.cancel = context.WithCancelCause(ctx)
	w.timer = time.AfterFunc(w.timeout, func() { w.cancel(errStalled) })
	return w
}

func (w *watchdog) sent(n int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.buffered = min(w.buffered+n, maxBuffered)
	w.timer.Reset(w.timeout + w.timeout*time.Duration(w.buffered)/bytesPerTimeout)
}

func (w *watchdog) received() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer.Reset(w.timeout)
}

func (w *watchdog) stop() {
	w.timer.Stop()
	w.cancel(nil)
}

// explain replaces the error that a stall has caused, which for HTTP/2 says only
// that the request was cancelled.
func (w *watchdog) explain(err error) error {
	if err != nil && !errors.Is(err, io.EOF) && errors.Is(context.Cause(w.ctx), errStalled) {
		return errStalled
	}
	return err
}

type watchedUpload struct {
	io.ReadCloser
	watchdog *watchdog
}

func (u watchedUpload) Read(p []byte) (int, error) {
	n, err := u.ReadCloser.Read(p[:min(len(p), sendStep)])
	u.watchdog.sent(n)
	return n, err
}

type watchedDownload struct {
	io.ReadCloser
	watchdog *watchdog
}

func (d watchedDownload) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if n > 0 {
		d.watchdog.received()
	}
	return n, d.watchdog.explain(err)
}

func (d watchedDownload) Close() error {
	defer d.watchdog.stop()
	return d.ReadCloser.Close()
}
