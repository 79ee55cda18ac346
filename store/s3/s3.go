// Package s3 lets the package store use s3://bucket/prefix URLs. Import it for
// that effect alone:
//
//	import _ "github.com/ixstore/ixstore/store/s3"
//
// Store.Backup then publishes a snapshot to such a URL, and store.Open opens it
// for reading. Credentials, region and endpoint come from the usual AWS
// environment variables and files, but a server that names the bucket's region
// is believed. With a custom endpoint, such as AWS_ENDPOINT_URL, the bucket goes
// in the path and not in the host name.
package s3

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"

	"github.com/ixstore/ixstore/internal/bucket"
)

func init() { bucket.Register("s3", open) }

// connections bounds the requests under way, and so the descriptors in use.
const connections = 32

type client struct {
	api       atomic.Pointer[s3.Client] // replaced if the bucket is in another region
	transport *http.Transport
	slots     chan struct{}
	attempts  int
	bucket    string
	prefix    string // empty, or ends in a slash
}

func parseURL(url string) (name, prefix string, err error) {
	_, rest, _ := strings.Cut(url, "://")
	name, prefix, _ = strings.Cut(rest, "/")
	if name == "" {
		return "", "", fmt.Errorf("%s names no bucket: the form is s3://bucket/prefix", url)
	}
	// Keys are UTF-8, and a listing is XML, which cannot hold control characters.
	if !utf8.ValidString(prefix) || strings.ContainsFunc(prefix, unicode.IsControl) {
		return "", "", fmt.Errorf("%q: a prefix must be UTF-8 without control characters", url)
	}
	if prefix = strings.Trim(prefix, "/"); prefix != "" {
		prefix += "/"
	}
	return name, prefix, nil
}

func open(ctx context.Context, url string) (bucket.Bucket, error) {
	name, prefix, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	cfg, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}), config.WithHTTPClient(awshttp.NewBuildableClient()))
	if err != nil {
		return nil, fmt.Errorf("%s: load the AWS settings: %w", url, err)
	}
	c := &client{bucket: name, prefix: prefix, attempts: max(cmp.Or(cfg.RetryMaxAttempts, defaultAttempts), 1), slots: make(chan struct{}, connections)}
	// The SDK's transport has any custom CA bundle, but no way to close it.
	base, ok := cfg.HTTPClient.(*awshttp.BuildableClient)
	if !ok {
		base = awshttp.NewBuildableClient()
	}
	c.transport = base.GetTransport()
	c.transport.MaxIdleConnsPerHost = connections
	c.transport.ResponseHeaderTimeout = timeout
	c.api.Store(s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.Region = cmp.Or(o.Region, "us-east-1")
		o.UsePathStyle = o.BaseEndpoint != nil
		o.HTTPClient = &http.Client{
			Transport:     c.transport,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		}
		// The SDK would not retry a body that breaks off, so try does it all.
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
		// Many servers lack the newer checksums. Pages carry their own.
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
	}))
	return c, nil
}

func (c *client) Close() { c.transport.CloseIdleConnections() }

func (c *client) key(name string) *string { return aws.String(c.prefix + name) }

func (c *client) Get(ctx context.Context, name string, limit int64) (data []byte, version string, err error) {
	err = c.try(ctx, "read", name, 1<<20, func(ctx context.Context, api *s3.Client) error {
		out, err := api.GetObject(ctx, &s3.GetObjectInput{Bucket: &c.bucket, Key: c.key(name)})
		if err != nil {
			return err
		}
		defer out.Body.Close()
		if size := aws.ToInt64(out.ContentLength); size > limit {
			return fmt.Errorf("it has %d bytes, and the limit is %d", size, limit)
		}
		version = aws.ToString(out.ETag)
		if data, err = io.ReadAll(io.LimitReader(out.Body, limit)); err != nil {
			return fmt.Errorf("%w: %w", errBadReply, err)
		}
		return nil
	})
	return data, version, err
}

