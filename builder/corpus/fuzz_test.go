package corpus

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/ixstore/ixstore/codec"
)

// A harness runs sessions on bytes in memory, and shares their buffers, which
// would otherwise take most of a fuzzer's time.
type harness struct {
	free  []*buffer
	ahead []byte
}

var errTooMuch = errors.New("more output than a test should wait for")

// run feeds data in reads of at most step bytes.
func (h *harness) run(opts Options, data string, step int, prepare func(*session)) (res result) {
	opts.Memory, opts.Warn = 1, func(err error) { res.warnings = append(res.warnings, err.Error()) }
	r := must(Open(nil, opts))
	s := r.newSession(context.Background())
	defer s.close()
	s.free, s.ahead = h.free, h.ahead
	left := &io.LimitedReader{N: 4 << 20}
	s.deliver = func(doc Document) error {
		left.R, doc.Text = doc.Text, left
		if err := res.take(doc); err != nil || left.N > 0 {
			return err
		}
		return errTooMuch
	}
	if prepare != nil {
		prepare(s)
	}
	src := strings.NewReader(data)
	res.err = s.readFile(file{source: "f", name: "f"}, readerFunc(func(p []byte) (int, error) { return src.Read(p[:min(len(p), step)]) }))
	h.free, h.ahead, res.summary = s.free, s.ahead, r.Summary()
	return res
}

// check asserts what holds for every parser: the size of reads makes no
// difference, SkipBad only adds records, and it reports what it skips.
func (h *harness) check(t *testing.T, opts Options, data string) result {
	strict := h.run(opts, data, bufferSize, nil)
	if errors.Is(strict.err, errTooMuch) {
		t.Skip(strict.err)
	}
	if strict.err != nil && !strings.HasPrefix(strict.err.Error(), "f") {
		t.Fatalf("the error does not name the file: %v", strict.err)
	}
	for _, r := range strict.records {
		if r.name == "" || r.metadata != "" && (!json.Valid([]byte(r.metadata)) || !utf8.ValidString(r.metadata)) {
			t.Fatalf("bad record %q", r)
		}
	}
	if _, broken := errors.AsType[*RecordError](strict.err); strict.err != nil && !broken || !plain(data) {
		return strict // how far a decompressor gets before it fails is its own affair
	}
	if slow := h.run(opts, data, 1+len(data)%3, nil); !slices.Equal(slow.records, strict.records) || fmt.Sprint(slow.err) != fmt.Sprint(strict.err) {
		t.Fatalf("in small reads %q, %v\nin large ones %q, %v", slow.records, slow.err, strict.records, strict.err)
	}
	opts.SkipBad = true
	lax := h.run(opts, data, 1+len(data)%50, nil)
	if _, broken := errors.AsType[*RecordError](lax.err); broken {
		t.Fatalf("not skipped: %v", lax.err)
	}
	if n := len(strict.records); lax.err == nil && (len(lax.records) < n || !slices.Equal(lax.records[:n], strict.records) ||
		(lax.summary.Skipped["broken record"] > 0) != (strict.err != nil) || lax.summary.Records != int64(len(lax.records))) {
		t.Fatalf("with SkipBad %q, %+v\nwithout %q, %v", lax.records, lax.summary, strict.records, strict.err)
	}
	return strict
}

// plain reports whether data reaches a parser as it is.
func plain(data string) bool {
	head := []byte(data[:min(len(data), headSize)])
	return compressionOf(head) == "" && archiveOf(head) == "" && wideEncoding(head) == nil
}

func ascii(data string) bool {
	return plain(data) && !strings.ContainsFunc(data, func(r rune) bool { return r >= 0x80 })
}

const spaces = " \t\v\f\x1a"

func naiveLines(data string) []string {
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(data), "\n")
	for i := range lines {
		lines[i] = strings.Trim(lines[i], spaces)
	}
	return lines
}

func naiveRecord(header string, line int) record {
	words := strings.FieldsFunc(header[1:], func(r rune) bool { return strings.ContainsRune(spaces, r) })
	return record{name: append(words, fmt.Sprint("f:", line))[0]}
}

func naiveLetters(line string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(spaces+"0123456789", r) {
			return -1
		}
		return r
	}, line)
}

func naiveFASTA(data string) (all []record) {
	for i, line := range naiveLines(data) {
		if strings.HasPrefix(line, ">") {
			all = append(all, naiveRecord(line, i+1))
		} else if len(all) > 0 && !isComment([]byte(line)) {
			all[len(all)-1].text += naiveLetters(line)
		}
	}
	return all
}

