package corpus

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
)

func TestKnownAnswers(t *testing.T) {
	readString(Options{}, ">a\nNNNN\n>b\n>c\nGATTACA\n").want(t, record{"a", "", "NNNN"}, record{"b", "", ""}, record{"c", "", "GATTACA"})
	readString(Options{}, ">r\nGGUUACU\n").want(t, record{"r", "", "GGUUACU"})
	readString(Options{}, "ab\x00ab\x00").want(t, record{"stdin", "", "ab\x00ab\x00"})
	readString(Options{}, "").want(t)
	readString(Options{Format: Lines}, " a b \r\n\nc").want(t, record{"stdin:1", "", " a b "}, record{"stdin:3", "", "c"})
	raw := gzipped(utf8BOM + ">a\r\nAC")
	readString(Options{Format: Raw}, raw).want(t, record{"stdin", "", raw})
	readString(Options{Format: Text}, raw).want(t, record{"stdin", "", ">a\r\nAC"})
	readString(Options{TextField: "body", IDField: "n"}, `{"n":7,"b\u006fdy":"\ud83d\ude00\n","id":[1, {}]}`).
		want(t, record{"7", `{"id":[1, {}]}`, "😀\n"})
	readString(Options{}, `{"TEXT":"a","text":"b","id":null}`).want(t, record{"stdin:1", `{"TEXT":"a"}`, "b"})
}

func TestOneLineOf30MB(t *testing.T) {
	if testing.Short() {
		t.Skip("the input is large")
	}
	long := strings.Repeat("GATTACA", 30<<20/7)
	inTree(t, "f", ">a\n"+long, "j", `{"text":"`+long+`","id":"a"}`)
	for _, name := range []string{"f", "j"} {
		read(Options{Memory: 32 << 20}, name).want(t, record{"a", "", long})
	}
}

func TestLongJSONText(t *testing.T) {
	const n = budget.MinInputLimit / 4
	line := `{"a":1, "Text" : "` + strings.Repeat(`x\n\ud83d\ude00\ud800\"é`, n) + `","id":"b","c":[2]}`
	want := record{"b", `{"a":1,"c":[2]}`, strings.Repeat("x\n😀\ufffd\"é", n)}
	readString(Options{Memory: 1}, line+"\r\n"+utf8BOM+" "+line).want(t, want, want)
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	encode := func(e encoding.Encoding, mark string) func(string) string {
		return func(s string) string { return must(e.NewEncoder().String(mark + s)) }
	}
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	changes := map[string]func(string) string{
		"clean": replace(), "CRLF": replace("\n", "\r\n"), "CR": replace("\n", "\r"),
		"blank lines": replace("\n", "\n\n \n"), "trailing spaces": replace("\n", " \t\n"),
		"mark": encode(encoding.Nop, utf8BOM), "UTF-16LE": encode(utf16LE, utf8BOM), "UTF-16BE": encode(utf16BE, utf8BOM),
		"UTF-16 unmarked": encode(utf16LE, ""), "UTF-32": encode(utf32LE, utf8BOM),
		"no final newline": func(s string) string { return s[:len(s)-1] },
		"title":            func(s string) string { return "Samples of March\n\n" + s },
		"comments":         func(s string) string { return "# above\n" + s + "# below\n" },
		"spaces, numbers":  replace("\nGATTACAGATTACA\n", "\n  1 GATTACA\u00a0GAT TACA 14\n"),
		"wrapped":          replace("\nGATTACAGATTACA\n", "\nGAT\nTACAGATTACA\n", "III@", "III\n@"),
		"code fence":       func(s string) string { return "```text\n" + s + "```\n" },
		"key case":         replace(`"id"`, `"ID"`, `"text"`, `"Text"`),
		"no-break space":   replace(">a ", ">a\u00a0"),
	}
	for format, clean := range map[string]string{
		"fasta": ">a café \"x\"\nGATTACAGATTACA\n>b\nacgtnacgt\n",
		"fastq": "@a café \"x\"\nGATTACAGATTACA\n+\nIII@IIIIIIIIII\n@b\nacgtnacgt\n+b\n#+@IIIIII\n",
		"jsonl": `{"id":"a","description":"café \"x\"","text":"GATTACAGATTACA"}` + "\n" + `{"text":"acgtnacgt","id":"b"}` + "\n",
	} {
		for name, change := range changes {
			t.Run(format+"/"+name, func(t *testing.T) {
				want := []record{{"a", `{"description":"café \"x\""}`, "GATTACAGATTACA"}, {"b", "", "acgtnacgt"}}
				got := readString(Options{}, change(clean))
				got.want(t, want...)
				if warned := len(got.warnings) > 0; warned != (name == "title") {
					t.Errorf("warnings: %q", got.warnings)
				}
				read(Options{Stdin: iotest.OneByteReader(strings.NewReader(change(clean)))}, "-").want(t, want...)
			})
		}
	}
}

