package corpus

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A text may lie deep in a record, or in several fields. A path names them: keys with dots
// between, and [] for each element of an array. The strings that it leads to are taken out of the
// record, and what is left becomes the metadata.

// errNullText is about a record whose text is null. Data sets have such rows, which are left out.
var errNullText = errors.New("the text is null")

// takesPaths reports whether the fields need more than a look at the outermost keys.
func (s *session) takesPaths() bool {
	return len(s.opts.MoreTextFields) > 0 || strings.ContainsAny(s.opts.TextField+s.opts.IDField, ".[")
}

// textFields returns all the paths of the text.
func (s *session) textFields() []string {
	return append([]string{s.opts.TextField}, s.opts.MoreTextFields...)
}

// leadsToText reports whether a key of the outermost object starts one of those paths.
func (s *session) leadsToText(key []byte) bool {
	key = trimSpace(key)
	return slices.ContainsFunc(s.textFields(), func(path string) bool {
		if len(path) < len(key) || !strings.EqualFold(path[:len(key)], string(key)) {
			return false
		}
		return len(path) == len(key) || len(key) > 0 && (path[len(key)] == '.' || path[len(key)] == '[')
	})
}

// A taking gathers the values at the ends of paths.
type taking struct{ values [][]byte }

// take follows a path into a valid JSON value. It returns the value without what it has taken,
// which is nil if that was all.
func (t *taking) take(value []byte, path string, depth int) []byte {
	switch {
	case path == "" || value[0] == 'n':
		t.values = append(t.values, value)
		return nil
	case depth > maxPathDepth:
		return value
	case strings.HasPrefix(path, "[]") && value[0] == '[':
		return t.takeFromArray(value, strings.TrimPrefix(path[2:], "."), depth)
	case value[0] == '{':
		return t.takeFromObject(value, path, depth)
	}
	return value
}

func (t *taking) takeFromArray(array []byte, path string, depth int) []byte {
	j := jsonScanner{p: array}
	var kept [][]byte
	at := j.space(1)
	if j.at(at) == ']' {
		t.values = append(t.values, []byte("null"))
	}
	for at < len(array)-1 {
		end := j.value(at, 1) // Past the first level, it lists no fields.
		rest := t.take(array[at:end], path, depth+1)
		if rest != nil {
			kept = append(kept, rest)
		}
		at = j.space(j.space(end) + 1)
	}
	return enclose('[', kept)
}

func (t *taking) takeFromObject(object []byte, path string, depth int) []byte {
	var j jsonScanner
	if j.scan(object) != nil {
		return object
	}
	// A key that itself has the dot wins.
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		key := newFieldFinder(path[:end])
		for i, f := range j.fields {
			key.offer(i, unquote(nil, f.key))
		}
		if key.index < 0 {
			continue
		}
		chosen := &j.fields[key.index]
		chosen.value = t.take(chosen.value, strings.TrimPrefix(path[end:], "."), depth+1)
		var members [][]byte
		for _, f := range j.fields {
			if f.value != nil {
				members = append(members, slices.Concat(f.key, []byte(":"), f.value))
			}
		}
		return enclose('{', members)
	}
	return object
}

// enclose returns an array or object of some items, or nil if there are none.
func enclose(opener byte, items [][]byte) []byte {
	if len(items) == 0 {
		return nil
	}
	return slices.Concat([]byte{opener}, bytes.Join(items, []byte(",")), []byte{opener + 2})
}

// recordByPaths makes a document of a valid JSON object.
func (s *session) recordByPaths(object []byte, line int64) (doc Document, text []byte, err error) {
	rest := object
	take := func(path string) [][]byte {
		var t taking
		if rest != nil {
			rest = t.take(rest, path, 0)
		}
		return t.values
	}
	var id []byte
	for _, value := range take(s.opts.IDField) {
		id, err = s.idOf(value, line)
		if err != nil {
			return doc, nil, err
		}
	}
	if slices.Contains(s.textFields(), s.opts.IDField) {
		rest = object // The text needs that field too.
	}
	doc.Line = line
	doc.Name, err = s.name(id, line)
	if err != nil {
		return doc, nil, err
	}

	var parts [][]byte
	for _, path := range s.textFields() {
		values := take(path)
		// Only some records may have a further field, but a slip in the first is worth a stop.
		if len(values) == 0 && path == s.opts.TextField {
			return doc, nil, s.errorf(line, string(id), "%w", s.missingText(keysOf(object)))
		}
		if len(values) == 0 {
			s.hint(guessMissingField, line, "the record has no field %q, so its text is made without it", path)
		}
		for _, value := range values {
			switch value[0] {
			case 'n':
			case '"':
				parts = append(parts, unquote(nil, value))
			default:
				return doc, nil, s.notText(path, value, string(id), line)
			}
		}
	}
	if len(parts) == 0 {
		return doc, nil, errNullText
	}
	if rest != nil {
		doc.Metadata = metadata(slices.Concat([]byte(","), rest[1:len(rest)-1]))
	}
	text = bytes.Join(parts, []byte("\n"))
	_, err = s.check(&doc, text, 0)
	return doc, text, err
}

// keysOf returns the first keys of a valid object.
func keysOf(object []byte) (keys []string) {
	var j jsonScanner
	_ = j.scan(object)
	for _, f := range j.fields[:min(len(j.fields), 20)] {
		keys = append(keys, string(unquote(nil, f.key)))
	}
	return keys
}

// idOf returns the name that a JSON value stands for.
func (s *session) idOf(value []byte, line int64) ([]byte, error) {
	if value[0] == '"' {
		return unquote(nil, value), nil
	}
	return s.scalarID(value, line)
}

func (s *session) notText(field string, value []byte, name string, line int64) error {
	advice := ""
	switch value[0] {
	case '[':
		advice = fmt.Sprintf("; %s '%s[]' takes each element, and '%[2]s[].KEY' a field of each", s.textFlag, field)
	case '{':
		advice = fmt.Sprintf("; %s %s.KEY takes one of its fields", s.textFlag, field)
	}
	shown := strings.ToValidUTF8(string(value[:min(len(value), 200)]), "?")
	return s.errorf(line, name, "the field %q is not a string but %.40s%s", field, shown, advice)
}

// emitRecord delivers a record that has been parsed, or deals with why it could not be.
func (s *session) emitRecord(doc Document, text []byte, err error) error {
	switch {
	case err == nil:
		return s.emit(doc, text)
	case errors.Is(err, errNullText):
		s.skip("null text")
		return s.ctx.Err()
	}
	return s.tolerate(err)
}
