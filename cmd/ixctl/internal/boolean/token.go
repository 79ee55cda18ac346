package boolean

import (
	"fmt"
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