func naiveFASTQ(data string) (all []record) {
	inSequence, owed := false, 0
	for i, line := range naiveLines(data) {
		switch {
		case owed > 0:
			owed -= len(line)
		case isComment([]byte(line)):
		case !inSequence && strings.HasPrefix(line, "@"):
			all, inSequence = append(all, naiveRecord(line, i+1)), true
		case inSequence && strings.HasPrefix(line, "+"):
			inSequence, owed = false, len(all[len(all)-1].text)
		case inSequence:
			all[len(all)-1].text += naiveLetters(line)
		}
	}
	return all
}

func sameTexts(a, b []record) bool {
	return slices.EqualFunc(a, b, func(a, b record) bool { return a.name == b.name && a.text == b.text })
}

func fuzzSequences(f *testing.F, format Format, naive func(string) []record, seeds ...string) {
	for i, seed := range seeds {
		f.Add(seed, uint8(i))
	}
	var h harness
	f.Fuzz(func(t *testing.T, data string, alphabet uint8) {
		a := codec.Alphabet(alphabet % 4)
		got := h.check(t, Options{Format: format, Alphabet: a}, data)
		for _, r := range got.records {
			if i := a.Check([]byte(r.text)); i >= 0 {
				t.Fatalf("%q has a letter outside %v at %d", r, a, i)
			}
		}
		if got.err == nil && ascii(data) && !sameTexts(got.records, naive(data)) {
			t.Fatalf("got %q, want %q", got.records, naive(data))
		}
	})
}

func FuzzFASTA(f *testing.F) {
	fuzzSequences(f, FASTA, naiveFASTA,
		">a b\nACGT\nAC\n>\n", "title\r\n>a\r\n;c\r\n1 AC GT\r\n//\r\n", ">a\rAEC\r >b\rA\u00a0C", utf8BOM+">a\nMK*\n"+utf8BOM+">b",
		">a\nAC\n1 >b\nAC\n2 #c\n")
}

func FuzzFASTQ(f *testing.F) {
	fuzzSequences(f, FASTQ, naiveFASTQ,
		"@a b\nACGT\n+\n@III\n@c\n\n+\n\n", "@a\r\nAC\r\nGT\r\n+a\r\nII\r\n+I\r\n", "@a\nACGT\n+\nII\n@b\nAE\n+\nII\n@c\nA\n+\nI")
}

func FuzzTwoBit(f *testing.F) {
	f.Add(twoBit(binary.LittleEndian, 0, "a", "ACgtNNnA"))
	f.Add(twoBit(binary.BigEndian, 1, "", "ttt"))
	var h harness
	f.Fuzz(func(t *testing.T, data string) {
		for _, r := range h.check(t, Options{Format: TwoBit}, data).records {
			if strings.Trim(r.text, "ACGTNacgtn") != "" {
				t.Fatalf("letters %q", r.text)
			}
		}
		sequence := []byte(data)
		for i, c := range sequence {
			sequence[i] = "ACGTNacgtn"[c%10]
		}
		if len(data) < 10_000 {
			h.run(Options{}, twoBit(binary.BigEndian, 0, "s", string(sequence)), bufferSize, nil).want(t, record{"s", "", string(sequence)})
		}
	})
}

func FuzzJSONL(f *testing.F) {
	f.Add(`{"id":"a","text":"b\n\u00e9\ud83d\ude00\ud800x","m":[1.5e-3,true,false,null,{"k":-0}]}`)
	f.Add("{\"a\":1,\r\"text\":\"a text that is long\"\r}\rx\n{\"b\":\r\n")
	f.Add("title\n{\"ID\":1, \"Text\" : \"a long text with \\\"quotes\\\"\"}\r\n{\"text\":\n# c\n{}")
	var h harness
	f.Fuzz(func(t *testing.T, data string) {
		got := h.check(t, Options{Format: JSONL}, data)
		// A text that waits in a file gives what one in memory does.
		long := h.run(Options{Format: JSONL}, data, 1+len(data)%7, func(s *session) { s.longLine = 1 + len(data)%16 })
		verdict := func(err error) string { return strings.Split(fmt.Sprint(err), "; the line is not UTF-8")[0] }
		if plain(data) && !errors.Is(long.err, ErrLimit) && (!slices.Equal(long.records, got.records) || verdict(long.err) != verdict(got.err)) {
			t.Fatalf("as long lines %q, %v\nas short ones %q, %v", long.records, long.err, got.records, got.err)
		}
		var j jsonScanner
		err := j.scan([]byte(data))
		if err == nil && j.nonFinite {
			data = string(withNulls([]byte(data)))
			err = j.scan([]byte(data))
		}
		valid := json.Valid([]byte(data)) && strings.TrimSpace(data)[0] == '{'
		if (err == nil) != valid && !errors.Is(err, ErrLimit) {
			t.Fatalf("scan: %v, but encoding/json finds valid=%v", err, valid)
		}
		if err != nil || !utf8.ValidString(data) {
			return
		}
		var want, metadata map[string]json.RawMessage
		must(0, json.Unmarshal([]byte(data), &want))
		fields := map[string]json.RawMessage{}
		for _, field := range j.fields {
			fields[string(unquote(nil, field.key))] = field.value
		}
		if !reflect.DeepEqual(fields, want) {
			t.Fatalf("fields %q, want %q", fields, want)
		}
		if strings.ContainsAny(data, "\r\n") || got.err != nil || !hasAt(want["text"], 0, `"`) || want["_ixstore"] != nil {
			return
		}
		var text string
		must(0, json.Unmarshal(want["text"], &text))
		if got.records[0].text != text {
			t.Fatalf("text %q, want %q", got.records[0].text, text)
		}
		if m := got.records[0].metadata; m != "" {
			must(0, json.Unmarshal([]byte(m), &metadata))
		}
		for key, value := range want {
			if key != "text" && !strings.EqualFold(strings.Trim(key, spaces), "id") && !bytes.Equal(metadata[key], value) {
				t.Fatalf("metadata %q lacks %q", metadata, key)
			}
		}
	})
}

