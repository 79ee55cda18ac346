package s3test

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
)

// A Fault is what the proxy does to one request.
type Fault int

// The faults.
const (
	None        Fault = iota
	Drop              // close the connection before the server sees the request
	DropReply         // close it after the server has acted
	Unavailable       // answer 503
	CutBody           // close the connection halfway through the body
	ShortBody         // send half of the body as if that were all
	FlipBit           // change one bit of a blob on its way
	Stall             // never answer
	NumFaults
)

// Traffic is what passed through a [Proxy].
type Traffic struct {
	Requests int
	Up, Down int // bytes of bodies
}

// A Proxy stands between the client and the server.
type Proxy struct {
	endpoint  string
	target    string
	transport http.Transport

	mu      sync.Mutex
	choose  func(*http.Request) Fault
	hold    func(*http.Request)
	traffic Traffic
}

func startProxy(t testing.TB, target string) *Proxy {
	p := &Proxy{target: target}
	p.transport.DisableCompression = true
	p.transport.DisableKeepAlives = true
	server := httptest.NewServer(http.HandlerFunc(p.serve))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	p.endpoint = server.URL
	return p
}

// Inject has choose pick the fault of each request, one at a time. Nil ends this.
func (p *Proxy) Inject(choose func(*http.Request) Fault) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.choose = choose
}

// Hold stops the first request that matches, and lets all others pass. It closes
// held when that request has come, and release sends it on.
func (p *Proxy) Hold(match func(*http.Request) bool) (held <-chan struct{}, release func()) {
	come, released := make(chan struct{}), make(chan struct{})
	var taken atomic.Bool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hold = func(r *http.Request) {
		if match(r) && !taken.Swap(true) {
			close(come)
			<-released
		}
	}
	return come, func() { close(released) }
}

// Traffic returns the traffic since the last call.
func (p *Proxy) Traffic() Traffic {
	p.mu.Lock()
	defer p.mu.Unlock()
	traffic := p.traffic
	p.traffic = Traffic{}
	return traffic
}

func (p *Proxy) serve(w http.ResponseWriter, r *http.Request) {
	sent, err := io.ReadAll(r.Body)
	p.mu.Lock()
	fault := None
	if p.choose != nil {
		fault = p.choose(r)
	}
	p.traffic.Requests++
	p.traffic.Up += len(sent)
	hold := p.hold
	p.mu.Unlock()
	if hold != nil {
		hold(r)
	}
	switch {
	case err != nil || fault == Drop:
		panic(http.ErrAbortHandler)
	case fault == Stall:
		<-r.Context().Done()
		panic(http.ErrAbortHandler)
	case fault == Unavailable:
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}

	// The Host header is signed, so it stays.
	out := r.Clone(r.Context())
	out.RequestURI, out.URL.Scheme, out.URL.Host, out.Body = "", "http", p.target, nil
	if len(sent) > 0 {
		out.Body = io.NopCloser(bytes.NewReader(sent))
	}
	reply, err := p.transport.RoundTrip(out)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if err != nil || fault == DropReply {
		panic(http.ErrAbortHandler)
	}
	maps.Copy(w.Header(), reply.Header)
	switch {
	case len(body) == 0:
	case fault == CutBody:
		body = body[:len(body)/2]
	case fault == ShortBody:
		body = body[:len(body)/2]
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	case fault == FlipBit && reply.Header.Get("ETag") != "":
		body[len(body)/2] ^= 4
	}
	p.mu.Lock()
	p.traffic.Down += len(body)
	p.mu.Unlock()
	w.WriteHeader(reply.StatusCode)
	_, _ = w.Write(body)
}
