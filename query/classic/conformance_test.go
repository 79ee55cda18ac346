package classic

import (
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// corpora returns sets of texts: the awkward ones, then random ones.
func corpora() [][][]byte {
	every := []byte(oracle.AllBytes())
	all := [][][]byte{
		{nil},
		{nil, nil, nil},
		{[]byte("A")},
		{[]byte("ab\x00ab\x00")},
		{[]byte("GATTACA"), nil, []byte("GATTACA"), []byte("TACA")},
		{every, every},
	}
	for seed := range uint64(60) {
		r := oracle.Rand(seed)
		letters := []string{"A", "AC", "ACGT", "ACGTN", "\x00\x01\xff", string(every)}[seed%6]
		texts := make([][]byte, 1+r.IntN(5))
		for i := range texts {
			texts[i] = oracle.Text(r, letters, 400)
		}
		all = append(all, texts)
	}
	return all
}

func TestConformance(t *testing.T) {
	for _, kind := range Kinds() {
		t.Run(kind.String(), func(t *testing.T) {
			for seed, texts := range corpora() {
				oracle.Conform(t, uint64(seed), build(t, kind, texts...).core, texts)
			}
		})
	}
}
