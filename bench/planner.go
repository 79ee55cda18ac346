package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/ixstore/ixstore/query"
)

func (b *bench) plannerRows() []group {
	rows := func(t text, length int, cold bool) group {
		in := b.substrings(t, 1000, length)
		store := b.store(t)
		name := "planner-" + t.name
		work := "Mixed queries in " + t.title
		if cold {
			name += "-cold"
			work += ", each with an empty cache"
		}
		j := job{Kind: plannerJob, Store: store.out, Input: in.out, Length: length, Threads: 1, Cold: cold}
		j.Repeats = cmp.Or(b.repeats, defaultRepeats)
		return group{{name: name, work: work, target: atMost(1.5), ours: b.jobStep(name, j, store, in.step), run: b.measurePlanner}}
	}
	return []group{
		rows(b.chrX(), dnaPattern, false),
		rows(b.chrX(), dnaPattern, true),
		rows(b.english(), englishPattern, false),
		rows(b.english(), englishPattern, true),
		rows(b.linux(), englishPattern, true),
	}
}

// measurePlanner gives a result for each query.
func (b *bench) measurePlanner(ctx context.Context, r row) ([]result, error) {
	if err := b.ready(ctx, r.ours); err != nil {
		return nil, err
	}
	if _, err := b.execute(ctx, r.ours); err != nil {
		return nil, err
	}
	encoded, err := os.ReadFile(r.ours.out)
	if err != nil {
		return nil, err
	}
	var trials []trial
	if err := json.Unmarshal(encoded, &trials); err != nil {
		return nil, err
	}
	results := make([]result, len(trials))
	for i, t := range trials {
		results[i] = t.result(r)
	}
	return results, b.writeProfile(ctx, r)
}

// result sets the planner against the better forced way.
func (t trial) result(r row) result {
	r.work = t.Query
	auto := t.Ways[0]
	if auto.Failure != "" {
		return result{row: r, err: fmt.Errorf("%s: %s", t.Query, auto.Failure)}
	}
	res := result{row: r, oursTook: timing{Seconds: auto.Seconds}}
	var ways []string
	for _, way := range t.Ways[1:] {
		if way.Failure != "" {
			ways = append(ways, fmt.Sprintf("%v %s", way.Via, way.Failure))
			continue
		}
		took := timing{Seconds: way.Seconds}
		ways = append(ways, fmt.Sprintf("%v %s", way.Via, formatSeconds(took.median())))
		if way.Answer != auto.Answer {
			res.err = fmt.Errorf("%s: the planner's hits are %+v, and those by %v %+v", t.Query, auto.Answer, way.Via, way.Answer)
		}
		if res.against == "" || took.median() < res.peerTook.median() {
			res.against, res.peerTook = "our "+way.Via.String(), took
		}
	}
	if res.against == "" {
		return result{row: r, err: fmt.Errorf("%s: no forced way ended: %s", t.Query, strings.Join(ways, ", "))}
	}
	res.ratio = res.oursTook.median() / res.peerTook.median()
	res.notes = []string{counted(auto.Answer.Hits, "hit"), "chose " + t.Chose, strings.Join(ways, ", ")}
	return res
}

// A trial is one query, by the planner and then by each forced way.
type trial struct {
	Query string
	Chose string
	Ways  [3]way
}

type way struct {
	Via     query.Via
	Seconds []float64
	Answer  digest
	Failure string // why the way gave no answer
}

// A digest stands for a list of hits, in order.
type digest struct {
	Hits int
	Hash uint64
}
