package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
)

// A pool starts this program as a worker whenever the runner asks for one. It listens on loopback.
type pool struct {
	fnpb.UnimplementedBeamFnExternalWorkerPoolServer
	listener net.Listener
	server   *grpc.Server
	ctx      context.Context // of the workers
	kill     context.CancelFunc
	workers  sync.WaitGroup
}

func startPool() (*pool, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &pool{listener: listener, server: grpc.NewServer()}
	p.ctx, p.kill = context.WithCancel(context.Background())
	fnpb.RegisterBeamFnExternalWorkerPoolServer(p.server, p)
	go func() { _ = p.server.Serve(listener) }() // Without it the job fails, and says why.
	return p, nil
}

func (p *pool) address(context.Context) string { return p.listener.Addr().String() }

func (p *pool) stop() {
	p.server.GracefulStop()
	p.kill()
	p.workers.Wait()
}

// StartWorker implements the service.
func (p *pool) StartWorker(_ context.Context, r *fnpb.StartWorkerRequest) (*fnpb.StartWorkerResponse, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	worker := exec.CommandContext(p.ctx, self, "--worker", "--id="+r.GetWorkerId(),
		"--logging_endpoint="+r.GetLoggingEndpoint().GetUrl(), "--control_endpoint="+r.GetControlEndpoint().GetUrl())
	worker.Env = append(os.Environ(), pooledVariable+"=1")
	worker.Stderr = os.Stderr
	if err := worker.Start(); err != nil {
		return nil, err
	}
	p.workers.Go(func() { _ = worker.Wait() }) // The runner notices a worker that dies.
	return &fnpb.StartWorkerResponse{}, nil
}

// StopWorker implements the service. A worker ends by itself when the runner lets go of it.
func (*pool) StopWorker(context.Context, *fnpb.StopWorkerRequest) (*fnpb.StopWorkerResponse, error) {
	return &fnpb.StopWorkerResponse{}, nil
}

// defaultEnvironment is the ID that Beam gives to the one environment of a pipeline in Go.
const defaultEnvironment = "go"

// spreadBuilds gives each Build but the first an environment of its own, and so a worker.
func spreadBuilds(model *pipepb.Pipeline, processes int) {
	environments := model.GetComponents().GetEnvironments()
	for i := 1; i < processes; i++ {
		id := fmt.Sprint(defaultEnvironment, i)
		environments[id] = proto.CloneOf(environments[defaultEnvironment])
		for _, transform := range model.GetComponents().GetTransforms() {
			if transform.GetEnvironmentId() != "" && strings.HasPrefix(transform.GetUniqueName(), buildScope(i)+"/") {
				transform.EnvironmentId = id
			}
		}
	}
}
