package s3

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/middleware"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/ixstore/ixstore/internal/bucket"
)

// beCompatible turns off the habits of the SDK that S3 does not need, and that
// other servers refuse, Google Cloud Storage among them.
func beCompatible(o *s3.Options) {
	// Many servers lack the newer checksums and their trailers. Pages carry their own.
	o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
	o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
	o.HTTPSignerV4 = encodingBlindSigner{o.HTTPSignerV4}
	o.APIOptions = append(o.APIOptions, func(stack *middleware.Stack) error {
		return stack.Build.Add(middleware.BuildMiddlewareFunc("DropOperationID", dropOperationID), middleware.After)
	})
}

// An encodingBlindSigner leaves Accept-Encoding out of the signature, because
// Google's front end and some proxies rewrite it before the signature is checked.
type encodingBlindSigner struct{ signer s3.HTTPSignerV4 }

func (s encodingBlindSigner) SignHTTP(ctx context.Context, credentials aws.Credentials, r *http.Request,
	payloadHash, service, region string, at time.Time, options ...func(*v4.SignerOptions),
) error {
	const header = "Accept-Encoding"
	encoding := r.Header.Get(header)
	r.Header.Del(header)
	err := s.signer.SignHTTP(ctx, credentials, r, payloadHash, service, region, at, options...)
	if encoding != "" {
		r.Header.Set(header, encoding) // without it, net/http would ask for gzip
	}
	return err
}

// dropOperationID removes the parameter x-id, in which the SDK repeats the name
// of the operation.
func dropOperationID(ctx context.Context, in middleware.BuildInput, next middleware.BuildHandler) (middleware.BuildOutput, middleware.Metadata, error) {
	if r, ok := in.Request.(*smithyhttp.Request); ok {
		query := r.URL.Query()
		if query.Has("x-id") {
			query.Del("x-id")
			r.URL.RawQuery = query.Encode()
		}
	}
	return next.HandleBuild(ctx, in)
}

// fromGoogle reports whether Google Cloud Storage sent a reply, under whatever
// host name.
func fromGoogle(reply *http.Response) bool {
	return reply.Header.Get("X-Guploader-Uploadid") != "" || reply.Header.Get("X-Goog-Generation") != ""
}

// checkThenPut stands in for a conditional write on Google Cloud Storage, which
// takes ETag conditions only for reading, and refuses its own conditions in a
// request with an AWS signature. A rival that writes between the two requests
// goes unnoticed.
func (c *client) checkThenPut(ctx context.Context, name string, data []byte, version string) error {
	current, err := c.version(ctx, name)
	if err != nil {
		return err
	}
	if current != version {
		return fmt.Errorf("write %s: %w", c.url(name), bucket.ErrChanged)
	}
	return c.Put(ctx, name, data)
}
