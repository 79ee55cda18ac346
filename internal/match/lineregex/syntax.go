package lineregex

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Go's syntax is nearly that of ripgrep, but its \w, \d and \s know only ASCII. So those
// are spelled out before a pattern is parsed.
var perlClasses = map[byte]string{
	'd': `\p{Nd}`,
	's': `\t-\r\x{85}\p{Z}`,
	// The last four ranges are the letters in circles and squares.
	'w': `\p{L}\p{M}\p{Nd}\p{Nl}\p{Pc}\x{200C}\x{200D}\x{24B6}-\x{24E9}\x{1F130}-\x{1F149}\x{1F150}-\x{1F169}\x{1F170}-\x{1F189}`,
}

var (
	errLineFeed  = errors.New("a match lies within one line, so a pattern cannot have a line feed")
	errClassSets = errors.New(`nested classes and the operators &&, -- and ~~ are not supported; escape them with \`)
	errTooLarge  = errors.New("with their repeats written out, the patterns are too large")
	errNotUTF8   = errors.New("it is not UTF-8")
)

// parseAll returns the alternation of some patterns.
func parseAll(patterns []string, opts Options) (*syntax.Regexp, error) {
	rewritten := make([]string, len(patterns))
	hasLetters, hasCapitals := false, false
	for i, pattern := range patterns {
		if opts.Fixed {
			pattern = regexp.QuoteMeta(pattern)
		}
		w := rewriter{rest: pattern}
		if err := w.run(); err != nil {
			return nil, &PatternError{Pattern: i, Err: err}
		}
		rewritten[i] = w.out.String()
		hasLetters = hasLetters || w.hasLiterals
		hasCapitals = hasCapitals || w.hasCapitals
	}
	flags := syntax.Perl &^ syntax.OneLine
	if opts.IgnoreCase || opts.SmartCase && hasLetters && !hasCapitals {
		flags |= syntax.FoldCase
	}
	all := &syntax.Regexp{Op: syntax.OpAlternate}
	size := 0
	for i, pattern := range rewritten {
		tree, err := syntax.Parse(pattern, flags)
		if err != nil {
			// The message should quote what the user wrote.
			if _, asWritten := syntax.Parse(patterns[i], flags); asWritten != nil {
				err = asWritten
			}
		} else {
			err = keepToLines(tree)
		}
		if err != nil {
			return nil, &PatternError{Pattern: i, Err: err}
		}
		size += sizeOf(tree)
		if size > maxSize {
			return nil, &PatternError{Pattern: i, Err: errTooLarge}
		}
		all.Sub = append(all.Sub, tree.Simplify())
	}
	if len(all.Sub) == 0 {
		all.Op = syntax.OpNoMatch
	}
	return all, nil
}

// maxSize bounds the sum of sizeOf, which keeps the patterns within some tens of MiB.
const maxSize = 1 << 19

// sizeOf is about the number of instructions that an expression compiles to. The ranges of
// a class count a little too.
func sizeOf(re *syntax.Regexp) int {
	size := 1 + len(re.Rune)
	if re.Op == syntax.OpCharClass {
		size = 1 + len(re.Rune)/16
	}
	for _, sub := range re.Sub {
		size += sizeOf(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(re.Min, re.Max, 1)
	}
	return size
}

// keepToLines makes \A and \z the ends of a line, and refuses a line feed.
func keepToLines(re *syntax.Regexp) error {
	switch {
	case re.Op == syntax.OpBeginText:
		re.Op = syntax.OpBeginLine
	case re.Op == syntax.OpEndText:
		re.Op = syntax.OpEndLine
	case re.Op == syntax.OpLiteral && slices.Contains(re.Rune, '\n'):
		return errLineFeed
	}
	for _, sub := range re.Sub {
		if err := keepToLines(sub); err != nil {
			return err
		}
	}
	return nil
}

// enclose adds what must hold on both sides of a match.
func enclose(re *syntax.Regexp, opts Options) *syntax.Regexp {
	between := func(before, after syntax.Op) *syntax.Regexp {
		return &syntax.Regexp{Op: syntax.OpConcat, Sub: []*syntax.Regexp{{Op: before}, re, {Op: after}}}
	}
	switch {
	case opts.WholeLines:
		return between(syntax.OpBeginLine, syntax.OpEndLine)
	case opts.WholeWords:
		return between(syntax.OpBeginText, syntax.OpEndText) // See noWordBefore.
	}
	return re
}

// A rewriter spells out the Perl classes of a pattern, and notes its literal characters.
type rewriter struct {
	rest    string
	out     strings.Builder
	inClass bool

	hasLiterals, hasCapitals bool
}

func (w *rewriter) run() error {
	if !utf8.ValidString(w.rest) {
		return errNotUTF8
	}
	for w.rest != "" {
		switch {
		case w.rest[0] == '\\' && len(w.rest) > 1:
			w.escape()
		case w.inClass && w.startsWith("[:"):
			w.copyThrough(":]")
		case w.inClass && w.startsWith("[", "&&", "--", "~~"):
			return errClassSets
		case w.inClass && w.startsWith("]"):
			w.inClass = false
			w.copy(1)
		case w.inClass:
			w.literal()
		case w.startsWith("["):
			w.openClass()
		case w.startsWith("(?"):
			// Flags and the names of groups are no literals.
			w.copy(strings.IndexAny(w.rest, ":)>") + 1)
		case w.startsWith("{"):
			w.copy(strings.IndexFunc(w.rest[1:], func(r rune) bool { return !strings.ContainsRune("0123456789,}", r) }) + 1)
		case strings.IndexByte("()|*+?.^$", w.rest[0]) >= 0:
			w.copy(1)
		default:
			w.literal()
		}
	}
	return nil
}

func (w *rewriter) startsWith(prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(w.rest, prefix) })
}

// copy passes on n bytes, or all that are left if n is 0.
func (w *rewriter) copy(n int) {
	if n == 0 || n > len(w.rest) {
		n = len(w.rest)
	}
	w.out.WriteString(w.rest[:n])
	w.rest = w.rest[n:]
}

func (w *rewriter) copyThrough(end string) {
	before, _, _ := strings.Cut(w.rest, end)
	w.copy(len(before) + len(end))
}

func (w *rewriter) literal() {
	r, size := utf8.DecodeRuneInString(w.rest)
	w.hasLiterals = true
	w.hasCapitals = w.hasCapitals || unicode.IsUpper(r)
	w.copy(size)
}

func (w *rewriter) openClass() {
	w.inClass = true
	w.copy(1)
	if w.startsWith("^") {
		w.copy(1)
	}
	// A bracket that comes first is a member.
	if w.startsWith("]") {
		w.literal()
	}
}

func (w *rewriter) escape() {
	letter := w.rest[1]
	const toLower = 'a' - 'A'
	members, isPerl := perlClasses[letter|toLower]
	switch {
	case isPerl:
		w.rest = w.rest[2:]
		w.class(members, letter&toLower == 0)
	case w.startsWith(`\p{`, `\P{`, `\x{`):
		w.copyThrough("}")
	case w.startsWith(`\p`, `\P`):
		w.copy(3)
	case w.startsWith(`\x`):
		w.copy(4)
	case w.startsWith(`\Q`):
		w.copyThrough(`\E`)
	default:
		w.hasLiterals = w.hasLiterals || !isWord(rune(letter))
		w.copy(2)
	}
}

func (w *rewriter) class(members string, negated bool) {
	switch {
	case !w.inClass && negated:
		w.out.WriteString("[^" + members + "]")
	case !w.inClass:
		w.out.WriteString("[" + members + "]")
	case !negated:
		w.out.WriteString(members)
	default:
		// Within a class, only a list of ranges can say "all but these".
		others, _ := syntax.Parse("[^"+members+"]", syntax.Perl) // It is one of ours.
		for pair := range slices.Chunk(others.Rune, 2) {
			fmt.Fprintf(&w.out, `\x{%x}-\x{%x}`, pair[0], pair[1])
		}
	}
}
