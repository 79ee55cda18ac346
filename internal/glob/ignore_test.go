package glob

import (
	"io/fs"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
)

func TestRules(t *testing.T) {
	for _, c := range []struct {
		text, path string
		isDir      bool
		want       Verdict
	}{
		{"*.o", "a/b.o", false, Ignored},
		{"*.o  \r\n", "b.o", false, Ignored},
		{"*.o\n!keep.o", "a/keep.o", false, Wanted},
		{"*.o\n!keep", "keep/a.o", false, Ignored},
		{"/top", "a/top", false, NoVerdict},
		{"a/b", "x/a/b", false, NoVerdict},
		{"**/a/b", "a/b", false, Ignored},
		{"a/**/b/c", "a/b/x/b/c", false, Ignored},
		{"a/**", "a", true, NoVerdict},
		{"a/**", "a/b", false, Ignored},
		{"build/", "build", false, NoVerdict},
		{"build/", "a/build", true, Ignored},
		{"#a", "#a", false, NoVerdict},
		{`\#a`, "#a", false, Ignored},
		{`a\ `, "a ", false, Ignored},
		{"[!a]x", "bx", false, Ignored},
	} {
		all, bad := ParseRules(c.text)
		if got := all.Judge(c.path, c.isDir); got != c.want || bad != nil {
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
		all, _ := ParseRules(text)
		for _, r := range all {
			r.anyDepth = false
			if doublestar.MatchUnvalidated(r.glob, path) && (Rules{r}).Judge(path, true) == NoVerdict {
				t.Errorf("%+v rules out %q", r, path)
			}
		}
	})
}
