package main

import (
	"context"
	"math"
	"os"
	"time"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

// Each worker numbers its metrics from 1, and Prism 2.76 keeps one table of those numbers for a
// job. With two workers it decodes one's metrics as the other's, and fails the job. So the workers
// of a pool report none.

// pooledVariable is set for those workers.
const pooledVariable = "IXCLUSTER_POOLED"

func init() {
	if os.Getenv(pooledVariable) != "" {
		grpcx.Dial = dialWithoutMetrics
	}
}

func dialWithoutMetrics(_ context.Context, endpoint string, _ time.Duration) (*grpc.ClientConn, error) {
	wrap := func(ctx context.Context, d *grpc.StreamDesc, c *grpc.ClientConn, method string, open grpc.Streamer, opts ...grpc.CallOption) (grpc.ClientStream, error) {
		stream, err := open(ctx, d, c, method, opts...)
		return withoutMetrics{stream}, err
	}
	return grpc.NewClient(endpoint, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)), grpc.WithStreamInterceptor(wrap))
}

type withoutMetrics struct{ grpc.ClientStream }

// SendMsg implements [grpc.ClientStream].
func (s withoutMetrics) SendMsg(message any) error {
	response, _ := message.(*fnpb.InstructionResponse)
	if bundle := response.GetProcessBundle(); bundle != nil {
		bundle.MonitoringData, bundle.MonitoringInfos = nil, nil
	}
	if progress := response.GetProcessBundleProgress(); progress != nil {
		progress.MonitoringData, progress.MonitoringInfos = nil, nil
	}
	return s.ClientStream.SendMsg(message)
}
