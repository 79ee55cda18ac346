package server

import (
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// A server on loopback is within reach of every page that its user's browser shows. Such a page can
// ask under its own origin, or point a name of its own at 127.0.0.1. The first shows in Origin or
// Sec-Fetch-Site, and the second in Host.

// guard returns why a request is refused, or nil. A private one would show something of the store.
func (h *Handler) guard(r *http.Request, private bool) *problem {
	local := localAddress(r)
	origin := r.Header.Get("Origin")
	site := r.Header.Get("Sec-Fetch-Site")
	switch {
	case local.IsValid() && !local.IsLoopback() && h.opts.Token == "" && !h.opts.Guarded:
		return &problem{http.StatusForbidden, "without a token, the server answers only on loopback"}
	case !h.knowsHost(r.Host, local):
		return &problem{http.StatusForbidden, fmt.Sprintf("the server is not known as the host %.100q; ixctl serve --host adds a name", r.Host)}
	case origin != "" && !isOriginOf(origin, r.Host), private && (site == "cross-site" || site == "same-site"):
		return &problem{http.StatusForbidden, "the request comes from a page of another origin"}
	case private && !h.hasToken(r):
		return &problem{http.StatusUnauthorized, "the server needs its token, as Authorization: Bearer TOKEN"}
	}
	return nil
}

// localAddress returns the address that a request has come to. It is not valid unless that is TCP.
func localAddress(r *http.Request) netip.Addr {
	address, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return address.AddrPort().Addr().Unmap().WithZone("")
}

func (h *Handler) knowsHost(hostAndPort string, local netip.Addr) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	address, err := netip.ParseAddr(host)
	if err == nil && (address.IsLoopback() || address == local) {
		return true
	}
	isHost := func(name string) bool { return name != "" && strings.EqualFold(name, host) }
	return isHost("localhost") || slices.ContainsFunc(h.opts.Hosts, isHost)
}

func isOriginOf(origin, host string) bool {
	u, err := url.Parse(origin)
	return err == nil && strings.EqualFold(u.Host, host)
}

func (h *Handler) hasToken(r *http.Request) bool {
	if h.opts.Token == "" {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare([]byte(token), []byte(h.opts.Token)) == 1
}
