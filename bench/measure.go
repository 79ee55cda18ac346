package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"slices"
	"time"
)

const (
	defaultRepeats = 5
	// patience ends a step's default repeats, so that one slow row cannot hold up the run.
	patience = 20 * time.Second
)

// A timing is all runs of one step. A peer's is kept beside its output, for -reuse.
type timing struct {
	Command    []string
	When       time.Time
	Seconds    []float64
	PeakBytes  int64
	IndexBytes int64
	Note       string

	budget int64 // 0 if the step names none
	reused bool
	spent  time.Duration
	err    error
}

func (t timing) median() float64 {
	s := slices.Sorted(slices.Values(t.Seconds))
	return (s[len(s)/2] + s[(len(s)-1)/2]) / 2
}

// spread is the range of the runs, as a share of their median.
func (t timing) spread() float64 { return (slices.Max(t.Seconds) - slices.Min(t.Seconds)) / t.median() }

// timed lists the distinct steps that a group times, each peer before us.
func (g group) timed() []*step {
	var steps []*step
	for _, r := range g {
		if r.run != nil || r.skipped != "" {
			continue
		}
		for _, s := range []*step{r.peer, r.ours} {
			listed := slices.ContainsFunc(steps, func(t *step) bool { return t.out == s.out })
			if !listed {
				steps = append(steps, s)
			}
		}
	}
	return steps
}

func (b *bench) runGroup(ctx context.Context, g group) (results []result) {
	timings := b.race(ctx, g.timed())
	for _, r := range g {
		switch {
		case r.skipped != "":
			results = append(results, result{row: r})
		case r.run != nil:
			got, err := r.run(ctx, r)
			if err != nil {
				got = []result{{row: r, err: err}}
			}
			results = append(results, got...)
		default:
			res := judge(ctx, r, *timings[r.ours.out], *timings[r.peer.out])
			if res.err == nil {
				res.err = b.writeProfile(ctx, r)
			}
			results = append(results, res)
		}
	}
	return results
}

// race runs the steps in turn, round after round, so that a drift in the
// machine's speed touches all alike.
func (b *bench) race(ctx context.Context, steps []*step) map[string]*timing {
	timings := map[string]*timing{}
	// A step that needs another of them starts after that has run, or it would be made twice.
	for _, s := range steps {
		needsOne := slices.ContainsFunc(s.needs, func(need *step) bool { return timings[need.out] != nil })
		if !needsOne {
			timings[s.out] = b.startTiming(ctx, s)
		}
	}
	for round := range max(b.repeats, b.buildRepeats, defaultRepeats) {
		for _, s := range steps {
			if timings[s.out] == nil {
				timings[s.out] = b.startTiming(ctx, s)
			}
			t := timings[s.out]
			if !b.runsAgain(s, t, round) {
				continue
			}
			if s.long {
				log.Printf("timing %s", s.name())
			}
			start := time.Now()
			got, err := b.execute(ctx, s)
			t.Seconds = append(t.Seconds, got.seconds)
			t.PeakBytes = max(t.PeakBytes, got.peak)
			t.Note = got.note
			t.err = err
			t.spent += time.Since(start)
		}
	}
	for _, s := range steps {
		t := timings[s.out]
		if t.err == nil && !t.reused {
			t.err = finishTiming(s, t)
		}
	}
	return timings
}

func (b *bench) runsAgain(s *step, t *timing, round int) bool {
	switch {
	case t.reused || t.err != nil:
		return false
	case s.index && b.buildRepeats > 0:
		return round < b.buildRepeats
	case b.repeats > 0:
		return round < b.repeats
	default:
		return round == 0 || !s.long && t.spent < patience
	}
}

func (b *bench) startTiming(ctx context.Context, s *step) *timing {
	t := &timing{Command: s.command(s.out), When: time.Now()}
	if b.reuse && !s.ours && exists(s.out) {
		old := keptTiming(s)
		if old != nil && slices.Equal(old.Command, t.Command) {
			return old
		}
	}
	t.err = b.ready(ctx, s)
	if t.err == nil && s.warmUp {
		_, t.err = b.execute(ctx, s)
	}
	return t
}

// keptTiming is a peer's timing from an earlier run, or nil if there is none to use.
func keptTiming(s *step) *timing {
	kept, err := os.ReadFile(s.out + ".json")
	if err != nil {
		return nil
	}
	t := &timing{reused: true}
	err = json.Unmarshal(kept, t)
	if err != nil || len(t.Seconds) == 0 {
		return nil
	}
	return t
}

func finishTiming(s *step, t *timing) (err error) {
	related := append([]*step{s}, s.needs...)
	i := slices.IndexFunc(related, func(s *step) bool { return s.index })
	if i >= 0 {
		t.IndexBytes, err = diskBytes(related[i].out)
		if err != nil {
			return err
		}
	}
	if s.ours {
		t.budget, err = s.budget()
		return err
	}
	kept, err := json.Marshal(t)
	if err != nil {
		return err
	}
	return os.WriteFile(s.out+".json", kept, 0o644)
}

// prepare makes what the groups need, apart from what they time and what
// depends on that.
func (b *bench) prepare(ctx context.Context, groups []group) error {
	all := slices.Concat(groups...)
	timed := map[string]bool{}
	for _, s := range all.timed() {
		timed[s.out] = true
	}
	var visit func(s *step) (made bool, err error)
	visit = func(s *step) (bool, error) {
		can := !timed[s.out] && (s.index || !s.ours)
		for _, need := range s.needs {
			made, err := visit(need)
			if err != nil {
				return false, err
			}
			can = can && made
		}
		if !can {
			return false, b.install(ctx, s.packages)
		}
		return true, b.ensure(ctx, s)
	}
	for _, r := range all {
		for _, s := range []*step{r.peer, r.ours} {
			if s != nil && r.skipped == "" {
				if _, err := visit(s); err != nil {
					return err
				}
			}
		}
	}
	return b.ensure(ctx, b.meter())
}