func TestEncodings(t *testing.T) {
	got := readString(Options{}, "caf\xe9")
	got.want(t, record{"stdin", "", "caf\xe9"})
	if len(got.warnings) != 1 || !strings.Contains(got.warnings[0], "--encoding") {
		t.Errorf("warnings: %q", got.warnings)
	}
	readString(Options{Encoding: "latin-1"}, "caf\xe9").want(t, record{"stdin", "", "café"})
	readString(Options{Encoding: "cp1251"}, "\xe4\xe0").want(t, record{"stdin", "", "да"})
	readString(Options{}, ">a caf\xe9\nACGT").want(t, record{"a", `{"description":"café"}`, "ACGT"})
	if got := readString(Options{}, strings.Repeat("€", bufferSize)); got.err != nil || len(got.warnings) > 0 {
		t.Errorf("letters cut by the buffer's end: %v, %q", got.err, got.warnings)
	}
	if got := readString(Options{}, "\xff\xfea\x00b"); len(got.warnings) != 1 {
		t.Errorf("half a UTF-16 letter: warnings %q", got.warnings)
	}
	wantError(t, readString(Options{Encoding: "klingon"}, "").err, "unknown encoding")
}

func TestBrokenRecords(t *testing.T) {
	long := strings.Repeat("A", 2*budget.MinInputLimit)
	good := map[Format]string{FASTA: ">%s\nACGT\n", FASTQ: "@%s\nACGT\n+\n@III\n", JSONL: `{"id":%q,"text":"ACGT"}` + "\n"}
	for _, c := range []struct {
		format        Format
		broken, cause string
	}{
		{FASTA, ">x\nAC\nAEG\nAC\n", `stdin:5: record "x": letter 'E' at offset 3 is not in the dna alphabet`},
		{FASTA, ">x\nAC>y\nAC\n", "stdin:4: record \"x\": '>' inside"},
		{FASTA, ">x\n" + strings.Repeat("ACGT\n", bufferSize/2) + "E\n", `record "x": letter 'E'`},
		{FASTA, ">" + strings.Repeat("x", maxName+1) + "\nAC\n", "stdin:3: a name of 4097 bytes is over the limit"},
		{FASTA, ">x " + strings.Repeat("x", 2*budget.MinInputLimit) + "\nAC\n", "stdin:3: the record is over the limit"},
		{FASTQ, "@x\nACGT\n+\nII\n", "stdin:8: record \"x\": "},
		{FASTQ, "@x\nACGTAC\n+\n", "record \"x\": "},
		{FASTQ, "@x\nACGT\n+\n@IIII\n", "stdin:8: record \"x\": 5 quality values for 4 letters"},
		{FASTQ, "@x\nACGT\n", "stdin:7: record \"x\": a header comes before"},
		{FASTQ, "@x\nACET\n+\n@III\n", "stdin:6: record \"x\": letter 'E' at offset 2"},
		{FASTQ, "@x\n" + strings.Repeat("A", budget.MinInputLimit) + "\n+\n" + strings.Repeat("I", budget.MinInputLimit) + "\n", "over the limit"},
		{JSONL, `{"id":"x","text":"AC` + "\n", "stdin:2: invalid JSON: the line ends"},
		{JSONL, `{"id":"x","text":"AC"} 1` + "\n", "stdin:2: invalid JSON: '1' at column 24"},
		{JSONL, `{"id":"x","body":"AC"}` + "\n", `no field "text" (it has "id" "body"); name the field with --text-field`},
		{JSONL, `{"id":"x","text":7}` + "\n", "not a string but 7"},
		{JSONL, `{"id":[],"text":"A"}` + "\n", "--id-field"},
		{JSONL, `{"text":"A","text":"C"}` + "\n", "occurs 2 times"},
		{JSONL, `{"id":"x","text":"A C"}` + "\n", `stdin:2: record "x": letter ' ' at offset 1`},
		{JSONL, `{"a":` + strings.Repeat("[", 5000) + "\n", "nested over the limit"},
		{JSONL, "{" + strings.Repeat(`"":0,`, maxFields+1) + "\n", "fields is over the limit"},
		{JSONL, `{"other":"` + strings.Repeat("A", 2*budget.MinInputLimit) + "\"}\n", "--memory"},
		{JSONL, `{"text":"` + long + `","other":"` + long + "\"}\n", "--memory"},
		{JSONL, `{"TEXT":"` + long + `","text":"A"}` + "\n", "--memory"},
		{JSONL, `{"text":"` + long + `\q"}` + "\n", "stdin:2: invalid JSON: 'q' at column 2097163"},
		{JSONL, `{"text":"` + long + "\n", "stdin:2: invalid JSON: the line ends"},
		{JSONL, `{"text":"` + long + `E","id":"x"}` + "\n", `stdin:2: record "x": letter 'E' at offset 2097152`},
		{JSONL, "words\n", `stdin:2: found "words", expected a JSON object`},
	} {
		t.Run(fmt.Sprintf("%v/%.20q", c.format, c.broken), func(t *testing.T) {
			g := good[c.format]
			content := fmt.Sprintf(g, "a") + c.broken + fmt.Sprintf(g, "bb") + fmt.Sprintf(g, "c")
			opts := Options{Format: c.format, Alphabet: codec.DNA, Memory: 1}
			err := readString(opts, content).err
			wantError(t, err, c.cause)
			if _, typed := errors.AsType[*RecordError](err); !typed {
				t.Errorf("%v is no RecordError", err)
			}
			opts.SkipBad = true
			got := readString(opts, content)
			got.want(t, record{"a", "", "ACGT"}, record{"bb", "", "ACGT"}, record{"c", "", "ACGT"})
			if got.summary.Skipped["broken record"] != 1 || got.summary.Records != 3 || len(got.warnings) != 1 {
				t.Errorf("summary %+v, warnings %q", got.summary, got.warnings)
			}
		})
	}
}

