package main

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this binary on the PATH as ixctl, for scripts and Go tests alike.
func TestMain(m *testing.M) {
	// The race detector would otherwise wait a second at the exit of each process.
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"ixctl": main})
}

const samples = "testdata/samples"

// TestScripts runs testdata/script. Each script starts beside the sample files.
func TestScripts(t *testing.T) {
	t.Parallel()
	data := os.Getenv("IXSTORE_TESTDATA")
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			return os.CopyFS(env.WorkDir, os.DirFS(samples))
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return data != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "prints": scriptPrints, "write": scriptWrite, "gzip": scriptGzip,
			"chop": scriptChop, "digest": scriptDigest, "damage": scriptDamage,
		},
	})
}

// exits STATUS PROGRAM ARG... runs a program that must end with that status.
func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// prints LINE... checks all of the last standard output. A | stands for a tab.
func scriptPrints(ts *testscript.TestScript, _ bool, lines []string) {
	want := ""
	for _, line := range lines {
		want += strings.ReplaceAll(line, "|", "\t") + "\n"
	}
	if got := ts.ReadFile("stdout"); got != want {
		ts.Fatalf("got\n%s\nwant\n%s", got, want)
	}
}

// write FILE TEXT... writes texts with Go's escapes. N*TEXT repeats one.
func scriptWrite(ts *testscript.TestScript, _ bool, args []string) {
	var content []byte
	for _, arg := range args[1:] {
		count, rest, _ := strings.Cut(arg, "*")
		n, err := strconv.Atoi(count)
		if err != nil {
			n, rest = 1, arg
		}
		text, err := strconv.Unquote(`"` + strings.ReplaceAll(rest, `"`, `\"`) + `"`)
		ts.Check(err)
		content = append(content, strings.Repeat(text, n)...)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), content, 0o666))
}

// gzip DEST FILE... compresses each file, and joins the results as cat would.
func scriptGzip(ts *testscript.TestScript, _ bool, args []string) {
	var all bytes.Buffer
	for _, name := range args[1:] {
		w := gzip.NewWriter(&all)
		_, err := w.Write([]byte(ts.ReadFile(name)))
		ts.Check(errors.Join(err, w.Close()))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), all.Bytes(), 0o666))
}

// chop FILE N removes a file's last bytes.
func scriptChop(ts *testscript.TestScript, _ bool, args []string) {
	n, err := strconv.Atoi(args[1])
	ts.Check(err)
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))-n)))
}

// digest DIRECTORY FILE writes a list of a directory's entries and their hashes.
func scriptDigest(ts *testscript.TestScript, _ bool, args []string) {
	var list []byte
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, entry fs.DirEntry, err error) error {
		list = fmt.Appendln(list, path)
		if err == nil && !entry.IsDir() {
			list = fmt.Appendf(list, "%x\n", sha256.Sum256([]byte(ts.ReadFile(path))))
		}
		return err
	}))
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), list, 0o666))
}

// damage STORE flips a bit early in the store's largest table, where its index lies.
func scriptDamage(ts *testscript.TestScript, _ bool, args []string) {
	tables, err := filepath.Glob(filepath.Join(ts.MkAbs(args[0]), "pages", "*.sst"))
	ts.Check(err)
	var largest string
	var content []byte
	for _, table := range tables {
		if c := ts.ReadFile(table); len(c) > len(content) {
			largest, content = table, []byte(c)
		}
	}
	content[len(content)/8] ^= 4
	ts.Check(os.WriteFile(largest, content, 0o666))
}

// A workspace is a directory in which a test runs programs.
type workspace struct {
	*testing.T
	dir string
	env []string // nil for the test's own
}

func newWorkspace(t *testing.T, tools ...string) workspace {
	t.Parallel()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("needs %s", tool)
		}
	}
	w := workspace{T: t, dir: t.TempDir()}
	w.check(os.CopyFS(w.dir, os.DirFS(samples)))
	return w
}

func (w workspace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workspace) equal(what, got, want string) {
	w.Helper()
	if got != want {
		w.Fatalf("%s: got\n%.2000s\nwant\n%.2000s", what, got, want)
	}
}

func (w workspace) write(name, content string) {
	w.Helper()
	w.check(os.WriteFile(filepath.Join(w.dir, name), []byte(content), 0o666))
}

func (w workspace) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(w.Context(), program, args...)
	cmd.Dir, cmd.Env = w.dir, w.env
	return cmd
}

func (w workspace) try(program string, args ...string) (stdout, stderr string, err error) {
	var out, messages strings.Builder
	cmd := w.command(program, args...)
	cmd.Stdout, cmd.Stderr = &out, &messages
	if err = cmd.Run(); err != nil {
		err = fmt.Errorf("%s %.200q: %w\n%s", program, args, err, &messages)
	}
	return out.String(), messages.String(), err
}

func (w workspace) run(program string, args ...string) string {
	w.Helper()
	stdout, _, err := w.try(program, args...)
	w.check(err)
	return stdout
}

func (w workspace) ixctl(args ...string) string {
	w.Helper()
	return w.run("ixctl", args...)
}

func randomDNA(rng *rand.Rand, n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = "ACGT"[rng.IntN(4)]
	}
	return string(text)
}

// table splits tab-separated lines.
func table(text string) (rows [][]string) {
	for line := range strings.Lines(text) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}
