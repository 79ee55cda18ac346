package mirror

import (
	"io/fs"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
)

func TestRules(t *testing.T) {
	for _, c := range []struct {
		text, path string
		isDir      bool
		want       verdict
	}{
		{"*.o", "a/b.o", false, ignored},
		{"*.o  \r\n", "b.o", false, ignored},
		{"*.o\n!keep.o", "a/keep.o", false, wanted},
		{"*.o\n!keep", "keep/a.o", false, ignored},
		{"/top", "a/top", false, noVerdict},
		{"a/b", "x/a/b", false, noVerdict},
		{"**/a/b", "a/b", false, ignored},
		{"a/**/b/c", "a/b/x/b/c", false, ignored},
		{"a/**", "a", true, noVerdict},
		{"a/**", "a/b", false, ignored},
		{"build/", "build", false, noVerdict},
		{"build/", "a/build", true, ignored},
		{"#a", "#a", false, noVerdict},
		{`\#a`, "#a", false, ignored},
		{`a\ `, "a ", false, ignored},
		{"[!a]x", "bx", false, ignored},
	} {
		all, bad := parseRules(c.text)
		if got := all.judge(c.path, c.isDir); got != c.want || bad != nil {
			t.Errorf("%q says %d of %q, with the bad lines %v; want %d", c.text, got, c.path, bad, c.want)
		}
	}
}

// A rule's prefix and suffix must never rule out what its glob matches.
func FuzzRules(f *testing.F) {
	f.Add("**/a[bc]d/*.{c,h}\n!x\\*y", "abd/x.c")
	f.Fuzz(func(t *testing.T, text, path string) {
		if !fs.ValidPath(path) {
			return
		}
		all, _ := parseRules(text)
		for _, r := range all {
			r.anyDepth = false
			if doublestar.MatchUnvalidated(r.glob, path) && (rules{r}).judge(path, true) == noVerdict {
				t.Errorf("%+v rules out %q", r, path)
			}
		}
	})
}
