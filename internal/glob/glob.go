// Package glob gives globs one meaning in all commands: those of --include, --exclude and --in,
// and those of ignore files and grep -g.
package glob

import (
	"path"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// MatchAny reports whether a glob matches a file, or a directory between it and the
// input. The file has a whole name, and a path rel below the input. A glob without a slash
// is for the last element, and one with a slash may start at the input or spell it out.
func MatchAny(globs []string, name, rel string) bool {
	for _, glob := range globs {
		glob = strings.TrimSuffix(glob, "/")
		anyDepth := !strings.Contains(glob, "/")
		glob = strings.TrimPrefix(glob, "./")
		for name, rel := name, rel; rel != "." && rel != "/"; name, rel = path.Dir(name), path.Dir(rel) {
			if anyDepth && doublestar.MatchUnvalidated(glob, path.Base(rel)) {
				return true
			}
			if !anyDepth && (doublestar.MatchUnvalidated(glob, rel) || doublestar.MatchUnvalidated(glob, name)) {
				return true
			}
		}
	}
	return false
}
