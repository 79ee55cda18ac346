package corpus

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func BenchmarkRead(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	dna := func(n int) []byte {
		p := make([]byte, n)
		for i := range p {
			p[i] = "ACGT"[random.IntN(4)]
		}
		return p
	}
	prose := strings.Repeat(`A sentence of ordinary words, and then another one that ends the paragraph.\n`, 12)
	for _, c := range []struct {
		name, head string
		record     func(i int) string
	}{
		{"genome", ">chr\n", func(int) string { return string(dna(60)) + "\n" }},
		{"short_fasta", "", func(i int) string { return fmt.Sprintf(">r%d sample\n%s\n", i, dna(100)) }},
		{"fastq", "", func(i int) string { return fmt.Sprintf("@r%d\n%s\n+\n%s\n", i, dna(150), dna(150)) }},
		{"jsonl", "", func(i int) string { return fmt.Sprintf(`{"id":"d%d","year":2020,"text":"%s"}`+"\n", i, prose) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			content := []byte(c.head)
			for i := 0; len(content) < 64<<20; i++ {
				content = append(content, c.record(i)...)
			}
			path := filepath.Join(b.TempDir(), c.name)
			must(0, os.WriteFile(path, content, 0o644))
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			buf := make([]byte, 64<<10)
			for b.Loop() {
				r := must(Open([]string{path}, Options{Warn: func(err error) { b.Error(err) }}))
				must(r.Alphabet(b.Context()))
				for doc, err := range r.Documents(b.Context()) {
					for err == nil {
						_, err = doc.Text.Read(buf)
					}
					if !atEnd(err) {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
