package rows

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func render(asJSON bool, fill func(*Writer)) string {
	var out strings.Builder
	w := NewWriter(&out)
	w.JSON = asJSON
	fill(w)
	if err := errors.Join(w.End(), w.Flush()); err != nil {
		return err.Error()
	}
	return out.String()
}

func TestRow(t *testing.T) {
	fill := func(w *Writer) {
		w.String("a", "x\t\"é\\\x1b\u009b")
		w.Bytes("b", []byte("\xff"))
		w.Int("c", -3)
		w.Value("d", nil)
		w.Value("e", json.RawMessage("{\n\"k\": 1}"))
	}
	for asJSON, want := range map[bool]string{
		false: `x\t"é\\\x1b\xc2\x9b` + "\t" + `\xff` + "\t-3\t\t" + `{\n"k": 1}` + "\n",
		true:  `{"a":"x\t\"é\\\u001b\u009b","b":"` + "\ufffd" + `","b_base64":"/w==","c":-3,"e":{ "k": 1}}` + "\n",
	} {
		if got := render(asJSON, fill); got != want {
			t.Errorf("got  %swant %s", got, want)
		}
	}
	got := render(true, func(w *Writer) {
		w.Object("none", func() {})
		w.Objects("list", 2, func(i int) { w.Int("i", int64(i)) })
		w.Value("raw", json.RawMessage("\"\xff\""))
	})
	if want := `{"none":{},"list":[{"i":0},{"i":1}],"raw":"` + "\ufffd" + `","raw_base64":"Iv8i"}` + "\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	name := []byte("naïve\tname")
	for _, asJSON := range []bool{false, true} {
		w := NewWriter(io.Discard)
		w.JSON = asJSON
		if n := testing.AllocsPerRun(10_000, func() {
			w.Bytes("name", name)
			w.String("strand", "+")
			w.Int("start", 1<<40)
			_ = w.End()
		}); n > 0 {
			t.Errorf("JSON %v: %v allocations a row", asJSON, n)
		}
	}
}

// FuzzText reads both forms back with the standard library.
func FuzzText(f *testing.F) {
	for _, seed := range []string{"", "plain", "a\tb\r\n\\x41\"", "\x00\x7f\xc2\x85\xff\xe2\x80", "\ufffd\u2028😀"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, value []byte) {
		field := string(AppendEscaped(nil, value))
		back, err := strconv.Unquote(`"` + strings.ReplaceAll(field, `"`, `\"`) + `"`)
		if err != nil || back != string(value) || !utf8.ValidString(field) || strings.ContainsFunc(field, unicode.IsControl) {
			t.Errorf("%q became the field %q: %v", value, field, err)
		}
		line := render(true, func(w *Writer) { w.Bytes("v", value) })
		var row struct {
			V     string `json:"v"`
			Exact []byte `json:"v_base64"`
		}
		err = json.Unmarshal([]byte(line), &row)
		if row.Exact == nil {
			row.Exact = []byte(row.V)
		}
		if err != nil || !bytes.Equal(row.Exact, value) || !utf8.ValidString(line) || strings.Count(line, "\n") != 1 {
			t.Errorf("%q became the line %q: %v", value, line, err)
		}
	})
}
