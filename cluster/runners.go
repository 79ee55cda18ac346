package main

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"

	// Each of these registers a value of --runner.
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"
)

// startRunner returns the runner's name. If that is Prism and no --endpoint is
// given, Prism runs in this process.
func startRunner(ctx context.Context) (string, error) {
	name := cmp.Or(*runners.Runner, "prism")
	if name != "prism" && name != "PrismRunner" || *jobopts.Endpoint != "" {
		return name, nil
	}
	return name, startPrism(ctx)
}
