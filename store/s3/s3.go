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
//
// A public bucket is read without credentials as s3://anonymous@bucket/prefix, or
// with AWS_NO_SIGN_REQUEST=yes. The charges of a requester-pays bucket are accepted
// by s3://requester@bucket/prefix, or with AWS_REQUEST_PAYER=requester.
package s3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/ixstore/ixstore/internal/bucket"
)

func init() { bucket.Register("s3", open) }

// connections bounds the requests under way, and so the descriptors in use.
const connections = 32

type client struct {
	location
	access   access
	api      atomic.Pointer[s3.Client] // replaced if the bucket is in another region
	http     *http.Client
	google   atomic.Bool // a reply has shown the server to be Google's
	slots    chan struct{}
	attempts int
}

// A location is what a URL of the form s3://[user@]bucket/prefix says.
type location struct {
	user   string // "anonymous", "requester" or empty
	bucket string
	prefix string // empty, or ends in a slash
}

func parseURL(url string) (location, error) {
	var l location
	_, rest, _ := strings.Cut(url, "://")
	name, prefix, _ := strings.Cut(rest, "/")
	l.bucket = name
	user, afterUser, hasUser := strings.Cut(name, "@")
	if hasUser {
		if user != "anonymous" && user != "requester" {
			// The message leaves the URL out, as it may hold a secret key.
			return l, errors.New("only anonymous@ or requester@ may come before the bucket in an s3:// URL")
		}
		l.user = user
		l.bucket = afterUser
	}
	if l.bucket == "" {
		return l, fmt.Errorf("%s names no bucket: the form is s3://bucket/prefix", url)
	}
	// Keys are UTF-8, and a listing is XML, which cannot hold control characters.
	if !utf8.ValidString(prefix) || strings.ContainsFunc(prefix, unicode.IsControl) {
		return l, fmt.Errorf("%q: a prefix must be UTF-8 without control characters", url)
	}
	l.prefix = strings.Trim(prefix, "/")
	if l.prefix != "" {
		l.prefix += "/"
	}
	return l, nil
}

// url names a blob in messages.
func (l location) url(name string) string { return "s3://" + l.bucket + "/" + l.prefix + name }

func open(ctx context.Context, url string) (bucket.Bucket, error) {
	where, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	how, err := chooseAccess(where.user)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", url, err)
	}
	cfg, err := loadConfig(ctx, how)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", url, err)
	}
	c := &client{
		location: where,
		access:   how,
		http:     newHTTPClient(cfg),
		slots:    make(chan struct{}, connections),
		attempts: max(cmp.Or(cfg.RetryMaxAttempts, defaultAttempts), 1),
	}
	c.api.Store(s3.NewFromConfig(cfg, beCompatible, func(o *s3.Options) {
		o.Region = cmp.Or(o.Region, "us-east-1")
		o.UsePathStyle = o.BaseEndpoint != nil
		o.HTTPClient = smithyhttp.ClientDoFunc(c.send)
		// The SDK would not retry a body that breaks off, so try does it all.
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
		if how == requesterPays {
			o.APIOptions = append(o.APIOptions, smithyhttp.SetHeaderValue("X-Amz-Request-Payer", "requester"))
		}
	}))
	return c, nil
}

// loadConfig reads the AWS settings, and finds credentials if they are needed.
func loadConfig(ctx context.Context, how access) (aws.Config, error) {
	options := []func(*config.LoadOptions) error{
		config.WithLogger(logging.Nop{}),
		config.WithHTTPClient(awshttp.NewBuildableClient()),
	}
	if how == anonymous {
		options = append(options, config.WithCredentialsProvider(aws.AnonymousCredentials{}))
	}
	cfg, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return cfg, fmt.Errorf("load the AWS settings: %w", err)
	}
	if how != anonymous {
		cfg.Credentials, err = requireCredentials(ctx, cfg.Credentials)
	}
	return cfg, err
}

func newHTTPClient(cfg aws.Config) *http.Client {
	// The SDK's transport has any custom CA bundle, but no way to close it.
	base, ok := cfg.HTTPClient.(*awshttp.BuildableClient)
	if !ok {
		base = awshttp.NewBuildableClient()
	}
	dialer := base.GetDialer()
	dialer.Control = limitUnsent
	transport := base.GetTransport()
	transport.DialContext = dialer.DialContext
	transport.MaxIdleConnsPerHost = connections
	return &http.Client{
		Transport:     transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// send makes each HTTP request of the SDK.
func (c *client) send(request *http.Request) (*http.Response, error) {
	reply, err := doUnlessStalled(c.http, request)
	if err == nil && fromGoogle(reply) {
		c.google.Store(true)
	}
	return reply, err
}

func (c *client) Close() { c.http.CloseIdleConnections() }