func (c *client) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	want := fmt.Sprintf("%d-%d", offset, offset+int64(len(p))-1)
	return c.try(ctx, "read", name, len(p), func(ctx context.Context, api *s3.Client) error {
		out, err := api.GetObject(ctx, &s3.GetObjectInput{Bucket: &c.bucket, Key: c.key(name), Range: aws.String("bytes=" + want)})
		if err != nil {
			return err
		}
		defer out.Body.Close()
		var first, last, size int64
		got := aws.ToString(out.ContentRange)
		if _, err := fmt.Sscanf(got, "bytes %d-%d/%d", &first, &last, &size); err == nil && size < offset+int64(len(p)) {
			return bucket.ErrMissing
		}
		// Some servers answer a range that is the whole blob without naming it.
		if !strings.HasPrefix(got, "bytes "+want+"/") && (got != "" || offset != 0) {
			return fmt.Errorf("%w: asked for bytes %s and got %q", errBadReply, want, got)
		}
		if _, err := io.ReadFull(out.Body, p); err != nil {
			return fmt.Errorf("%w: %w", errBadReply, err)
		}
		return nil
	})
}

func (c *client) put(ctx context.Context, name string, data []byte, in s3.PutObjectInput) error {
	sum := md5.Sum(data) // the one upload checksum that every server checks
	in.Bucket, in.Key, in.ContentMD5 = &c.bucket, c.key(name), aws.String(base64.StdEncoding.EncodeToString(sum[:]))
	return c.try(ctx, "write", name, len(data), func(ctx context.Context, api *s3.Client) error {
		in := in
		in.Body = bytes.NewReader(data)
		_, err := api.PutObject(ctx, &in)
		return err
	})
}

func (c *client) Put(ctx context.Context, name string, data []byte) error {
	return c.put(ctx, name, data, s3.PutObjectInput{})
}

func (c *client) Swap(ctx context.Context, name string, data []byte, version string) error {
	in := s3.PutObjectInput{IfMatch: &version}
	if version == "" {
		in = s3.PutObjectInput{IfNoneMatch: aws.String("*")}
	}
	err := c.put(ctx, name, data, in)
	switch bare := strings.Trim(version, `"`); {
	case status(err) == http.StatusNotImplemented:
		return c.Put(ctx, name, data)
	case errorCode(err) == "NoSuchKey": // S3's answer to If-Match once the blob is deleted
		return fmt.Errorf("%w: %w", bucket.ErrChanged, err)
	case errors.Is(err, bucket.ErrChanged) && bare != version && c.hasVersion(ctx, name, version):
		// Some servers, such as DigitalOcean's, match an ETag only without its quotes.
		return c.Swap(ctx, name, data, bare)
	}
	return err
}

func (c *client) hasVersion(ctx context.Context, name, version string) (has bool) {
	err := c.try(ctx, "read", name, 0, func(ctx context.Context, api *s3.Client) error {
		out, err := api.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &c.bucket, Key: c.key(name)})
		has = err == nil && aws.ToString(out.ETag) == version
		return err
	})
	return err == nil && has
}

func (c *client) List(ctx context.Context, prefix string) (map[string]int64, error) {
	sizes := map[string]int64{}
	for token := (*string)(nil); ; {
		var page *s3.ListObjectsV2Output
		err := c.try(ctx, "list", prefix, 1<<20, func(ctx context.Context, api *s3.Client) (err error) {
			page, err = api.ListObjectsV2(ctx, &s3.ListObjectsV2Input{Bucket: &c.bucket, Prefix: c.key(prefix), ContinuationToken: token})
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, blob := range page.Contents {
			sizes[strings.TrimPrefix(aws.ToString(blob.Key), c.prefix)] = aws.ToInt64(blob.Size)
		}
		// A server that cannot go on costs only uploads of what is there already.
		if next := aws.ToString(page.NextContinuationToken); !aws.ToBool(page.IsTruncated) || next == "" || next == aws.ToString(token) {
			return sizes, nil
		}
		token = page.NextContinuationToken
	}
}

func (c *client) Delete(ctx context.Context, name string) error {
	return c.try(ctx, "delete", name, 0, func(ctx context.Context, api *s3.Client) error {
		_, err := api.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &c.bucket, Key: c.key(name)})
		if errorCode(err) == "NoSuchKey" { // where S3 itself reports success
			return nil
		}
		return err
	})
}
