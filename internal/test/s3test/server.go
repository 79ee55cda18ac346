// Package s3test starts a real S3 server on loopback, for tests. Install it with
//
//	go install github.com/versity/versitygw/cmd/versitygw@v1.8.0
//
// and put it on PATH or name it in IXSTORE_S3_SERVER. Without it, tests skip.
package s3test

import (
	"bytes"
	"cmp"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Bucket is the one bucket that a Server starts with.
const Bucket = "corpus"

const accessKey, secretKey = "test-access-key", "test-secret-key"

// A Server is an S3 server behind a proxy that counts and spoils requests.
type Server struct {
	*Proxy
	// Dir holds the bucket's blobs as files.
	Dir string
}

// Start starts a server that ends with the test.
func Start(t testing.TB) *Server {
	t.Helper()
	named := os.Getenv("IXSTORE_S3_SERVER")
	program, err := exec.LookPath(cmp.Or(named, "versitygw"))
	if err != nil && named != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("no S3 server: put versitygw on PATH, or name it in IXSTORE_S3_SERVER")
	}
	root := t.TempDir()
	s := &Server{Dir: filepath.Join(root, Bucket)}
	if err := os.Mkdir(s.Dir, 0o777); err != nil {
		t.Fatal(err)
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := l.Addr().String()
	_ = l.Close()

	var log bytes.Buffer
	cmd := exec.Command(program, "--port", address, "--access", accessKey, "--secret", secretKey, "--quiet", "posix", root)
	cmd.Env = []string{"AWS_EC2_METADATA_DISABLED=true"}
	cmd.Stdout, cmd.Stderr = &log, &log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	stop := func() {
		_ = cmd.Process.Kill()
		<-exited
	}
	t.Cleanup(stop)
	for deadline := time.After(time.Minute); ; {
		select {
		case <-exited:
			t.Fatalf("%s exited:\n%s", program, &log)
		case <-deadline:
			stop()
			t.Fatalf("%s did not start:\n%s", program, &log)
		case <-time.After(10 * time.Millisecond):
		}
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			break
		}
	}
	s.Proxy = startProxy(t, address)
	return s
}

// Mock leads this process's AWS clients to a handler on loopback until the test
// ends. It is for the answers that the real server does not give.
func Mock(t testing.TB, handler http.HandlerFunc) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	s := Server{Proxy: &Proxy{endpoint: server.URL}, Dir: t.TempDir()}
	s.Setenv(t)
}

// URL returns the store URL of a prefix in the bucket.
func (s *Server) URL(prefix string) string { return "s3://" + Bucket + "/" + prefix }

// Env returns the settings that lead an AWS client to s and nowhere else, for a
// process that has no other AWS_ variables.
func (s *Server) Env() []string {
	absent := filepath.Join(s.Dir, "no-such-file")
	return []string{
		"AWS_ENDPOINT_URL=" + s.endpoint,
		"AWS_ACCESS_KEY_ID=" + accessKey,
		"AWS_SECRET_ACCESS_KEY=" + secretKey,
		"AWS_REGION=us-east-1",
		"AWS_CONFIG_FILE=" + absent,
		"AWS_SHARED_CREDENTIALS_FILE=" + absent,
		"AWS_EC2_METADATA_DISABLED=true",
		"NO_PROXY=*",
	}
}

// Setenv replaces this process's AWS settings by Env until the test ends.
func (s *Server) Setenv(t testing.TB) {
	for _, setting := range os.Environ() {
		if name, _, _ := strings.Cut(setting, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // restores it later
			_ = os.Unsetenv(name)
		}
	}
	for _, setting := range s.Env() {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
}
