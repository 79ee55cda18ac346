package promises

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/ixstore/ixstore/"

// list returns the lines that go list prints.
func list(t *testing.T, args ...string) []string {
	t.Helper()
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = "../../..", &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func under(path string, roots ...string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") })
}

// layers go from the bottom up. A package imports nothing from a layer above it,
// or from another root of its own layer.
var layers = [][]string{
	{"internal/masked", "internal/pagebuf"},
	{"rankselect"},
	{"codec"},
	{"internal/match/ahocorasick"},
	{"internal/budget", "internal/cost", "query/scan"},
	{"internal/match/hypal/syntax", "internal/match/automaton", "internal/match/sieve", "internal/match/amino"},
	// The algorithms behind the kinds of pattern know nothing of stores.
	{"internal/match/near", "internal/match/regex", "internal/match/lineregex", "internal/match/hypal"},
	{"internal/pagecache"},
	{"internal/backend", "internal/fm"},
	{"internal/part", "store"},
	{"internal/segment"},
	{"internal/match", "internal/build"},
	{"internal/match/stringkind", "internal/match/regexkind", "internal/match/motifkind"},
	{"internal/grep"},
	{"internal/search"},
	{"builder", "query"},
	{"mirror"},
	{"internal/command"},
	{"server"},
	{"cmd", "examples", "bench"},
}

// layerOf returns the innermost root that a package lies under, or -1 for none.
func layerOf(path string) (layer int, root string) {
	layer = -1
	for i, roots := range layers {
		for _, candidate := range roots {
			if under(path, module+candidate) && len(candidate) > len(root) {
				layer, root = i, candidate
			}
		}
	}
	return layer, root
}

func TestImportsRunOneWay(t *testing.T) {
	for _, line := range list(t, "-f", `{{.ImportPath}}|{{join .Imports " "}}|{{join .Deps " "}}`, "./...") {
		fields := strings.Split(line, "|")
		path := fields[0]
		layer, root := layerOf(path)
		for dep := range strings.FieldsSeq(fields[2]) {
			if depLayer, depRoot := layerOf(dep); layer >= 0 && depRoot != root && depLayer >= layer ||
				root == "rankselect" && strings.HasPrefix(dep, module) && depLayer < 0 {
				t.Errorf("%s depends on %s", path, dep)
			}
		}
		for dep := range strings.FieldsSeq(fields[1]) {
			// The commands that ixctl shares with the server keep to the public API too.
			isClient := slices.Contains([]string{"cmd", "examples", "server", "internal/command"}, root)
			if isClient && under(dep, module+"internal") && !under(dep, module+"internal/command") {
				t.Errorf("%s imports %s, which embedders cannot", path, dep)
			}
			// The file systems under internal/ implement Pebble's interface for them.
			const pebble = "github.com/cockroachdb/pebble/v2"
			if under(dep, pebble) && path != module+"store" && !under(dep, pebble+"/vfs") {
				t.Errorf("%s imports %s, which only store may", path, dep)
			}
		}
	}
}

func TestEmbeddersLinkNoExtras(t *testing.T) {
	for _, dep := range list(t, "-deps", "./store", "./builder", "./builder/corpus", "./query") {
		if under(dep, module+"cmd", "github.com/spf13", "github.com/vbauerster", "github.com/parquet-go", "github.com/aws", "github.com/apache", "testing", module+"server", module+"internal/command") {
			t.Errorf("the library links %s", dep)
		}
	}
}
