package glob

import (
	"fmt"
	"path"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// A Chooser chooses documents by name.
type Chooser struct {
	include, exclude []nameGlob

	// Overrides are lines of an ignore file with the other meaning: Ignored chooses a name.
	overrides                Rules
	someChoose, someLeaveOut bool
}

// A nameGlob is a glob of [MatchAny], and a string that all its matches hold. That rules out
// most names at a glance.
type nameGlob struct{ glob, held string }

// NewChooser takes globs of [MatchAny], which a leading ! turns round, and those of ripgrep's -g.
func NewChooser(in, overrides []string) (*Chooser, error) {
	c := new(Chooser)
	for _, text := range in {
		glob, excludes := strings.CutPrefix(text, "!")
		if glob == "" || !doublestar.ValidatePattern(glob) {
			return nil, fmt.Errorf("%.80q is not a glob", text)
		}
		g := nameGlob{glob: glob, held: longestLiteral(glob)}
		if excludes {
			c.exclude = append(c.exclude, g)
		} else {
			c.include = append(c.include, g)
		}
	}
	for _, text := range overrides {
		r, isRule := parseRule(text)
		if !isRule {
			continue
		}
		if !doublestar.ValidatePattern(r.glob) {
			return nil, fmt.Errorf("%.80q is not a glob", text)
		}
		c.overrides = append(c.overrides, r)
		c.someChoose = c.someChoose || r.verdict == Ignored
		c.someLeaveOut = c.someLeaveOut || r.verdict == Wanted
	}
	return c, nil
}

// longestLiteral returns the longest plain part of a glob, up to its first class, choice or escape.
func longestLiteral(glob string) (longest string) {
	end := strings.IndexAny(glob, `[{\`)
	if end >= 0 {
		glob = glob[:end]
	}
	for part := range strings.FieldsFuncSeq(glob, func(r rune) bool { return r == '*' || r == '?' || r == '/' }) {
		if len(part) > len(longest) && part != "." {
			longest = part
		}
	}
	return longest
}

// Chooses reports whether a name passes all the globs.
func (c *Chooser) Chooses(name string) bool {
	if len(c.include) > 0 && !matchesOne(c.include, name) || matchesOne(c.exclude, name) {
		return false
	}
	name = strings.TrimPrefix(name, "/")
	verdict := c.overrides.Judge(name, false)
	if verdict == Wanted || verdict == NoVerdict && c.someChoose {
		return false
	}
	for dir := name; c.someLeaveOut && strings.Contains(dir[min(len(dir), 1):], "/"); {
		dir = path.Dir(dir)
		if c.overrides.Judge(dir, true) == Wanted {
			return false
		}
	}
	return true
}

func matchesOne(globs []nameGlob, name string) bool {
	for _, g := range globs {
		// A name may have signs that mean something in a glob, and then still chooses itself.
		if g.glob == name || strings.Contains(name, g.held) && MatchAny([]string{g.glob}, name, name) {
			return true
		}
	}
	return false
}
