package main

import (
	"testing"

	"github.com/ixstore/ixstore/internal/test/s3test"
)

func TestBucket(t *testing.T) {
	w := newWorkspace(t)
	server := s3test.Start(t)
	w.env = server.Env()
	url := server.URL("genes")
	w.ixctl("add", "s", "genes.fa")
	w.ixctl("backup", "s", url)
	w.ixctl("backup", url, "restored")
	w.ixctl("import", "imported", url, "--create")
	for _, store := range []string{url, "restored", "imported"} {
		w.ixctl("verify", store, "--deep")
		w.equal(store, w.ixctl("locate", store, "GAATTC"), "alpha\t2\t8\tGAATTC\t0\t+\nbeta\t10\t16\tGAATTC\t0\t+\n")
	}
	if _, _, err := w.try("ixctl", "rm", url, "alpha"); err == nil {
		t.Error("a store in a bucket was changed")
	}
}
