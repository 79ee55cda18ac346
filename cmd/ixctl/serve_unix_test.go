//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ixstore/ixstore/internal/test/s3test"
)

// serve starts a server, and returns its URL.
func (w workspace) serve(args ...string) (*process, string) {
	w.Helper()
	p := w.start(append([]string{"serve"}, args...)...)
	w.Cleanup(func() { _ = p.cmd.Wait() }) // The test's context has ended it.
	line, err := bufio.NewReader(p.stdout).ReadString('\n')
	if err != nil {
		w.Fatal(p.ends(0))
	}
	return p, strings.TrimSpace(line)
}

func (w workspace) get(address string) string {
	w.Helper()
	response, err := http.Get(address)
	w.check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	w.check(err)
	return string(body)
}

func TestRoutesEqualCommands(t *testing.T) {
	w := newWorkspace(t)
	w.ixctl("add", "genes", "genes.fa")
	w.ixctl("add", "notes", "notes.jsonl")
	_, genes := w.serve("genes")
	_, notes := w.serve("notes")
	urls := map[string]string{"genes": genes, "notes": notes}
	varying := regexp.MustCompile(`"elapsed(_total)?":\{[^}]*\}|"cache_\w+":[^,}]*`)
	for route, line := range map[string]string{
		"count?pattern=GAATTC&pattern=TATAAA&strand=both": "count genes GAATTC TATAAA --strand both --output jsonl",
		"locate?pattern=GATTACC&edits=1&best&context=3":   "locate genes GATTACC --edits 1 --best --context 3 --output jsonl",
		"locate?pattern=s.a&regex&in=two&output=tsv":      "locate notes s.a --regex --in two",
		"grep?pattern=INDEX&ignore-case&context=1":        "grep notes INDEX -i -C1 --json",
		"grep?pattern=index&count":                        "grep notes index -c",
		"docs?expression=index+and+not+scan":              "docs notes index and not scan --output jsonl",
		"docs?pattern=a&counts":                           "docs notes -e a --counts --output jsonl",
		"mems?pattern=xindexes&min-len=3":                 "mems notes xindexes --min-len 3 --output jsonl",
		"mems?pattern=xindexes&min-len=3&coverage":        "mems notes xindexes --min-len 3 --coverage --output jsonl",
		"next?pattern=a&length=2&left":                    "next notes a --length 2 --left --output jsonl",
		"motif?pattern=(s:=N{6,8})GGAC^s":                 "motif genes (s:=N{6,8})GGAC^s --output jsonl",
		"amplicon?forward=GGCGCATC&reverse=TTTATA":        "amplicon genes GGCGCATC TTTATA --output jsonl",
		"extract?name=one":                                "extract notes one --output jsonl",
		"extract?name=beta&start=2&end=9&fasta":           "extract genes beta 2 9 --fasta",
		"ls?where=year=2010":                              "ls notes --where year=2010 --output jsonl",
		"stats?json":                                      "stats notes --json",
	} {
		args := strings.Fields(line)
		want := w.ixctl(args...)
		if want == "" {
			t.Errorf("%s prints nothing", line)
		}
		w.equal(route, varying.ReplaceAllString(w.get(urls[args[1]]+"api/"+route), ""), varying.ReplaceAllString(want, ""))
	}
}

func TestServeABucket(t *testing.T) {
	w := newWorkspace(t)
	bucket := s3test.Start(t)
	w.env = bucket.Env()
	w.ixctl("add", "s", "genes.fa")
	w.ixctl("backup", "s", bucket.URL("served"))
	_, address := w.serve(bucket.URL("served"))
	w.equal("the count", w.get(address+"api/count?pattern=GAATTC"), `{"pattern":"GAATTC","count":2}`+"\n")
}

func TestServeRefusesToListenBeyondLoopback(t *testing.T) {
	w := newWorkspace(t)
	w.ixctl("add", "s", "genes.fa")
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		out, messages, err := w.try("ixctl", "serve", "s", "--listen", address)
		if statusOf(err) != 2 || out != "" || !strings.Contains(messages, tokenVariable) {
			t.Errorf("%s: got %q, %v", address, out, err)
		}
	}
	w.write("token", "sesame\n")
	_, address := w.serve("s", "--token-file", "token")
	if reply := w.get(address + "api/ls"); !strings.Contains(reply, "needs its token") {
		t.Errorf("without the token: %s", reply)
	}
}

func TestServeDrains(t *testing.T) {
	w := newWorkspace(t)
	w.ixctl("add", "s", "genes.fa")
	p, address := w.serve("s")
	u, err := url.Parse(address)
	w.check(err)
	connection, err := net.Dial("tcp", u.Host)
	w.check(err)
	defer connection.Close()
	_, err = io.WriteString(connection, "POST /api/count HTTP/1.1\r\nHost: localhost\r\nContent-Length: 14\r\nExpect: 100-continue\r\n\r\n")
	w.check(err)
	reply := bufio.NewReader(connection)
	_, err = reply.ReadString('\n') // The request is under way.
	w.check(err)

	w.check(p.cmd.Process.Signal(syscall.SIGTERM))
	time.Sleep(2 * patience) // after which any other command is gone
	_, err = io.WriteString(connection, "pattern=GAATTC")
	w.check(err)
	rest, err := io.ReadAll(reply)
	w.check(err)
	if !strings.HasSuffix(string(rest), `"count":2}`+"\n") {
		t.Errorf("got %q", rest)
	}
	w.equal("messages", p.ends(0), "")
}

// TestPythonInTheManual runs the script of docs/overlap.md.
func TestPythonInTheManual(t *testing.T) {
	w := newWorkspace(t, "python3")
	page, err := os.ReadFile(repository + "/docs/overlap.md")
	w.check(err)
	blocks := regexp.MustCompile("(?s)```python\n(.*?)```.*?```text\n(.*?)```").FindStringSubmatch(string(page))
	w.write("ask.py", blocks[1])
	w.ixctl("add", "notes.ix", "notes.jsonl")
	_, address := w.serve("notes.ix")
	w.equal("its output", w.run("python3", "ask.py", address), blocks[2])
}
