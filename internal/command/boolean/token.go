package boolean

import (
	"fmt"
	"slices"
	"strings"
)

type kind uint8

const (
	pattern kind = iota
	and
	or
	not
	opening
	closing
)

type token struct {
	kind kind
	text string
}

const spaces = " \t\r\n"

func kindOf(word string) kind {
	switch word {
	case "and", "AND":
		return and
	case "or", "OR":
		return or
	case "not", "NOT":
		return not
	case "(":
		return opening
	case ")":
		return closing
	}
	return pattern
}

// appendTokens splits one argument. Words in a row are one pattern, with the
// spaces between them, so that quoting a phrase for the shell is enough.
func appendTokens(tokens []token, arg string) ([]token, error) {
	if strings.Trim(arg, spaces) == "" {
		return append(tokens, token{pattern, arg}), nil
	}
	phrase := -1 // where the last token starts, if more words may join it
	for at := 0; ; {
		rest := strings.TrimLeft(arg[at:], spaces)
		if rest == "" {
			return tokens, nil
		}
		start := len(arg) - len(rest)
		if rest[0] == '"' {
			text, n := unquote(rest)
			if n == 0 {
				return nil, fmt.Errorf("the quote in %.60q is not closed", rest)
			}
			tokens, at, phrase = append(tokens, token{pattern, text}), start+n, -1
			continue
		}
		at = len(arg)
		if n := strings.IndexAny(rest, spaces+"()"); n >= 0 {
			at = start + max(n, 1)
		}
		switch k := kindOf(arg[start:at]); {
		case k != pattern:
			tokens, phrase = append(tokens, token{k, arg[start:at]}), -1
		case phrase >= 0:
			tokens[len(tokens)-1].text = arg[phrase:at]
		default:
			tokens, phrase = append(tokens, token{k, arg[start:at]}), start
		}
	}
}

// IsBare reports whether an argument has neither an operator nor a double quote.
func IsBare(arg string) bool {
	tokens, err := appendTokens(nil, arg)
	if err != nil || strings.Contains(arg, `"`) {
		return false
	}
	return !slices.ContainsFunc(tokens, func(t token) bool {
		return t.kind == and || t.kind == or || t.kind == not
	})
}

// Trims reports whether an argument starts or ends with white space that [Parse]
// takes off a pattern. Beside an operator, a parenthesis or a quote, nobody
// expects it to count.
func Trims(arg string) bool {
	inner := strings.Trim(arg, spaces)
	tokens, err := appendTokens(nil, arg)
	if err != nil || inner == "" {
		return false
	}
	startsWithWord := tokens[0].kind == pattern && inner[0] != '"'
	endsWithWord := tokens[len(tokens)-1].kind == pattern && inner[len(inner)-1] != '"'
	spaceBefore := strings.TrimLeft(arg, spaces) != arg
	spaceAfter := strings.TrimRight(arg, spaces) != arg
	return spaceBefore && startsWithWord || spaceAfter && endsWithWord
}

// unquote reads the quoted pattern that s starts with, and returns the bytes that
// it took, or 0. A quote inside is doubled, which leaves backslashes to regular
// expressions.
func unquote(s string) (text string, n int) {
	for i := 1; i < len(s); i++ {
		if strings.HasPrefix(s[i:], `""`) {
			i++
		} else if s[i] == '"' {
			return strings.ReplaceAll(s[1:i], `""`, `"`), i + 1
		}
	}
	return "", 0
}
