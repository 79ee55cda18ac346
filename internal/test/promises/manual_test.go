package promises

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The shell examples of the manual are run by the tests of ixctl.
func TestProgramInTheManual(t *testing.T) {
	if testing.Short() {
		t.Skip("not short")
	}
	page, err := os.ReadFile("../../../docs/library.md")
	check(t, err)
	parts := regexp.MustCompile("(?s)```go\n(package main.*// Output:\n(.*?)\n}\n.*?)```").FindSubmatch(page)
	if parts == nil {
		t.Fatal("the page has no program with its output")
	}
	dir := t.TempDir()
	source, program := filepath.Join(dir, "main.go"), filepath.Join(dir, "program.exe")
	check(t, os.WriteFile(source, parts[1], 0o666))
	if out, err := exec.Command("go", "build", "-o", program, source).CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
	run := exec.Command(program)
	run.Dir = dir
	got, err := run.CombinedOutput()
	if want := strings.ReplaceAll(string(parts[2]), "\t// ", "") + "\n"; err != nil || string(got) != want {
		t.Errorf("got %v and %q, want %q", err, got, want)
	}
}
