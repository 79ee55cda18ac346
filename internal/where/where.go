// Package where tests a document's metadata, which is JSON, against conditions such as
// source.lang=en.
package where

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Conditions has the values that each key may have.
type Conditions map[string][]string

// Parse reads conditions of the form KEY=VALUE.
func Parse(texts []string) (Conditions, error) {
	conditions := Conditions{}
	for _, text := range texts {
		key, value, hasSign := strings.Cut(text, "=")
		if !hasSign || key == "" {
			return nil, fmt.Errorf("the condition %.80q is not KEY=VALUE", text)
		}
		conditions[key] = append(conditions[key], value)
	}
	return conditions, nil
}

// Hold reports whether each key has one of its values.
func (c Conditions) Hold(metadata json.RawMessage) bool {
	for key, values := range c {
		if !holdsBelow(metadata, key, values) {
			return false
		}
	}
	return true
}

// elementsOf returns the elements of an array, and nothing for any other value.
func elementsOf(value json.RawMessage) (elements []json.RawMessage) {
	if len(value) > 0 && value[0] == '[' {
		_ = json.Unmarshal(value, &elements) // What is malformed has no elements.
	}
	return elements
}

// holdsBelow follows a dotted key into an object, or into each object of an array.
func holdsBelow(value json.RawMessage, key string, wanted []string) bool {
	var fields map[string]json.RawMessage
	if json.Unmarshal(value, &fields) != nil {
		return slices.ContainsFunc(elementsOf(value), func(element json.RawMessage) bool {
			return element[0] == '{' && holdsBelow(element, key, wanted)
		})
	}
	// A key that itself has the dot wins.
	for end := len(key); end >= 0; end = strings.LastIndexByte(key[:end], '.') {
		inner, found := fields[key[:end]]
		switch {
		case !found:
		case end < len(key):
			return holdsBelow(inner, key[end+1:], wanted)
		default:
			isWanted := func(value json.RawMessage) bool { return isOneOf(value, wanted) }
			return isWanted(inner) || slices.ContainsFunc(elementsOf(inner), isWanted)
		}
	}
	return false
}

func isOneOf(value json.RawMessage, wanted []string) bool {
	text := string(value)
	if value[0] == '"' {
		return json.Unmarshal(value, &text) == nil && slices.Contains(wanted, text)
	}
	return slices.ContainsFunc(wanted, func(w string) bool { return w == text || sameNumber(w, text) })
}

// sameNumber takes 2 and 2.0 as equal. Two whole numbers must have the same digits, for as
// floating-point numbers large ones would be confused.
func sameNumber(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return errX == nil && errY == nil && x == y && strings.ContainsAny(a+b, ".eE")
}
