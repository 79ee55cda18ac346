package corpus

import (
	"strings"
	"testing"
)

const (
	logLines     = `{"text":"up","user":"bob"}` + "\n" + `{"text":"down","user":"eve"}` + "\n"
	contentLines = `{"id":"1","content":"one two"}` + "\n" + `{"id":"2","content":"three"}` + "\n"
)

func (r result) wantHint(t *testing.T, parts ...string) {
	t.Helper()
	if r.err != nil || len(r.warnings) != 1 {
		t.Fatalf("got warnings %q, %v; want one", r.warnings, r.err)
	}
	for _, part := range parts {
		if !strings.Contains(r.warnings[0], part) {
			t.Errorf("got %q, want %q in it", r.warnings[0], part)
		}
	}
}

func (r result) wantNoHint(t *testing.T) {
	t.Helper()
	if r.err != nil || len(r.warnings) != 0 {
		t.Errorf("got warnings %q, %v; want none", r.warnings, r.err)
	}
}

func TestOneHintForEachKindOfGuess(t *testing.T) {
	longLine := `{"content":"` + strings.Repeat("word ", sampleSize) + "\"}\n"
	for _, c := range []struct {
		name, content string
		want          []string
	}{
		{"app.log", logLines, []string{"JSON Lines", `"user"`, "--format text"}},
		{"p.json.gz", gzipped(contentLines), []string{"one text", `--text-field "content"`}},
		{"long.json", longLine + longLine, []string{`--text-field "content"`}},
		{"notes.txt", ">a remark\n" + someDNA + "\n", []string{"fasta", "--format text"}},
		{"reads.txt", "@a\n" + someDNA + "\n+\n" + someDNA + "\n", []string{"fastq", "--format text"}},
		{"lib.jar", zipped("a", "b"), []string{"zip archive", "name it as an input"}},
		{"paper.pdf", "%PDF-1.4\n", []string{"PDF", "--exclude"}},
		{"latin.txt", "caf\xe9\n", []string{"--encoding"}},
		{"titled.jsonl", "My records\n" + logLines, []string{"title", "--format text"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := []string{"d/1/" + c.name, c.content, "d/2/" + c.name, c.content}
			inTree(t, append(files, "d.tar", tarred(files...))...)
			for _, input := range []string{"d", "d.tar"} {
				read(Options{}, input).wantHint(t, append(c.want, c.name)...)
			}
		})
	}
}

func TestFlagsOfAHintChangeTheGuess(t *testing.T) {
	inTree(t, "logs/app.log", logLines, "pages/p.json.gz", gzipped(contentLines))
	records := []record{{"logs/app.log:1", `{"user":"bob"}`, "up"}, {"logs/app.log:2", `{"user":"eve"}`, "down"}}
	for _, input := range []string{"logs", "logs/app.log"} {
		guessed := read(Options{}, input)
		guessed.want(t, records...)
		guessed.wantHint(t, `"user"`)

		confirmed := read(Options{Format: JSONL}, input)
		confirmed.want(t, records...)
		confirmed.wantNoHint(t)

		whole := read(Options{Format: Text}, input)
		whole.want(t, record{"logs/app.log", "", logLines})
		whole.wantNoHint(t)
	}

	read(Options{}, "pages").want(t, record{"pages/p.json.gz", "", contentLines})
	chosen := read(Options{TextField: "content"}, "pages")
	chosen.want(t, record{"1", "", "one two"}, record{"2", "", "three"})
	chosen.wantNoHint(t)
}

func TestNoHintWhereNothingIsHidden(t *testing.T) {
	for name, content := range map[string]string{
		"d/named.jsonl":   logLines,
		"d/named.fa":      ">a\n" + someDNA + "\n",
		"d/only-text.log": `{"id":"a","text":"up"}` + "\n" + `{"id":"b","text":"down"}` + "\n",
		"d/settings.json": `{"name":"x"}` + "\n",
		"d/indented.json": "{\n\"name\": \"x\"\n}\n",
		"d/numbers.json":  "{\"a\":1}\n{\"a\":2}\n",
		"d/main.c":        "int main() {}\n",
	} {
		inTree(t, name, content)
		read(Options{}, "d").wantNoHint(t)
	}
}
