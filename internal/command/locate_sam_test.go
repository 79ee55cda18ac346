package command

import (
	"regexp"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/query"
)

func TestSAMReferenceNames(t *testing.T) {
	// From the SAM specification, section 1.2.1.
	allowed := regexp.MustCompile(`^[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$`)
	names := []string{"a,", "a%2C", "a%252C", "a%,", "100%", "HLA-A*01:01", "gi|1|"}
	for c := range 256 {
		names = append(names, string([]byte{byte(c)}), string([]byte{'x', byte(c)}))
	}
	seen := map[string]bool{}
	for _, name := range names {
		got := string(appendReference(nil, name))
		if !allowed.MatchString(got) || seen[got] || allowed.MatchString(name) && !strings.Contains(name, "%2") && got != name {
			t.Errorf("%q became %q", name, got)
		}
		seen[got] = true
	}
}

func TestSAMHeaderWarnsOnce(t *testing.T) {
	docs := func(yield func(query.Document, error) bool) {
		for _, doc := range []query.Document{{Name: "a", Len: samMaxLength}, {Name: "b c", Len: 1 << 31}, {Name: "(d)", Len: 1 << 32}} {
			if !yield(doc, nil) {
				return
			}
		}
	}
	var out strings.Builder
	var warnings []string
	err := samHeader(&out, docs, false, "v", func(err error) { warnings = append(warnings, err.Error()) })
	if err != nil || !strings.Contains(out.String(), "@SQ\tSN:b%20c\tLN:2147483648\n") ||
		len(warnings) != 2 || !strings.Contains(warnings[0], `"b%20c"`) || !strings.Contains(warnings[1], `"b c" is longer`) {
		t.Errorf("got %q, %q, %v", &out, warnings, err)
	}
}
