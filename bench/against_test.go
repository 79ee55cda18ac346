package main

import (
	"slices"
	"strings"
	"testing"
)

// withNeeds lists a step and all that it depends on.
func withNeeds(s *step) []*step {
	steps := []*step{s}
	for _, need := range s.needs {
		steps = append(steps, withNeeds(need)...)
	}
	return steps
}

func TestAgainstRunsOnlyTheCommit(t *testing.T) {
	const commit = "aa475d0"
	b := testBench(t)
	b.self = "checkout-bench"
	covered := map[string]bool{}
	for _, r := range slices.Concat(b.suiteAgainst(commit)...) {
		covered[r.ours.out] = true
		steps := withNeeds(r.ours)
		if r.run == nil && !r.ownPeer {
			steps = append(steps, withNeeds(r.peer)...)
			if r.target != atMost(1.10) {
				t.Errorf("%s has the target %v", r.name, r.target)
			}
			command := r.peer.command("out")
			if !strings.Contains(command[0], commit) {
				t.Errorf("the peer of %s runs %s", r.name, command[0])
			}
			for _, need := range r.peer.needs {
				if need.index && !strings.Contains(need.command("out")[0], commit) {
					t.Errorf("the peer of %s reads %s, which it did not build", r.name, need.name())
				}
			}
		}
		for _, s := range steps {
			if len(s.packages) > 0 && !slices.Equal(s.packages, []string{"xz-utils"}) {
				t.Errorf("%s needs the outside peer %s", r.name, s.name())
			}
		}
	}
	for _, r := range slices.Concat(b.suite()...) {
		if r.point == nil && !covered[r.ours.out] {
			t.Errorf("the work of %s is left out", r.name)
		}
	}
}

func TestAgainstComparesAnswers(t *testing.T) {
	r := row{ours: &step{out: tempFile(t, "0 + 10\n")}, agree: sameLoci}
	r = r.withPeer("aa475d0", &step{out: tempFile(t, "0 + 11\n")})
	took := timing{Seconds: []float64{1}}
	got := judge(t.Context(), r, took, took).verdict()
	if got != "**FAILED**" {
		t.Errorf("a row whose hit has moved is %q", got)
	}
}
