//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/command"
)

func TestAFailedWriteIsReportedOnce(t *testing.T) {
	w := newWorkspace(t, "sh")
	// The table of these names outgrows the limit on the size of a file. That
	// fails each part of the table.
	rng := rand.New(rand.NewPCG(1, 2))
	var fasta strings.Builder
	for range 50_000 {
		fmt.Fprintf(&fasta, ">%x\nA\n", rng.Uint64())
	}
	w.write("many.fa", fasta.String())
	script := "ulimit -f 128 && ixctl add s many.fa --threads 1"
	output, err := w.command("sh", "-c", script).CombinedOutput()
	if err == nil || strings.Count(string(output), "file too large") != 1 {
		t.Errorf("the add ended with %v and printed\n%s", err, output)
	}
}

func TestIdleStreamReplacesWithTheLastCopy(t *testing.T) {
	w := newWorkspace(t)
	w.ixctl("add", "s", "genes.fa")
	p := w.start("add", "s", "-", "--commit-every", "20ms", "--replace", "--repeated", "last")
	p.send(">beta\nACGT\n>open\nGG")
	p.await("committed 1 document")
	w.equal("while idle", w.ixctl("ls", "s"), "alpha\t41\nbeta\t4\n")
	w.check(p.cmd.Process.Signal(os.Interrupt))
	p.ends(command.ExitFailure)
}
