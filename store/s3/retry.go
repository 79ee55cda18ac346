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
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"

	"github.com/ixstore/ixstore/internal/bucket"
)

const (
	defaultAttempts = 6
	maxPause        = 5 * time.Second
)

// Tests shorten this.
var firstPause = 50 * time.Millisecond

var errBadReply = errors.New("incomplete reply")

// A request is one call of the service.
type request func(context.Context, *s3.Client) error

// replyOf returns the reply that caused err, or an empty one.
func replyOf(err error) *http.Response {
	var reply *awshttp.ResponseError
	if errors.As(err, &reply) && reply.Response != nil && reply.Response.Response != nil {
		return reply.Response.Response
	}
	return new(http.Response)
}

func status(err error) int { return replyOf(err).StatusCode }

func errorCode(err error) string {
	if e, ok := errors.AsType[smithy.APIError](err); ok {
		return e.ErrorCode()
	}
	return ""
}

func transient(err error) bool {
	switch status(err) {
	case http.StatusOK: // a reply that could not be read to its end
		return true
	case http.StatusTooManyRequests, http.StatusRequestTimeout, http.StatusConflict:
		return true
	}
	switch errorCode(err) {
	case "BadDigest", "XAmzContentSHA256Mismatch", "IncompleteBody": // an upload was spoilt on its way
		return true
	}
	return errors.Is(err, errBadReply) || errors.Is(err, context.DeadlineExceeded) ||
		retry.IsErrorRetryables(retry.DefaultRetryables).IsErrorRetryable(err).Bool()
}

// try makes a request until it succeeds, fails for good or runs out of attempts.
func (c *client) try(ctx context.Context, verb, name string, do request) error {
	what := func() string { return verb + " " + c.url(name) }
	for attempt, pause := 1, firstPause; ; attempt, pause = attempt+1, min(2*pause, maxPause) {
		err := c.once(ctx, do)
		switch code := status(err); {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("%s: %w", what(), ctx.Err())
		case code == http.StatusNotFound && verb == "read", code == http.StatusRequestedRangeNotSatisfiable:
			return fmt.Errorf("%s: %w", what(), bucket.ErrMissing)
		case code == http.StatusPreconditionFailed:
			return fmt.Errorf("%s: %w", what(), bucket.ErrChanged)
		case verb == "read" && errorCode(err) == "AccessDenied":
			return fmt.Errorf("%s: it is forbidden, or missing, which S3 tells only to those with s3:ListBucket%s: %w", what(), c.access.advice(), err)
		case errorCode(err) == "AccessDenied":
			return fmt.Errorf("%s: it is forbidden%s: %w", what(), c.access.advice(), err)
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

// once makes a request when a connection is free.
func (c *client) once(ctx context.Context, do request) error {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return ctx.Err()
	}
	api := c.api.Load()
	err := do(ctx, api)
	if code := status(err); code != http.StatusMovedPermanently && code != http.StatusTemporaryRedirect && code != http.StatusBadRequest {
		return err
	}
	// S3 refuses a request for the wrong region, and names the right one. The SDK
	// does not act on that.
	if region := replyOf(err).Header.Get("X-Amz-Bucket-Region"); region != "" && region != api.Options().Region {
		api = s3.New(api.Options(), func(o *s3.Options) { o.Region = region })
		if err = do(ctx, api); err == nil || status(err) == http.StatusNotFound {
			c.api.Store(api)
		}
	}
	return err
}
