//go:build !linux

package main

import (
	"cmp"
	"context"
	"net"
	"strconv"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
)

// startPrism starts Prism's job server on a port that was free a moment ago.
func startPrism(ctx context.Context) error {
	say("warning: Prism takes jobs from anyone who can reach this machine; block incoming connections while it runs")
	probe, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	port := probe.Addr().(*net.TCPAddr).Port
	if err := probe.Close(); err != nil {
		return err
	}
	*jobopts.Endpoint = net.JoinHostPort("localhost", strconv.Itoa(port))
	*jobopts.EnvironmentType = cmp.Or(*jobopts.EnvironmentType, "loopback")
	_, err = prism.CreateJobServer(ctx, prism.Options{Port: port})
	return err
}
