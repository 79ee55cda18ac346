package main

import (
	"context"
	"errors"
	"strings"
	"testing"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"
)

// A flakyRunner loses every stream of messages, and tells some states in turn. It loses the polls
// of UNSPECIFIED, and all after the last.
type flakyRunner struct {
	jobpb.JobServiceClient
	states    []jobpb.JobState_Enum
	cancelErr error
}

var errLost = errors.New("connection lost")

func (*flakyRunner) GetMessageStream(context.Context, *jobpb.JobMessagesRequest, ...grpc.CallOption) (jobpb.JobService_GetMessageStreamClient, error) {
	return nil, errLost
}

func (r *flakyRunner) GetState(context.Context, *jobpb.GetJobStateRequest, ...grpc.CallOption) (*jobpb.JobStateEvent, error) {
	state := jobpb.JobState_UNSPECIFIED
	if len(r.states) > 0 {
		state, r.states = r.states[0], r.states[1:]
	}
	if state == jobpb.JobState_UNSPECIFIED {
		return nil, errLost
	}
	return &jobpb.JobStateEvent{State: state}, nil
}

func (r *flakyRunner) Cancel(context.Context, *jobpb.CancelJobRequest, ...grpc.CallOption) (*jobpb.CancelJobResponse, error) {
	return &jobpb.CancelJobResponse{}, r.cancelErr
}

func TestOnlyAFailedJobIsStartedAgain(t *testing.T) {
	const lost, running = jobpb.JobState_UNSPECIFIED, jobpb.JobState_RUNNING
	for last, want := range map[jobpb.JobState_Enum]string{
		jobpb.JobState_DONE: "", jobpb.JobState_FAILED: "lost", jobpb.JobState_CANCELLED: "was stopped", lost: "may run on",
	} {
		err := await(t.Context(), &flakyRunner{states: []jobpb.JobState_Enum{lost, running, lost, lost, last}}, "j", 0)
		again := errors.As(err, new(jobFailure))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) || again != (last == jobpb.JobState_FAILED) {
			t.Errorf("%v: got %v", last, err)
		}
	}
}

func TestInterruptSaysWhatBecomesOfTheJob(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	for want, cancelErr := range map[string]error{"is cancelled": nil, "runs on": errLost} {
		if err := await(ctx, &flakyRunner{cancelErr: cancelErr}, "j", 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
