package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/internal/command"
)

const repository = "../.."

// An example is a command from a fenced block tagged console, and what it prints.
type example struct {
	line            int
	command, output string
}

// examples reads a page. A command follows "$ ", and goes on after a backslash.
func examples(page string) (all []example) {
	inside, continued := false, false
	for i, line := range strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n") {
		command, prompted := strings.CutPrefix(line, "$ ")
		switch {
		case strings.HasPrefix(line, "```"):
			inside = line == "```console"
		case !inside:
		case continued:
			all[len(all)-1].command += "\n" + line
		case prompted || len(all) == 0:
			all = append(all, example{line: i + 1, command: command})
		default:
			all[len(all)-1].output += line + "\n"
		}
		continued = inside && (prompted || continued) && strings.HasSuffix(line, `\`)
	}
	return all
}

// shows reports whether output is what a page shows. All runs of spaces and tabs
// are alike. The sign … stands for any text, and alone on a line for any lines.
func shows(shown, output string) bool {
	tidy := func(line string) string { return strings.Join(strings.Fields(line), " ") + "\n" }
	var want, got strings.Builder
	for line := range strings.Lines(shown) {
		if line = tidy(line); line == "…\n" {
			want.WriteString(`(?:.*\n)*`)
		} else {
			want.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*"))
		}
	}
	for line := range strings.Lines(output) {
		got.WriteString(tidy(line))
	}
	return regexp.MustCompile(`\A` + want.String() + `\z`).MatchString(got.String())
}

// TestManual runs each page's examples in order, in a directory of its own with
// the sample files. Standard error counts as output. A command may fail only
// where the page shows a message from ixctl.
func TestManual(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	readme, _ := filepath.Glob(filepath.Join(repository, "README.md"))
	total := 0
	for _, page := range append(pages, readme...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		all := examples(string(text))
		if total += len(all); len(all) == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			w := newWorkspace(t, "sh")
			for _, e := range all {
				output, err := w.command("sh", "-c", e.command).CombinedOutput()
				if !shows(e.output, string(output)) || err != nil && !strings.Contains(e.output, "ixctl: ") {
					t.Errorf("%s:%d: %s\nended with %v and printed\n%s\nbut the page shows\n%s", page, e.line, e.command, err, output, e.output)
				}
			}
		})
	}
	if total == 0 {
		t.Error("the manual has no examples")
	}
}

func TestShows(t *testing.T) {
	for _, c := range []struct {
		shown, output string
		want          bool
	}{
		{"a   b\n", "a\tb", true},
		{"a … s\n…\nz\n", "a 12 s\nb\nc\nz\n", true},
		{"(...)\n", "(abc)\n", false},
		{"a\n", "a\nb\n", false},
		{"a…\n", "a\nb\n", false},
		{"", "a\n", false},
	} {
		if got := shows(c.shown, c.output); got != c.want {
			t.Errorf("shows(%q, %q) = %v", c.shown, c.output, got)
		}
	}
}

func TestEveryCommandIsDocumented(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(repository, "docs", "commands.md"))
	if err != nil {
		t.Fatal(err)
	}
	root := newRoot(&app{command.NewApp()})
	root.InitDefaultHelpCmd()
	flag := regexp.MustCompile(`--[a-z-]+`)
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("the help of %s has no example", cmd.CommandPath())
		}
		for _, name := range append(flag.FindAllString(cmd.LocalFlags().FlagUsages(), -1), cmd.CommandPath()) {
			if !regexp.MustCompile(name + `[^a-z-]`).Match(page) {
				t.Errorf("docs/commands.md does not mention %s", name)
			}
		}
	}
}
