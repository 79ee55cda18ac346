package main

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// A state maps the names of a store's documents to their texts.
type state map[string]string

func parseState(fasta string) state {
	s := state{}
	for _, record := range strings.Split(fasta, ">")[1:] {
		name, text, _ := strings.Cut(record, "\n")
		s[name] = strings.TrimSuffix(text, "\n")
	}
	return s
}

// A change is a command, and the states that its commits lead through.
type change struct {
	kind   string
	args   []string
	states []state // from the one before it
}

func randomChange(w workspace, rng *rand.Rand, now state) change {
	c := change{states: []state{now}}
	next := maps.Clone(now)
	switch n := rng.IntN(4); {
	case n == 0:
		c.kind, c.args = "compact", []string{"compact", "s"}
	case n == 1 && len(now) > 3:
		c.kind, c.args = "rm", []string{"rm", "s"}
		names := slices.Sorted(maps.Keys(now))
		for _, i := range rng.Perm(len(names))[:3] {
			c.args = append(c.args, names[i])
			delete(next, names[i])
		}
	default:
		c.kind, c.args = "add", []string{"add", "s", "new.fa", "--replace"}
		if n == 2 {
			c.kind, c.args = "add in steps", append(c.args, "--commit-every", "1")
		}
		var fasta strings.Builder
		for _, i := range rng.Perm(24)[:4] {
			name := fmt.Sprint("d", i)
			next[name] = randomDNA(rng, 100+rng.IntN(20_000))
			fmt.Fprintf(&fasta, ">%s\n%s\n", name, next[name])
			if n == 2 {
				c.states = append(c.states, maps.Clone(next))
			}
		}
		w.write("new.fa", fasta.String())
	}
	c.states = append(c.states, next)
	return c
}

// acknowledged returns the index of the last state that a run has reported as committed.
func (c change) acknowledged(stderr string) int {
	if regexp.MustCompile(`(?m)^(added|deleted|compacted) `).MatchString(stderr) {
		return len(c.states) - 1
	}
	return strings.Count(stderr, "committed ")
}

// TestKill ends writers by SIGKILL at random moments. IXSTORE_KILLS sets how many.
func TestKill(t *testing.T) {
	w := newWorkspace(t)
	usual := "20"
	if testing.Short() {
		usual = "4"
	}
	want, err := strconv.Atoi(cmp.Or(os.Getenv("IXSTORE_KILLS"), usual))
	w.check(err)
	rng := rand.New(rand.NewPCG(1, 1))
	w.write("first.fa", ">d0\nGATTACA\n")
	w.ixctl("add", "s", "first.fa")
	now := state{"d0": "GATTACA"}
	took := map[string]time.Duration{} // by the last run of each kind that ended by itself
	outcomes := map[string]int{}
	for kills := 0; kills < want; {
		c := randomChange(w, rng, now)
		var stderr strings.Builder
		cmd := w.command("ixctl", c.args...)
		cmd.Stderr = &stderr
		w.check(cmd.Start())
		start, delay := time.Now(), time.Hour
		if d := took[c.kind]; d > 0 {
			delay = d/4 + time.Duration(rng.Int64N(int64(d))) // Little happens in the first quarter.
		}
		timer := time.AfterFunc(delay, func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		killed := !timer.Stop() && err != nil && !strings.Contains(stderr.String(), "ixctl: ")
		if killed {
			kills++
			took[c.kind] += took[c.kind] / 10 // or one quick run would keep all later kills early
		} else if took[c.kind] = time.Since(start); err != nil {
			t.Fatalf("%v: %v\n%s", c.args, err, &stderr)
		}
		w.ixctl("verify", "s", "--deep")
		now = parseState(w.ixctl("extract", "s", "--fasta", "--width", "0"))
		allowed := c.states[c.acknowledged(stderr.String()):]
		if !slices.ContainsFunc(allowed, func(s state) bool { return maps.Equal(s, now) }) {
			t.Fatalf("%v, killed: %v, said %q, and left a state that it should not: %v", c.args, killed, &stderr, slices.Sorted(maps.Keys(now)))
		}
		if killed {
			outcomes[fmt.Sprintf("%s, changed: %v", c.kind, !maps.Equal(now, c.states[0]))]++
		}
	}
	t.Logf("%d kills: %v", want, outcomes)
}

// TestReadersBesideWriter has each commit replace three documents by a new text.
// Readers in other processes must see three alike, from the text and from the index.
func TestReadersBesideWriter(t *testing.T) {
	w := newWorkspace(t)
	commits := 24
	if testing.Short() {
		commits = 6
	}
	rng := rand.New(rand.NewPCG(2, 2))
	const mark = "NNRYNN"
	commit := func(i int) {
		text := randomDNA(rng, 2000+i) + mark
		w.write("new.fa", fmt.Sprintf(">a\n%s\n>b\n%[1]s\n>c\n%[1]s\n", text))
		w.ixctl("add", "s", "new.fa", "--replace", "--alphabet", "dna")
		if i%3 == 2 {
			w.ixctl("compact", "s")
		}
	}
	commit(0)
	done := make(chan struct{})
	var readers errgroup.Group
	read := func(whole func(stdout string) bool, args ...string) {
		readers.Go(func() error {
			for last := false; !last; {
				select {
				case <-done:
					last = true
				default:
				}
				if stdout, _, err := w.try("ixctl", args...); err != nil {
					return err
				} else if !whole(stdout) {
					return fmt.Errorf("%v saw half a commit:\n%.500s", args, stdout)
				}
			}
			return nil
		})
	}
	read(func(stdout string) bool {
		s := parseState(stdout)
		return len(s) == 3 && strings.HasSuffix(s["a"], mark) && s["a"] == s["b"] && s["b"] == s["c"]
	}, "extract", "s", "--fasta", "--width", "0")
	read(func(stdout string) bool {
		hits := table(stdout)
		return len(hits) == 3 && hits[0][1] == hits[1][1] && hits[1][1] == hits[2][1]
	}, "locate", "s", mark, "--via", "index")
	defer func() {
		close(done)
		w.check(readers.Wait())
	}()
	for i := 1; i <= commits; i++ {
		commit(i)
	}
}
