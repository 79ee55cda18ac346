package main

import "testing"

func TestStepsTellTheirBudget(t *testing.T) {
	b := testBench(t)
	for _, c := range []struct {
		step *step
		want int64
	}{
		{b.commandStep("default", nil, "count"), 0},
		{b.commandStep("flag", nil, "count", "--memory", "64MiB"), 64 << 20},
		{b.store(b.english(), "--memory=1GiB"), 1 << 30},
		{b.jobStep("job", job{Memory: 1000}), 1000},
		{b.jobStep("share", job{Store: tempFile(t, "123456"), CacheShare: 0.5}), 4},
	} {
		got, err := c.step.budget()
		if err != nil || got != c.want {
			t.Errorf("%s: got %d (%v), want %d", c.step.name(), got, err, c.want)
		}
	}
}

func TestPeakIsJudged(t *testing.T) {
	peer := timing{Seconds: []float64{2}, PeakBytes: 1 << 30}
	for _, c := range []struct {
		target target
		peak   int64
		want   string
	}{
		{target{}, 128 << 20, "yes"},
		{target{}, 128<<20 + 1, "**no**"},
		{atLeast(2), 128<<20 + 1, "**no**"},
		{atLeast(3), 128 << 20, "**no**"},
	} {
		ours := timing{Seconds: []float64{1}, PeakBytes: c.peak, budget: 64 << 20}
		got := judge(t.Context(), row{target: c.target}, ours, peer).verdict()
		if got != c.want {
			t.Errorf("target %q, peak %d: got %q, want %q", c.target, c.peak, got, c.want)
		}
	}
}
