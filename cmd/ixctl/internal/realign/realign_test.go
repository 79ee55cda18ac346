package realign

import "testing"

func TestFewestGaps(t *testing.T) {
	for _, c := range []struct {
		read, reference string
		edits           int
		iupac           bool
		want            Alignment // zero for none
	}{
		{"GATTACA", "gauuacgt", 1, false, Alignment{"7M", 7, 0}},
		{"GATTACA", "GATTAC", 1, false, Alignment{"6M1I", 6, 1}},
		{"GATTACAGG", "GATTTACAGG", 1, false, Alignment{"2M1D7M", 10, 1}},
		{"GACTGG", "GCATGGTT", 2, false, Alignment{"6M", 6, 0}},
		{"GNYTACA", "GRTTACG", 1, true, Alignment{"7M", 7, 0}},
		{"GNYTACA", "GRTTACG", 1, false, Alignment{}},
		{"GATTACA", "GA", 1, false, Alignment{}},
	} {
		got, ok := FewestGaps([]byte(c.read), []byte(c.reference), c.edits, c.iupac)
		if got != c.want || ok != (c.want != Alignment{}) || Gaps(got.Cigar) != got.Gaps {
			t.Errorf("%+v: got %+v, %v", c, got, ok)
		}
	}
}
