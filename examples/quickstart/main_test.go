package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestQuickstart(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	os.Stdout, out = out, os.Stdout
	err = run(t.Context())
	os.Stdout, out = out, os.Stdout
	printed, _ := os.ReadFile(out.Name())
	for _, want := range []string{`"ListenAndServe"`, `"StatusTeapot"`, ` *Server) Serve`} {
		if err != nil || !strings.Contains(string(printed), want) {
			t.Fatalf("error %v, or no %s in:\n%s", err, want, printed)
		}
	}
}
