package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

const (
	loadClients = 64
	loadTime    = time.Minute
	loadBudget  = 128 << 20

	// Each commit adds one document with both words, so in one snapshot they have the same count.
	firstWord, secondWord = "RYRYRYRYRYKKKK", "SWSWSWSWSWMMMM"
)

// fetch asks by GET, or by POST if there is a body of patterns.
func fetch(ctx context.Context, client *http.Client, url string, body []byte, reply *bytes.Buffer) error {
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "text/plain")
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, err = io.Copy(reply, response.Body)
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", response.Status, reply)
	}
	return err
}

func decodeCounts(rows *json.Decoder) (counts []int64) {
	for {
		var row struct{ Count int64 }
		if rows.Decode(&row) != nil {
			return counts
		}
		counts = append(counts, row.Count)
	}
}

// A load is clients of a server, and a writer of its store.
type load struct {
	store, url string
	patterns   [][]byte
	counts     []int64 // of those, which the writer does not change
	commits    atomic.Int64
	end        time.Time
}

func (b *bench) measureLoad(ctx context.Context, r row) ([]result, error) {
	patterns := b.substrings(b.chrX(), 10_000, dnaPattern)
	if err := b.ensure(ctx, b.ixctl(), r.ours, patterns.step); err != nil {
		return nil, err
	}
	res := result{row: r}
	err := inScratch(r.ours.out, func(dir string) (err error) {
		l := &load{store: filepath.Join(dir, "store")}
		if err := runCommand(ctx, exec.CommandContext(ctx, b.ixctl().out, "backup", r.ours.out, l.store)); err != nil {
			return err
		}
		l.patterns, err = readJoined(patterns.out, patterns.length)
		if err != nil {
			return err
		}
		err = job{Store: l.store}.withSearcher(func(s *query.Searcher) (err error) {
			l.counts, err = s.CountAll(ctx, l.patterns, query.Match{})
			return err
		})
		if err != nil {
			return err
		}
		return l.serve(ctx, b.ixctl().out, &res)
	})
	return []result{res}, err
}

// serve runs the load against a process of ixctl.
func (l *load) serve(ctx context.Context, ixctl string, res *result) error {
	cmd := exec.CommandContext(ctx, ixctl, "serve", l.store, "--memory", fmt.Sprint(loadBudget))
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	line, err := bufio.NewReader(out).ReadString('\n')
	l.url = strings.TrimSpace(line)
	var took []time.Duration
	if err == nil {
		took, err = l.run(ctx)
	}
	peak, peakErr := peakOf(cmd.Process.Pid)
	if err := errors.Join(err, peakErr, cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil {
		return err
	}
	slices.Sort(took)
	res.oursTook = timing{PeakBytes: peak, budget: loadBudget}
	res.notes = []string{
		fmt.Sprintf("%s requests a second", comma(int(float64(len(took))/loadTime.Seconds()))),
		"median " + formatSeconds(took[len(took)/2].Seconds()),
		"99th percentile " + formatSeconds(took[len(took)*99/100].Seconds()),
		counted(int(l.commits.Load()), "commit"),
		res.oursTook.budgetNote(),
	}
	return nil
}

// peakOf returns the most resident memory that a running process has had.
func peakOf(pid int) (int64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	var kibibytes int64
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(peak, &kibibytes)
	return kibibytes << 10, err
}

// run returns the time of every request.
func (l *load) run(ctx context.Context) ([]time.Duration, error) {
	l.end = time.Now().Add(loadTime)
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: loadClients}}
	defer client.CloseIdleConnections()
	took := make([][]time.Duration, loadClients)
	g, ctx := errgroup.WithContext(ctx)
	g.Go(func() error { return l.write(ctx) })
	for i := range loadClients {
		g.Go(func() (err error) {
			took[i], err = l.ask(ctx, client, rand.New(rand.NewPCG(18, uint64(i))))
			return err
		})
	}
	err := g.Wait()
	return slices.Concat(took...), err
}

func (l *load) write(ctx context.Context) error {
	st, err := store.Open(l.store, store.Options{})
	if err != nil {
		return err
	}
	defer st.Close()
	w, err := builder.NewWriter(ctx, st, builder.Options{})
	if err != nil {
		return err
	}
	defer w.Close()
	for time.Now().Before(l.end) {
		doc := builder.Document{Name: fmt.Sprint("load ", l.commits.Add(1)), Text: strings.NewReader(firstWord + "-" + secondWord)}
		if err := errors.Join(w.Add(ctx, doc), w.Commit(ctx)); err != nil {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
	return nil
}

// ask is one client. Every tenth request lists a rare pattern's hits, and the others count.
func (l *load) ask(ctx context.Context, client *http.Client, random *rand.Rand) (took []time.Duration, err error) {
	var reply bytes.Buffer
	var seen int64 // commits
	for time.Now().Before(l.end) {
		i := random.IntN(len(l.patterns))
		locates := len(took)%10 == 0 && l.counts[i] <= maxLocated
		route := fmt.Sprintf("api/count?pattern=%s&pattern=%s&pattern=%s", l.patterns[i], firstWord, secondWord)
		if locates {
			route = fmt.Sprintf("api/locate?pattern=%s", l.patterns[i])
		}
		reply.Reset()
		start := time.Now()
		if err := fetch(ctx, client, l.url+route, nil, &reply); err != nil {
			return nil, err
		}
		took = append(took, time.Since(start))

		rows := decodeCounts(json.NewDecoder(&reply))
		isRight := int64(len(rows)) == l.counts[i]
		if !locates && len(rows) != 3 {
			return nil, fmt.Errorf("%s has %d rows", route, len(rows))
		}
		if !locates {
			isRight = rows[0] == l.counts[i] && rows[1] == rows[2] && seen <= rows[1] && rows[1] <= l.commits.Load()
			seen = rows[len(rows)-1]
		}
		if !isRight {
			return nil, fmt.Errorf("%s has the wrong answer %v", route, rows)
		}
	}
	return took, nil
}
