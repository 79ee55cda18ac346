package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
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

// zoektVersion is the commit of github.com/sourcegraph/zoekt that is measured.
const zoektVersion = "v0.0.0-20260114143800-c747a3bccc2a"

// peerPatience is the seconds after which a peer's search is stopped, and counts as done.
const peerPatience = "10"

// A treeBench has what the rows about the Linux tree share. An earlier commit may have no
// grep, so they keep their peers.
type treeBench struct {
	*bench
	tree, store *step
}

// A grepPeer is a program that searches the tree.
type grepPeer struct {
	name     string
	needs    []*step
	packages []string
	command  func(search []string) []string
	complete bool // it reads the same files as we do, so that its lines must equal ours
}

func (b *bench) grepRows() []group {
	checkout := b.at("")
	t := treeBench{bench: checkout, tree: checkout.tree(b.linux())}
	t.store = t.index("ixstore-linux-tree", t.syncCommand, t.ixctl(), t.tree)
	t.store.ours = true
	return slices.Concat(t.syncRows(), t.hardGrepRows(), t.deferRows(), t.toOneSegmentRows(), []group{
		t.searchRow("grep", t.ripgrep(), 4),
		t.searchRow("grep-128", t.ripgrep(), 3, "--memory", "128MiB"),
		t.searchRow("grep-zoekt", t.zoekt(), 2),
		t.searchRow("grep-csearch", t.csearch(), 2),
	})
}

// syncCommand has the tree's path as the prefix, so that we print the names that ripgrep does.
func (t treeBench) syncCommand(store string) []string {
	return []string{t.ixctl().out, "sync", store, t.tree.out, "--prefix", t.tree.out + "/", "--threads", "2"}
}

func (t treeBench) ripgrep() grepPeer {
	return grepPeer{name: "ripgrep", needs: []*step{t.tree}, packages: []string{"ripgrep"}, complete: true, command: func(search []string) []string {
		return slices.Concat([]string{"rg", "--no-config", "-n", "--no-heading", "--threads", "2"}, search, []string{t.tree.out})
	}}
}

// zoektPrograms is a directory with zoekt and zoekt-index.
func (t treeBench) zoektPrograms() *step {
	return &step{out: filepath.Join(t.dir, "programs", "zoekt-"+zoektVersion), write: func(ctx context.Context, out string) error {
		const commands = "github.com/sourcegraph/zoekt/cmd/"
		install := exec.CommandContext(ctx, "go", "install", commands+"zoekt@"+zoektVersion, commands+"zoekt-index@"+zoektVersion)
		install.Env = append(os.Environ(), "GOBIN="+out)
		return runCommand(ctx, install)
	}}
}

func (t treeBench) zoektIndex() *step {
	programs := t.zoektPrograms()
	return t.index("zoekt-linux-tree", func(out string) []string {
		return []string{filepath.Join(programs.out, "zoekt-index"), "-disable_ctags", "-parallelism", "2", "-index", out, t.tree.out}
	}, programs, t.tree)
}

func (t treeBench) zoekt() grepPeer {
	index := t.zoektIndex()
	return grepPeer{name: "zoekt", needs: []*step{index}, command: func(search []string) []string {
		letterCase := "case:yes"
		if slices.Contains(search, "-i") {
			letterCase = "case:no"
		}
		// The shell takes 124, the status of timeout, as success.
		return []string{
			"sh", "-c", `timeout "$@" || [ $? = 124 ]`, "sh", peerPatience,
			filepath.Join(t.zoektPrograms().out, "zoekt"), "-index_dir", index.out, letterCase + " content:" + strconv.Quote(search[0]),
		}
	}}
}

func (t treeBench) csearch() grepPeer {
	setting := func(dir string) string { return "CSEARCHINDEX=" + indexPrefix(dir) }
	index := t.index("csearch-linux-tree", func(out string) []string { return []string{"env", setting(out), "cindex", t.tree.out} }, t.tree)
	index.packages = []string{"codesearch"}
	return grepPeer{name: "csearch", needs: []*step{index}, packages: index.packages, command: func(search []string) []string {
		return slices.Concat([]string{"env", setting(index.out), "csearch", "-n"}, search[1:], search[:1])
	}}
}

// peerStep is search i by a peer.
func (t treeBench) peerStep(peer grepPeer, i int) *step {
	return &step{
		out:      t.path("answers", fmt.Sprint(peer.name, "-", i+1)),
		needs:    peer.needs,
		packages: peer.packages,
		stdout:   true,
		warmUp:   true,
		command:  func(string) []string { return peer.command(grepSearches[i]) },
	}
}

// searchRow races all searches, with some further flags of ours.
func (t treeBench) searchRow(name string, peer grepPeer, mean float64, flags ...string) group {
	var races group
	for i, search := range grepSearches {
		race := row{name: fmt.Sprint(name, "-", i+1), work: "`" + strings.Join(search, " ") + "`", peer: t.peerStep(peer, i), against: peer.name, agree: countLines}
		if peer.complete {
			race.agree = sameLines
		}
		if peer.complete && len(flags) == 0 {
			race.target = atLeast(0.67)
		}
		race.ours = t.ixctlStep(race.name, "grep", t.store, nil, slices.Concat(search, []string{"--threads", "2"}, flags)...)
		race.ours.warmUp = true
		races = append(races, race)
	}
	r := row{name: name, work: "The geometric mean of twelve searches in the Linux tree", against: peer.name, target: atLeast(mean), ours: t.store}
	r.run = func(ctx context.Context, r row) ([]result, error) { return t.raceAll(ctx, r, races) }
	return group{r}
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

// countLines is for a peer that leaves out some files, such as large ones.
var countLines = compareFiles(func(ours, peer []byte) (string, error) {
	feed := []byte("\n")
	return fmt.Sprintf("%s, and the peer has %s", counted(bytes.Count(ours, feed), "line"), comma(bytes.Count(peer, feed))), nil
})
