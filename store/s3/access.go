package s3

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
)

// An access says in whose name requests are made.
type access int

const (
	signed        access = iota // with credentials; the bucket's owner pays
	anonymous                   // without credentials
	requesterPays               // with credentials, whose account pays
)

// The AWS command has the flags --no-sign-request and --request-payer. The SDK
// has no variables for them, so these are the ones that GDAL made usual.
const (
	noSignVariable = "AWS_NO_SIGN_REQUEST"
	payerVariable  = "AWS_REQUEST_PAYER"
)

// chooseAccess goes by the user in a URL, or without one by the environment.
func chooseAccess(user string) (access, error) {
	switch user {
	case "anonymous":
		return anonymous, nil
	case "requester":
		return requesterPays, nil
	}
	noSign, err := isSet(noSignVariable, "yes")
	if err != nil {
		return 0, err
	}
	if noSign {
		return anonymous, nil // and nobody can be charged
	}
	pays, err := isSet(payerVariable, "requester")
	if err != nil {
		return 0, err
	}
	if pays {
		return requesterPays, nil
	}
	return signed, nil
}

// isSet reads a variable that is turned on by its usual value, or by any of the
// common ways to say yes.
func isSet(variable, usual string) (bool, error) {
	value := os.Getenv(variable)
	switch strings.ToLower(value) {
	case usual, "yes", "true", "on", "1":
		return true, nil
	case "", "no", "false", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%s is %q: want %s or no", variable, value, usual)
}

// advice says what to try when the server denies a request.
func (a access) advice() string {
	switch a {
	case anonymous:
		return "; the request was anonymous, as " + noSignVariable + " or the URL asked"
	case signed:
		return "; a requester-pays bucket needs " + payerVariable + "=requester"
	}
	return ""
}

// credentialsTimeout leaves time for a credential process that asks its user.
const credentialsTimeout = time.Minute

// requireCredentials fetches credentials before the first request, so that their
// absence is reported once and not retried as a fault of the network. The
// provider that it returns gives up on a renewal that stalls.
func requireCredentials(ctx context.Context, source aws.CredentialsProvider) (aws.CredentialsProvider, error) {
	bounded := aws.CredentialsProviderFunc(func(ctx context.Context) (aws.Credentials, error) {
		ctx, cancel := context.WithTimeout(ctx, credentialsTimeout)
		defer cancel()
		return source.Retrieve(ctx)
	})
	_, err := bounded.Retrieve(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("no AWS credentials: set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; "+
			"to read a public bucket without them, set %s=yes: %w", noSignVariable, err)
	}
	return bounded, nil
}
