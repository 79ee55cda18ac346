package s3

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"

	"github.com/ixstore/ixstore/internal/bucket"
)

const (
	defaultAttempts = 6
	maxPause        = 5 * time.Second
	// slowestRate, in bytes a second, lengthens the time-out of a large request.
	slowestRate = 64 << 10
)

// Tests shorten these.
var (
	firstPause = 50 * time.Millisecond
	timeout    = 10 * time.Second
)

var errBadReply = errors.New("incomplete reply")

func status(err error) int {
	var reply *awshttp.ResponseError
	if errors.As(err, &reply) && reply.Response != nil && reply.Response.Response != nil {
		return reply.HTTPStatusCode()
	}
	return 0
}

func transient(err error) bool {
	switch status(err) {
	case http.StatusOK: // a reply that could not be read to its end
		return true
	case http.StatusTooManyRequests, http.StatusRequestTimeout, http.StatusConflict:
		return true
	}
	return errors.Is(err, errBadReply) || errors.Is(err, context.DeadlineExceeded) ||
		retry.IsErrorRetryables(retry.DefaultRetryables).IsErrorRetryable(err).Bool()
}

// try makes a request of about size bytes until it succeeds, fails for good or
// runs out of attempts.
func (c *client) try(ctx context.Context, verb, name string, size int, request func(context.Context) error) error {
	what := func() string { return fmt.Sprintf("%s s3://%s/%s%s", verb, c.bucket, c.prefix, name) }
	for attempt, pause := 1, firstPause; ; attempt, pause = attempt+1, min(2*pause, maxPause) {
		err := c.once(ctx, size, request)
		switch code := status(err); {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%s: %w", what(), ctx.Err())
		case code == http.StatusNotFound && verb == "read", code == http.StatusRequestedRangeNotSatisfiable:
			return fmt.Errorf("%s: %w", what(), bucket.ErrMissing)
		case code == http.StatusPreconditionFailed:
			return fmt.Errorf("%s: %w", what(), bucket.ErrChanged)
		case !transient(err):
			return fmt.Errorf("%s: %w", what(), err)
		case attempt >= c.attempts:
			return fmt.Errorf("%s: gave up after %d attempts: %w", what(), attempt, err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause/2 + rand.N(pause)):
		}
	}
}

// once starts the clock only when a connection is free.
func (c *client) once(ctx context.Context, size int, request func(context.Context) error) error {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, timeout+time.Duration(size/slowestRate)*time.Second)
	defer cancel()
	return request(ctx)
}
