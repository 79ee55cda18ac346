package command

import (
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/ixstore/ixstore/query"
)

func samHeader(out io.Writer, docs iter.Seq2[query.Document, error], circular bool, version string, warn func(error)) error {
	topology := ""
	if circular {
		topology = "\tTP:circular"
	}
	fmt.Fprint(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
	var renamed, long bool
	for doc, err := range docs {
		if err != nil {
			return err
		}
		if doc.Len == 0 {
			continue // SAM has no empty references
		}
		name := appendReference(nil, doc.Name)
		if !renamed && string(name) != doc.Name {
			renamed = true
			warn(fmt.Errorf("some names are escaped for SAM, such as %.200q as %.200q", doc.Name, name))
		}
		if !long && doc.Len > samMaxLength {
			long = true
			warn(fmt.Errorf("%.200q is longer than the %d letters that SAM allows, so other programs may refuse the output", doc.Name, samMaxLength))
		}
		if _, err := fmt.Fprintf(out, "@SQ\tSN:%s\tLN:%d%s\n", name, doc.Len, topology); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(out, "@PG\tID:ixctl\tPN:ixctl\tVN:%s\n", version)
	return err
}

// samForbidden marks the bytes that section 1.2.1 keeps out of a reference's name.
var samForbidden = func() (t [256]bool) {
	for c := range t {
		t[c] = c < '!' || c > '~' || strings.ContainsRune("\\,\"`'()[]{}<>", rune(c))
	}
	return t
}()

// appendReference writes %HH for a byte that SAM forbids, as the backslash is one
// of those. So that names stay distinct, it does the same for a % that would pass
// for such an escape.
func appendReference(dst []byte, name string) []byte {
	const hex = "0123456789ABCDEF"
	for i := range len(name) {
		c := name[i]
		if samForbidden[c] || i == 0 && (c == '*' || c == '=') ||
			c == '%' && i+2 < len(name) && strings.Trim(name[i+1:i+3], hex) == "" {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}