func TestCarriageReturnsInJSONLines(t *testing.T) {
	const a, b = `{"id":"a","text":"x"}`, `{"id":"b","text":"y"}`
	for _, content := range []string{
		"{\"id\":\"a\",\r\"text\":\"x\"\r}\r\n" + b, a + "\r" + b + "\r", a + "\r" + b + "\n", "\n" + a + "\r\r" + b,
	} {
		readString(Options{Format: JSONL}, content).want(t, record{"a", "", "x"}, record{"b", "", "y"})
	}
	wantError(t, readString(Options{Format: JSONL}, a+"\n"+b+"\r{\n").err, "stdin:3")
}

func TestLostHeaderIsNoTitle(t *testing.T) {
	wantError(t, readString(Options{}, "GATTACA\n>b\nGATTACAGATTACAGATTACA\n").err, "stdin:1", "expected a FASTA header")
	wantError(t, readString(Options{Format: FASTA}, "\x1b[32m>a\x1b[0m\nMKV\n>b\nMKV\n").err, "stdin:1", "colour codes")
	wantError(t, readString(Options{Format: FASTA}, "only words\n").err, "stdin:1", "expected a FASTA header")
}

func TestTwoBit(t *testing.T) {
	long := strings.Repeat("ACGTT", 13100) + strings.Repeat("n", 100) + "GNa" // a block across two chunks
	for _, sequence := range []string{"", "ACgtNnA", long} {
		readString(Options{}, twoBit(binary.LittleEndian, 0, "s", sequence)).want(t, record{"s", "", sequence})
		readString(Options{}, gzipped(twoBit(binary.BigEndian, 1, "s", sequence))).want(t, record{"s", "", sequence})
	}
	file := twoBit(binary.LittleEndian, 0, "s", "ACgtNnA")
	for n := 4; n < len(file); n++ {
		wantError(t, readString(Options{}, file[:n]).err, "stdin", "truncated")
	}
}

func TestParquetNeedsItsImport(t *testing.T) {
	wantError(t, readString(Options{}, "PAR1\x15\x00").err, "import _", "corpus/parquet")
}
