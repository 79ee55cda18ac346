package classic

import (
	"context"
	"fmt"
	"math/bits"
	"strings"
)

// A Kind is one of the bidirectional indexes.
type Kind uint8

// The kinds. The first seven are the six indexes of section 8.2.
const (
	SATextPsi        Kind = iota // index 1
	SAInverse                    // index 2
	SATextWavelet                // index 3
	SATextIndicators             // index 3, with indicator arrays
	CSAPsi                       // index 4
	CSAOcc                       // index 5
	Wavelet                      // index 6
	Enhanced                     // an enhanced suffix array, with Occ
	Affix                        // an affix array
)

var kinds = [...]struct {
	name, title string
	number      int
	build       func(context.Context, *source) (*core, error)
	// cost is what build allocates beyond its source.
	cost func(c costs) float64
}{
	SATextPsi: {"sa-text-psi", "SA, text, Psi", 1, buildSATextPsi,
		func(c costs) float64 { return c.array }},
	SAInverse: {"sa-inverse", "SA, inverse SA", 2, buildSAInverse,
		func(c costs) float64 { return c.array }},
	SATextWavelet: {"sa-text-wavelet", "SA, text, Occ by wavelet tree", 3, buildSATextWavelet,
		func(c costs) float64 { return c.tree }},
	SATextIndicators: {"sa-text-indicators", "SA, text, Occ by indicator arrays", 3, buildSATextIndicators,
		func(c costs) float64 { return c.indicators }},
	CSAPsi: {"csa-psi", "CSA on Psi, text", 4, buildCSAPsi,
		func(c costs) float64 { return c.array + c.gaps + c.samples }},
	CSAOcc: {"csa-occ", "CSA on Occ, text", 5, buildCSAOcc,
		func(c costs) float64 { return c.tree + c.samples }},
	Wavelet: {"wavelet", "bidirectional wavelet index", 6, buildWavelet,
		func(c costs) float64 { return c.source + 2*c.tree + c.samples + c.array/waveletRate }},
	Enhanced: {"enhanced", "enhanced SA, Occ", 0, buildEnhanced,
		func(c costs) float64 { return c.enhanced + c.tree }},
	Affix: {"affix", "affix array", 0, buildAffix,
		func(c costs) float64 { return c.source + 2*(c.enhanced+c.array) }},
}

// Kinds lists every kind.
func Kinds() []Kind {
	all := make([]Kind, len(kinds))
	for i := range all {
		all[i] = Kind(i)
	}
	return all
}

// ParseKind returns the kind whose String is name.
func ParseKind(name string) (Kind, error) {
	var names []string
	for i, kind := range kinds {
		if kind.name == name {
			return Kind(i), nil
		}
		names = append(names, kind.name)
	}
	return 0, fmt.Errorf("unknown index %q: choose one of %s", name, strings.Join(names, ", "))
}

func (k Kind) known() bool { return int(k) < len(kinds) }

// String returns a short name, such as "csa-psi".
func (k Kind) String() string {
	if !k.known() {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return kinds[k].name
}

// Title returns a label for a table, such as "CSA on Psi, text".
func (k Kind) Title() string {
	if !k.known() {
		return k.String()
	}
	return kinds[k].title
}

// Number returns the index's number in the thesis's tables, or 0 if it has none.
func (k Kind) Number() int {
	if !k.known() {
		return 0
	}
	return kinds[k].number
}

// Build indexes texts. The context is checked while suffixes are sorted and
// between the larger stages.
func (k Kind) Build(ctx context.Context, texts ...[]byte) (*Index, error) {
	if !k.known() {
		return nil, fmt.Errorf("unknown index kind %d", uint8(k))
	}
	s, err := newSource(ctx, texts)
	if err != nil {
		return nil, err
	}
	ix, err := kinds[k].build(ctx, s)
	if err != nil {
		return nil, err
	}
	return &Index{ix}, nil
}

// costs are the bytes a symbol that each part allocates.
type costs struct{ source, array, tree, indicators, gaps, samples, enhanced float64 }

// BuildMemory estimates the peak bytes that Build needs, beyond the texts, for
// n symbols (letters, and one for each text) of so many distinct letters. It
// counts as if no garbage were collected, and so errs high. Each text adds a
// few more bytes, which matters only when texts are a few letters long.
func (k Kind) BuildMemory(n int64, letters int) int64 {
	if !k.known() {
		return 0
	}
	const (
		fixed  = 1 << 20
		ranked = 9.0 / 8 // a bitvector with its rank directory
		minima = 3
	)
	n, letters = max(n, 1), min(max(letters, 1), 256)
	text := float64(bits.Len(uint(letters))) / 8
	array := float64(bits.Len64(uint64(n))) / 8
	// The sort has its symbols, a 32-bit suffix array and two bytes of work space.
	sorting := float64(1 + letters/256 + 4 + 2)
	c := costs{
		source:     text + sorting + array,
		array:      array,
		tree:       text * ranked,
		indicators: float64(letters) / 8 * ranked,
		gaps:       2*text + 1.0/8 + 2*(array+1)/gapBlock,
		samples:    (1+ranked)/8 + array/csaRate,
		enhanced:   3*array + minima,
	}
	return fixed + int64(float64(n)*(c.source+kinds[k].cost(c)))
}
