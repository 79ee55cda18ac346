package mirror

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"

	"github.com/ixstore/ixstore/internal/glob"
)

// Which ignore files hold for a path is as in ripgrep. A kind that comes earlier here
// outranks a later one, and within a kind a deeper file outranks one above it. The files
// above the synced directory count too. Git's hold only within their repository.
var ignoreKinds = [...]struct {
	name  string
	isGit bool
}{
	{".rgignore", false},
	{".ignore", false},
	{".gitignore", true},
	{".git/info/exclude", true},
}

// maxIgnoreBytes is the size of the largest ignore file that is read.
const maxIgnoreBytes = 16 << 20

// A level has the ignore files of one directory.
type level struct {
	parent *level
	dir    string // absolute, with slashes, and ending in one
	rules  [len(ignoreKinds)]glob.Rules
	// repository is the nearest level, from this one up, that has a .git.
	repository *level
}

// An ignorer reads ignore files, and judges paths by them.
type ignorer struct {
	global glob.Rules // of the user's Git, which rank last
	warn   func(error)
}

// levelsDownTo returns the level of a directory, with those of all above it.
func (ig *ignorer) levelsDownTo(dir string) *level {
	var parent *level
	if above := filepath.Dir(dir); above != dir {
		parent = ig.levelsDownTo(above)
	}
	return ig.enter(parent, dir, func(name string) bool {
		_, err := os.Lstat(filepath.Join(dir, name))
		return err == nil
	})
}

// enter returns the level of a directory, given which entries it has.
func (ig *ignorer) enter(parent *level, dir string, has func(name string) bool) *level {
	l := &level{parent: parent, dir: strings.TrimSuffix(filepath.ToSlash(dir), "/") + "/"}
	if has(".git") {
		l.repository = l
	} else if parent != nil {
		l.repository = parent.repository
	}
	for i, kind := range ignoreKinds {
		entry, _, _ := strings.Cut(kind.name, "/")
		if has(entry) && (!kind.isGit || l.repository != nil) {
			l.rules[i] = ig.read(filepath.Join(dir, kind.name))
		}
	}
	return l
}

// read returns the rules of a file, or none if there is no such file.
func (ig *ignorer) read(file string) glob.Rules {
	info, err := os.Stat(file)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || err == nil && !info.Mode().IsRegular() {
		return nil
	}
	if err == nil && info.Size() > maxIgnoreBytes {
		err = fmt.Errorf("%s: it has more than %d MiB", file, maxIgnoreBytes>>20)
	}
	var text []byte
	if err == nil {
		text, err = os.ReadFile(file)
	}
	if err == nil {
		// PowerShell writes UTF-16.
		text, err = io.ReadAll(decode(bufio.NewReader(bytes.NewReader(text))))
	}
	if err != nil {
		ig.warn(fmt.Errorf("%w; its rules are not used", err))
		return nil
	}
	all, badLines := glob.ParseRules(string(text))
	for _, line := range badLines {
		ig.warn(fmt.Errorf("%s:%d: the line is not a glob, and is not used", file, line))
	}
	return all
}

// judge returns the verdict on an entry of a level's directory.
func (ig *ignorer) judge(at *level, name string, isDir bool) glob.Verdict {
	full := at.dir + name
	for i, kind := range ignoreKinds {
		for l := at; l != nil; l = l.parent {
			if v := l.rules[i].Judge(full[len(l.dir):], isDir); v != glob.NoVerdict {
				return v
			}
			if kind.isGit && (l.repository == nil || l.repository == l) {
				break
			}
		}
	}
	if at.repository == nil {
		return glob.NoVerdict
	}
	return ig.global.Judge(full[len(at.repository.dir):], isDir)
}

// readGlobal reads the file that core.excludesFile names, or else Git's default.
func (ig *ignorer) readGlobal() {
	home, err := os.UserHomeDir()
	if err != nil {
		return
	}
	settings := filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config")), "git")
	file := filepath.Join(settings, "ignore")
	setting := regexp.MustCompile(`(?im)^\s*excludesfile\s*=\s*"?([^"\r\n]*[^"\s])`)
	// The second outranks the first.
	for _, config := range []string{filepath.Join(settings, "config"), filepath.Join(home, ".gitconfig")} {
		text, _ := os.ReadFile(config) // Most users lack one of them.
		if found := setting.FindSubmatch(text); found != nil {
			file = string(found[1])
		}
	}
	if rest, inHome := strings.CutPrefix(file, "~/"); inHome {
		file = filepath.Join(home, rest)
	}
	ig.global = ig.read(file)
}
