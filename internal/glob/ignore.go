package glob

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// An ignore file has a glob on each line, and the last one that matches a path decides.
// Package doublestar matches the globs. This file has what gitignore(5) adds to them.

// A Verdict is what some rules say of a path.
type Verdict uint8

// The verdicts.
const (
	NoVerdict Verdict = iota
	Ignored
	Wanted // by a line that starts with !
)

// A rule is one line of an ignore file.
type rule struct {
	glob     string
	verdict  Verdict
	onlyDirs bool
	anyDepth bool // the glob is for the last element of a path
	// Every match starts and ends with these, which rules out most paths at a glance.
	prefix, suffix string
}

// Rules are the lines of one file.
type Rules []rule

// ParseRules returns the rules of a file, and the numbers of the lines that are no globs.
func ParseRules(text string) (all Rules, badLines []int) {
	for i, line := range strings.Split(text, "\n") {
		r, isRule := parseRule(strings.TrimSuffix(line, "\r"))
		switch {
		case !isRule:
		case doublestar.ValidatePattern(r.glob):
			all = append(all, r)
		default:
			badLines = append(badLines, i+1)
		}
	}
	return all, badLines
}

func parseRule(line string) (r rule, isRule bool) {
	if strings.HasPrefix(line, "#") {
		return r, false
	}
	if !strings.HasSuffix(line, `\ `) {
		line = strings.TrimRight(line, " \t")
	}
	r.verdict = Ignored
	if rest, negated := strings.CutPrefix(line, "!"); negated {
		r.verdict = Wanted
		line = rest
	}
	line, r.onlyDirs = strings.CutSuffix(line, "/")
	r.anyDepth = !strings.Contains(line, "/")
	r.glob = strings.TrimPrefix(line, "/")
	// Here that means all inside a directory, and to doublestar the directory too.
	if strings.HasSuffix(r.glob, "/**") {
		r.glob += "/*"
	}
	const special = `*?[]{}\`
	r.prefix = r.glob
	if first := strings.IndexAny(r.glob, special); first >= 0 {
		// A slash next to ** may match nothing.
		r.prefix = strings.TrimRight(r.glob[:first], "/")
		r.suffix = strings.TrimLeft(r.glob[strings.LastIndexAny(r.glob, special)+1:], "/")
	}
	return r, r.glob != ""
}

// Judge returns the verdict on a path below the directory of the rules.
func (all Rules) Judge(rel string, isDir bool) Verdict {
	if len(all) == 0 {
		return NoVerdict
	}
	last := path.Base(rel)
	for _, r := range slices.Backward(all) {
		subject := rel
		if r.anyDepth {
			subject = last
		}
		if r.onlyDirs && !isDir || !strings.HasPrefix(subject, r.prefix) || !strings.HasSuffix(subject, r.suffix) {
			continue
		}
		if doublestar.MatchUnvalidated(r.glob, subject) {
			return r.verdict
		}
	}
	return NoVerdict
}
