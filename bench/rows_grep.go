package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// grepSearches are a day's work in the Linux tree, from a rare name to expressions with no
// literal at all.
var grepSearches = [][]string{
	{`xfs_trans_roll_inode`},
	{`spin_lock_irqsave`},
	{`kmalloc`},
	{`copy_from_user`, "-i"},
	{`struct \w+_ops \{`},
	{`^#define\s+PAGE_SHIFT`},
	{`[A-Z]+_SUSPEND`},
	{`TODO|FIXME|XXX`},
	{`\b0x[0-9a-f]{16}ULL`},
	{`\w{40,}_init`},
	{`[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}`},
	{`\w{5}\s+\w{5}\s+\w{5}\s+\w{5}\s+\w{5}`},
}

func (b *bench) grepRows() []group {
	// An earlier commit may have no grep, so these rows keep their peer.
	checkout := b.at("")
	tree := checkout.tree(b.linux())
	ixctl := checkout.ixctl()
	// With its path as the prefix, both sides print the same names.
	store := checkout.index("ixstore-linux-tree", func(out string) []string {
		return []string{ixctl.out, "sync", out, tree.out, "--prefix", tree.out + "/", "--threads", "2"}
	}, ixctl, tree)
	store.ours = true
	rows := func(name, budget string, mean float64) group {
		var races group
		for i, search := range grepSearches {
			args := slices.Concat(search, []string{"--threads", "2"})
			peer := &step{
				out:      b.path("answers", fmt.Sprint("rg-", i+1)),
				needs:    []*step{tree},
				packages: []string{"ripgrep"},
				stdout:   true,
				warmUp:   true,
				command: func(string) []string {
					return slices.Concat([]string{"rg", "--no-config", "-n", "--no-heading"}, args, []string{tree.out})
				},
			}
			ourArgs := args
			if budget != "" {
				ourArgs = slices.Concat(args, []string{"--memory", budget})
			}
			work := "`" + strings.ReplaceAll(strings.Join(search, " "), "|", `\|`) + "`"
			race := row{name: fmt.Sprint(name, "-", i+1), work: work, target: atLeast(0.67), peer: peer, against: "ripgrep", agree: sameLines}
			race.ours = checkout.ixctlStep(race.name, "grep", store, nil, ourArgs...)
			race.ours.warmUp = true
			races = append(races, race)
		}
		r := row{name: name, work: "The geometric mean of twelve searches in the Linux tree", target: atLeast(mean), ours: store}
		r.run = func(ctx context.Context, r row) ([]result, error) { return b.raceAll(ctx, r, races) }
		return group{r}
	}
	return []group{rows("grep", "", 4), rows("grep-128", "128MiB", 3)}
}

// raceAll returns the result of each race, and then the geometric mean of their ratios.
func (b *bench) raceAll(ctx context.Context, mean row, races group) ([]result, error) {
	var results []result
	logs := 0.0
	for _, race := range races {
		got := b.runGroup(ctx, group{race})[0]
		results = append(results, got)
		logs += math.Log(got.ratio)
	}
	summary := result{row: mean, ratio: math.Exp(logs / float64(len(races)))}
	if slices.ContainsFunc(results, func(r result) bool { return r.err != nil }) {
		summary.err = errors.New("one of the searches has failed")
	}
	return append(results, summary), nil
}

// sameLines is for outputs whose lines come in any order.
var sameLines = compareFiles(func(ours, peer []byte) (string, error) {
	sorted := func(b []byte) [][]byte { return slices.SortedFunc(bytes.Lines(b), bytes.Compare) }
	mine, theirs := sorted(ours), sorted(peer)
	if !slices.EqualFunc(mine, theirs, bytes.Equal) {
		return "", fmt.Errorf("our %d lines differ from the peer's %d", len(mine), len(theirs))
	}
	return counted(len(mine), "line") + " equal", nil
})
