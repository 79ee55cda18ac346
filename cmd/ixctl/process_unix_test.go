//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/ixstore/ixstore/internal/command"
)

// A process is a running ixctl, with pipes for all three streams.
type process struct {
	workspace
	cmd            *exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr io.ReadCloser
	messages       *bufio.Reader
}

func (w workspace) start(args ...string) *process {
	p := &process{workspace: w, cmd: w.command("ixctl", args...)}
	var err error
	p.stdin, err = p.cmd.StdinPipe()
	w.check(err)
	p.stdout, err = p.cmd.StdoutPipe()
	w.check(err)
	p.stderr, err = p.cmd.StderrPipe()
	w.check(err)
	w.check(p.cmd.Start())
	p.messages = bufio.NewReader(p.stderr)
	return p
}

func (p *process) send(text string) {
	p.Helper()
	_, err := io.WriteString(p.stdin, text)
	p.check(err)
}

// await reads standard error up to a line with the text.
func (p *process) await(text string) {
	p.Helper()
	for seen := ""; !strings.Contains(seen, text); {
		line, err := p.messages.ReadString('\n')
		if seen += line; err != nil {
			p.Fatalf("standard error ended without %q:\n%s", text, seen)
		}
	}
}

// awaitOutput returns once the process has begun to print results.
func (p *process) awaitOutput() {
	p.Helper()
	_, err := p.stdout.Read(make([]byte, 1))
	p.check(err)
}

// ends checks the exit status, and returns the rest of standard error.
func (p *process) ends(status int) string {
	p.Helper()
	rest, _ := io.ReadAll(p.messages)
	if err := p.cmd.Wait(); p.cmd.ProcessState.ExitCode() != status {
		p.Fatalf("%v: got %v, want exit status %d\n%s", p.cmd.Args, err, status, rest)
	}
	return string(rest)
}

func TestIdleStreamIsCommitted(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			w := newWorkspace(t)
			p := w.start("add", "s", "-", "--commit-every", "20ms")
			p.send(">a\nGATTACA\n>b\nACGT\n>open\nGG")
			p.await("committed 2 documents")
			w.equal("while idle", w.ixctl("ls", "s"), "a\t7\nb\t4\n")
			w.check(p.cmd.Process.Signal(signal))
			w.equal("message", p.ends(command.ExitFailure), "ixctl: interrupted\n")
			w.equal("after the signal", w.ixctl("ls", "s"), "a\t7\nb\t4\n")
			w.ixctl("verify", "s", "--deep")
		})
	}
}

func TestSecondWriter(t *testing.T) {
	w := newWorkspace(t)
	first := w.start("add", "s", "-", "--format", "lines", "--commit-every", "1")
	first.send("some words\n")
	first.await("committed 1 document")
	if got := w.start("add", "s", "genes.fa").ends(command.ExitFailure); !strings.Contains(got, "--wait") {
		t.Errorf("the error does not name --wait: %s", got)
	}
	impatient := w.start("compact", "s", "--wait")
	impatient.await("waiting")
	w.check(impatient.cmd.Process.Signal(os.Interrupt))
	impatient.ends(command.ExitFailure)

	second := w.start("add", "s", "genes.fa", "--wait")
	second.await("waiting")
	w.check(first.stdin.Close())
	first.ends(command.ExitSuccess)
	second.ends(command.ExitSuccess)
	w.equal("both adds", w.ixctl("count", "s", "words", "GATTACA"), "words\t1\nGATTACA\t1\n")
}

func TestWaitingWriterTakesTheAlphabetOfTheFirst(t *testing.T) {
	w := newWorkspace(t)
	first := w.start("add", "s", "-", "--format", "jsonl", "--alphabet", "bytes", "--skip-bad")
	first.send("{\"text\": \"some words\"}\nbroken\n")
	first.await("warning") // so it has the lock, and has committed nothing
	second := w.start("add", "s", "genes.fa", "--wait")
	second.await("waiting")
	w.check(first.stdin.Close())
	first.ends(command.ExitSuccess)
	second.await("added 2 documents, 72 symbols, alphabet bytes")
	second.ends(command.ExitSuccess)
}

func TestWaitingWriterOutlivesADiscardedStore(t *testing.T) {
	w := newWorkspace(t)
	first := w.start("add", "s", "-", "--format", "jsonl", "--alphabet", "bytes", "--skip-bad")
	first.send("{\"text\": \"some words\"}\nbroken\n")
	first.await("warning") // so it has the lock, and has committed nothing
	second := w.start("add", "s", "genes.fa", "--wait")
	second.await("waiting")
	w.check(first.cmd.Process.Signal(os.Interrupt))
	first.ends(command.ExitFailure)
	second.ends(command.ExitSuccess)
	w.equal("documents", w.ixctl("ls", "s"), "alpha\t41\nbeta\t31\n")
}

func TestBlockedAndClosedStreams(t *testing.T) {
	w := newWorkspace(t)
	w.write("long.fa", ">a\n"+strings.Repeat("A", 300_000))
	w.ixctl("add", "s", "long.fa")
	for _, args := range [][]string{
		{"locate", "s", "A"},
		{"locate", "s", "A", "--output", "sam", "--limit", "100000"},
		{"extract", "s", "a", "--fasta"},
		{"scan", "long.fa", "-e", "A"},
	} {
		p := w.start(args...)
		p.awaitOutput()
		w.check(p.stdout.Close())
		w.equal("after a closed pipe", p.ends(command.ExitSuccess), "")
	}

	full := w.start("locate", "s", "A")
	full.awaitOutput()
	w.check(full.cmd.Process.Signal(syscall.SIGTERM))
	full.ends(command.ExitFailure)

	idle := w.start("count", "s", "-f", "-")
	idle.send(strings.Repeat("AC\n", command.BatchPatterns+1))
	idle.awaitOutput()
	go func() { _, _ = io.Copy(io.Discard, idle.stdout) }()
	w.check(idle.cmd.Process.Signal(os.Interrupt))
	w.equal("message", idle.ends(command.ExitFailure), "ixctl: interrupted\n")
}

func TestFailedWriteIsAnError(t *testing.T) {
	w := newWorkspace(t, "sh")
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	if _, stderr, err := w.try("sh", "-c", "ixctl scan genes.fa -e A >/dev/full"); err == nil || !strings.Contains(stderr, "no space") {
		t.Errorf("got %v and %q", err, stderr)
	}
}

func TestManyFilesWithFewDescriptors(t *testing.T) {
	w := newWorkspace(t, "sh")
	w.check(os.Mkdir(filepath.Join(w.dir, "tree"), 0o777))
	for i := range 2000 {
		w.write(fmt.Sprint("tree/", i), fmt.Sprintln("file number", i))
	}
	w.run("sh", "-c", "ulimit -n 128 && ixctl add s tree")
	w.equal("count", w.ixctl("count", "s", "file number"), "file number\t2000\n")
}
