package classic_test

import (
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/oracle"
	"github.com/ixstore/ixstore/query/classic"
)

// A constructor builds one of the indexes that must conform.
type constructor struct {
	name  string
	build func(t *testing.T, texts [][]byte) bidi.Index
}

func constructors() (all []constructor) {
	for _, kind := range classic.Kinds() {
		all = append(all, constructor{kind.String(), func(t *testing.T, texts [][]byte) bidi.Index {
			ix, err := kind.Build(t.Context(), texts...)
			if err != nil {
				t.Fatal(err)
			}
			return ix
		}})
	}
	return all
}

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
	for _, c := range constructors() {
		t.Run(c.name, func(t *testing.T) {
			for seed, texts := range corpora() {
				oracle.Conform(t, uint64(seed), c.build(t, texts), texts)
			}
		})
	}
}
