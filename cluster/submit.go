package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/runnerlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
)

// Beam's own way to run a job gives no handle on it. It cannot cancel one, takes a cancelled job
// for a success, and reports a lost connection as it does a failure. So for the runners that have
// a job service, this file takes the same steps itself.

const resume = "run the same command again to resume"

// submit runs the pipeline once. The error is a jobFailure only if the job has ended.
func (j job) submit(ctx context.Context, runner string, p *beam.Pipeline) error {
	if runner != "prism" && runner != "flink" && runner != "spark" && runner != "universal" {
		return submitElsewhere(ctx, runner, p)
	}
	endpoint, err := jobopts.GetEndpoint()
	if err != nil {
		return err
	}
	model, stopWorkers, err := j.model(ctx, p)
	if err != nil {
		return err
	}
	defer stopWorkers()
	connection, err := grpcx.Dial(ctx, endpoint, time.Minute)
	if err != nil {
		return fmt.Errorf("connect to the runner at %s: %w", endpoint, err)
	}
	defer connection.Close()

	client := jobpb.NewJobServiceClient(connection)
	id, err := start(ctx, client, model)
	if err != nil || *jobopts.Async {
		return err
	}
	return await(ctx, client, id, time.Second)
}

func submitElsewhere(ctx context.Context, runner string, p *beam.Pipeline) error {
	_, err := beam.Run(ctx, runner, p)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("interrupted, but the job runs on; cancel it in %s, or let it finish", runner)
	}
	return fmt.Errorf("%w; if %s shows that the job has ended, %s", cause(err), runner, resume)
}

// model returns the pipeline as a runner takes it, and starts the workers that run here.
func (j job) model(ctx context.Context, p *beam.Pipeline) (model *pipepb.Pipeline, stopWorkers func(), err error) {
	stopWorkers = func() {}
	config := jobopts.GetEnvironmentConfig
	switch {
	case j.Processes > 0:
		pool, err := startPool()
		if err != nil {
			return nil, nil, err
		}
		config, stopWorkers = pool.address, pool.stop
	case jobopts.IsLoopback():
		loopback, err := extworker.StartLoopback(ctx, 0)
		if err != nil {
			return nil, nil, err
		}
		config = loopback.EnvironmentConfig
		stopWorkers = func() { _ = loopback.Stop(ctx) } // The job's outcome is known by then.
	}

	edges, _, buildErr := p.Build()
	environment, err := graphx.CreateEnvironment(ctx, jobopts.GetEnvironmentUrn(ctx), config)
	if err = errors.Join(buildErr, err); err == nil {
		model, err = graphx.Marshal(edges, &graphx.Options{Environment: environment, PipelineResourceHints: jobopts.GetPipelineResourceHints()})
	}
	if err != nil {
		stopWorkers()
		return nil, nil, err
	}
	spreadBuilds(model, j.Processes)
	return model, stopWorkers, nil
}

// start hands a pipeline and its worker to the runner, and returns the job's ID.
func start(ctx context.Context, client jobpb.JobServiceClient, model *pipepb.Pipeline) (string, error) {
	binary := *jobopts.WorkerBinary
	if binary == "" {
		binary = os.DevNull // The workers run here, but a runner wants some file.
	}
	if err := runnerlib.UpdateGoEnvironmentWorker(binary, model); err != nil {
		return "", err
	}
	for _, environment := range model.GetComponents().GetEnvironments() {
		environment.Dependencies = model.GetComponents().GetEnvironments()[defaultEnvironment].GetDependencies()
	}
	prepared, artifacts, session, err := runnerlib.Prepare(ctx, client, model, &runnerlib.JobOptions{
		Name: jobopts.GetJobName(), Experiments: jobopts.GetExperiments(),
		RetainDocker: *jobopts.RetainDockerContainers, Parallelism: *jobopts.Parallelism,
	})
	if err != nil {
		return "", err
	}
	token, err := runnerlib.Stage(ctx, prepared, artifacts, binary, session)
	if err != nil {
		return "", err
	}
	// An interrupt must not come between the job's start and our learning its ID.
	submitting, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	id, err := runnerlib.Submit(submitting, client, prepared, token)
	if err != nil {
		return "", fmt.Errorf("%w; the runner may have started it all the same", err)
	}
	return id, nil
}

// mostFailedPolls is how often in a row the runner may fail to tell a job's state.
const mostFailedPolls = 10

// await follows a job until it has ended. The pause between polls grows with each failure.
func await(ctx context.Context, client jobpb.JobServiceClient, id string, pause time.Duration) error {
	for failures := 0; ; {
		// This logs the job's messages. Its error may be the job's or the connection's.
		reported := runnerlib.WaitForCompletion(ctx, client, id)
		state, err := client.GetState(ctx, &jobpb.GetJobStateRequest{JobId: id})
		switch {
		case ctx.Err() != nil:
			return cancelJob(context.WithoutCancel(ctx), client, id)
		case err != nil && failures == mostFailedPolls:
			return fmt.Errorf("the runner does not tell the state of job %s, which may run on: %w", id, err)
		case err != nil:
			failures++
		case state.GetState() == jobpb.JobState_DONE:
			return nil
		case state.GetState() == jobpb.JobState_FAILED:
			return jobFailure{cause(cmp.Or(reported, fmt.Errorf("job %s has failed", id)))}
		case slices.Contains([]jobpb.JobState_Enum{jobpb.JobState_CANCELLED, jobpb.JobState_DRAINED, jobpb.JobState_UPDATED}, state.GetState()):
			return fmt.Errorf("job %s was stopped in the runner; %s", id, resume)
		default:
			failures = 0
		}
		select {
		case <-time.After(pause * time.Duration(failures+1)):
		case <-ctx.Done():
		}
	}
}

func cancelJob(ctx context.Context, client jobpb.JobServiceClient, id string) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	if _, err := client.Cancel(ctx, &jobpb.CancelJobRequest{JobId: id}); err != nil {
		return fmt.Errorf("interrupted, but job %s runs on, for the runner has not cancelled it: %w", id, err)
	}
	return fmt.Errorf("interrupted, and job %s is cancelled; %s", id, resume)
}
