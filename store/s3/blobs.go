package s3

import (
	"bytes"
	"context"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/ixstore/ixstore/internal/bucket"
)

func (c *client) key(name string) *string { return aws.String(c.prefix + name) }

func (c *client) Get(ctx context.Context, name string, limit int64) (data []byte, version string, err error) {
	err = c.try(ctx, "read", name, func(ctx context.Context, api *s3.Client) error {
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
	return c.try(ctx, "read", name, func(ctx context.Context, api *s3.Client) error {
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
	return c.try(ctx, "write", name, func(ctx context.Context, api *s3.Client) error {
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
	if c.google.Load() {
		return c.checkThenPut(ctx, name, data, version)
	}
	in := s3.PutObjectInput{IfMatch: &version}
	if version == "" {
		in = s3.PutObjectInput{IfNoneMatch: aws.String("*")}
	}
	err := c.put(ctx, name, data, in)
	switch bare := strings.Trim(version, `"`); {
	case status(err) == http.StatusNotImplemented, errorCode(err) == "NotImplemented":
		return c.Put(ctx, name, data)
	case errorCode(err) == "NoSuchKey": // S3's answer to If-Match once the blob is deleted
		return fmt.Errorf("%w: %w", bucket.ErrChanged, err)
	case errors.Is(err, bucket.ErrChanged) && bare != version && c.hasVersion(ctx, name, version):
		// Some servers, such as DigitalOcean's, match an ETag only without its quotes.
		return c.Swap(ctx, name, data, bare)
	}
	return err
}

func (c *client) hasVersion(ctx context.Context, name, version string) bool {
	current, err := c.version(ctx, name)
	return err == nil && current == version
}

// version returns a blob's version, or "" if there is no such blob.
func (c *client) version(ctx context.Context, name string) (version string, err error) {
	err = c.try(ctx, "read", name, func(ctx context.Context, api *s3.Client) error {
		out, err := api.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &c.bucket, Key: c.key(name)})
		if err == nil {
			version = aws.ToString(out.ETag)
		}
		return err
	})
	if errors.Is(err, bucket.ErrMissing) {
		return "", nil
	}
	return version, err
}

func (c *client) List(ctx context.Context, prefix string) (map[string]int64, error) {
	sizes := map[string]int64{}
	for token := (*string)(nil); ; {
		var page *s3.ListObjectsV2Output
		err := c.try(ctx, "list", prefix, func(ctx context.Context, api *s3.Client) (err error) {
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
	return c.try(ctx, "delete", name, func(ctx context.Context, api *s3.Client) error {
		_, err := api.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &c.bucket, Key: c.key(name)})
		if errorCode(err) == "NoSuchKey" { // where S3 itself reports success
			return nil
		}
		return err
	})
}
