package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/command"
)

// version is set by scripts/release.sh.
var version string

func versionText() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func newVersion(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the newest store format that it reads",
		Example: "  ixctl version",
		Args:    command.Exactly(),
		RunE:    func(*cobra.Command, []string) error { return a.printVersion() },
	}
}

func (a *app) printVersion() error {
	_, err := fmt.Fprintf(a.Out, "ixctl %s, store format %d, %s, %s/%s\n",
		versionText(), codec.FormatVersion, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