func FuzzBED(f *testing.F) {
	f.Add("track x\nchr1\t1\t2\ta\\x41\t0\t-\r\nb 3 4\n#c", "#name\t\\", uint32(7))
	escape := func(s string) (out string) {
		for _, c := range []byte(s) {
			if i := strings.IndexByte("\t\n\r\\", c); i >= 0 {
				out += `\` + `tnr\`[i:i+1]
			} else if c < ' ' || c >= 0x7f || c == '#' {
				out += fmt.Sprintf(`\x%02x`, c)
			} else {
				out += string(c)
			}
		}
		return out
	}
	var h harness
	regions := func(data string) (all []Region, err error) {
		res := h.run(Options{}, data, bufferSize, func(s *session) {
			s.parse = func(b *buffer) error {
				return s.readBED(b, func(r Region, _ [][]byte) error { all = append(all, r); return nil })
			}
		})
		return all, res.err
	}
	f.Fuzz(func(t *testing.T, data, name string, start uint32) {
		all, _ := regions(data)
		for _, r := range all {
			if r.Name == "" || r.Start < 0 || r.End < r.Start || r.Line < 1 {
				t.Fatalf("region %+v", r)
			}
		}
		if name == "" || len(name)+len(data) > 4096 {
			return
		}
		want := Region{name, int64(start), int64(start) + 5, start%2 == 1, 1}
		row := fmt.Sprintf("%s\t%d\t%d\t%s\t0\t%c\n", escape(name), want.Start, want.End, escape(data), "+-"[start%2])
		if got, err := regions(row); plain(row) && (err != nil || !slices.Equal(got, []Region{want})) {
			t.Fatalf("%q gives %+v, %v", row, got, err)
		}
	})
}

// FuzzAnything covers detection, containers, encodings, lines and patterns.
func FuzzAnything(f *testing.F) {
	for _, seed := range []string{
		"words\n\nmore\r\n", "title\n>a\n" + someDNA, "@a\nACGT\n+\nIIII\n", "{\"text\":\"a\"}\n{\"text\":\"b\"}", "\xff\xfe>\x00a\x00\n\x00A\x00",
		gzipped("a"), bgzipped("a"), zstded("a"), xzed("a"), bzipped, tarred("a.fa", ">a\nAC"), zipped("a", "b"),
	} {
		f.Add(seed)
	}
	var h harness
	f.Fuzz(func(t *testing.T, data string) {
		got := h.check(t, Options{}, data)
		text := strings.TrimPrefix(data, utf8BOM)
		if plain(data) && slices.Equal(got.summary.Formats, []string{"text"}) {
			got.want(t, record{"f", "", text})
		}
		if member := h.run(Options{}, tarred("m", "x"+data)[:tarBlock]+data, bufferSize, nil); member.err == nil {
			t.Fatalf("a truncated tar gives %q", member.records)
		}
		if member := h.run(Options{}, tarred("m", data), bufferSize, nil); plain(data) && !strings.HasPrefix(data, "-> ") &&
			slices.Equal(member.summary.Formats, []string{"text"}) {
			member.want(t, record{"m", "", data})
		}
		if !plain(data) {
			return
		}
		want := strings.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' })
		lines := h.check(t, Options{Format: Lines}, data)
		if !slices.EqualFunc(lines.records, want, func(r record, line string) bool { return r.text == line }) {
			t.Fatalf("lines %q, want %q", lines.records, want)
		}
		var patterns []string
		res := h.run(Options{}, data, bufferSize, func(s *session) {
			p := &patternReader{s: s, yield: func(p Pattern, _ error) bool { patterns = append(patterns, string(p.Text)); return true }}
			s.patterns, s.deliver = true, p.deliver
		})
		if slices.Equal(res.summary.Formats, []string{"lines"}) && !slices.Equal(patterns, want) {
			t.Fatalf("patterns %q, want %q", patterns, want)
		}
	})
}
