package promises

import (
	"os/exec"
	"testing"
)

// TestAssemblyLinksDynamically assembles our kernels as -buildmode=plugin and
// -buildmode=shared do. There, reading a global clobbers R15 on amd64, and the assembler
// refuses code that goes on to use it. A real plugin would compile every dependency anew.
func TestAssemblyLinksDynamically(t *testing.T) {
	t.Setenv("GOARCH", "amd64")
	packages := list(t, "-f", "{{if .SFiles}}{{.ImportPath}}{{end}}", "./...")
	if packages[0] == "" {
		t.Skip("the build tags leave no assembly")
	}
	// Without a pattern, the flag applies only to the packages that are named.
	cmd := exec.Command("go", append([]string{"build", "-asmflags=-dynlink"}, packages...)...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Errorf("%v: %v\n%s", cmd, err, out)
	}
}
