package main

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// A nameGlob is one -g of grep. As in ripgrep it has the form of a line of .gitignore, but
// the other meaning: it chooses files, and with a leading ! leaves out files or directories.
type nameGlob struct {
	glob     string
	excludes bool
	onlyDirs bool
	anyDepth bool // it is for the last element of a path
}

// nameFilter returns the filter of some globs, or nil if there are none.
func nameFilter(given []string) (func(name string) bool, error) {
	if len(given) == 0 {
		return nil, nil
	}
	var globs []nameGlob
	for _, text := range given {
		var g nameGlob
		g.glob, g.excludes = strings.CutPrefix(text, "!")
		g.glob, g.onlyDirs = strings.CutSuffix(g.glob, "/")
		g.anyDepth = !strings.Contains(g.glob, "/")
		g.glob = strings.TrimPrefix(g.glob, "/")
		if !doublestar.ValidatePattern(g.glob) {
			return nil, usagef("-g %q is not a glob", text)
		}
		globs = append(globs, g)
	}
	// If some glob chooses, a name that none matches is left out.
	someChoose := slices.ContainsFunc(globs, func(g nameGlob) bool { return !g.excludes })
	someExclude := slices.ContainsFunc(globs, func(g nameGlob) bool { return g.excludes })
	return func(name string) bool {
		last := lastMatch(globs, name, false)
		if last == nil && someChoose || last != nil && last.excludes {
			return false
		}
		for dir := path.Dir(name); someExclude && dir != "." && dir != "/"; dir = path.Dir(dir) {
			if last := lastMatch(globs, dir, true); last != nil && last.excludes {
				return false
			}
		}
		return true
	}, nil
}

// lastMatch returns the last glob that matches a path, or nil.
func lastMatch(globs []nameGlob, name string, isDir bool) *nameGlob {
	for i, g := range slices.Backward(globs) {
		subject := strings.TrimPrefix(name, "/")
		if g.anyDepth {
			subject = path.Base(name)
		}
		if (isDir || !g.onlyDirs) && doublestar.MatchUnvalidated(g.glob, subject) {
			return &globs[i]
		}
	}
	return nil
}
