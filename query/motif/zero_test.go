package motif_test

import (
	"strings"
	"testing"

	"github.com/ixstore/ixstore/query/motif"
)

func TestNilAndZeroValues(t *testing.T) {
	for _, m := range []*motif.Motif{nil, {}} {
		if m.String() != "" {
			t.Errorf("a motif that was never parsed reads %q", m)
		}
	}
	for _, e := range []*motif.SyntaxError{nil, {}} {
		if e.Error() == "" {
			t.Errorf("%#v has no message", e)
		}
	}
	if _, err := motif.Parse("", motif.Options{}); err == nil {
		t.Error("an empty motif was parsed")
	}
	if motif.WriteSVG(nil, nil) == nil {
		t.Error("an image was written to nil")
	}
	var image strings.Builder
	if motif.WriteSVG(&image, []motif.Drawing{{}}) == nil {
		t.Error("a zero drawing was drawn")
	}
	err := motif.WriteSVG(&image, nil)
	if err != nil || !strings.HasSuffix(image.String(), "</svg>\n") {
		t.Errorf("no drawings gave %q, %v", &image, err)
	}
}
