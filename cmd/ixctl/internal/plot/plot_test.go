package plot

import (
	"bytes"
	"encoding/xml"
	"image"
	"io"
	"slices"
	"testing"
)

func TestWriteSVG(t *testing.T) {
	var out bytes.Buffer
	p := Plot{Title: "<script>&\x00", Points: []Point{{Label: "small", X: 0.5, Y: 900}, {Label: "fast", X: 8, Y: 3}}}
	if err := p.WriteSVG(&out); err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Texts   []string `xml:"text"`
		Circles []struct {
			X int `xml:"cx,attr"`
			Y int `xml:"cy,attr"`
		} `xml:"circle"`
	}
	if err := xml.Unmarshal(out.Bytes(), &svg); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"<script>&\ufffd", "small", "fast", "0.5", "1000"} {
		if !slices.Contains(svg.Texts, want) {
			t.Errorf("%q is not among %q", want, svg.Texts)
		}
	}
	if c := svg.Circles; len(c) != 2 || c[1].X >= c[0].X || c[1].Y >= c[0].Y {
		t.Errorf("the small point is not above and left of the fast one: %v", c)
	}
	if err := (Plot{Points: []Point{{X: 1}}}).WriteSVG(io.Discard); err == nil {
		t.Error("zero was plotted on a logarithmic axis")
	}
}

func TestLabelsOfOnePlaceDoNotOverlap(t *testing.T) {
	var taken []image.Rectangle
	for range 11 {
		box := place(frame.Max.Sub(image.Pt(40, 20)), 200, taken)
		if !box.In(frame) || slices.ContainsFunc(taken, box.Overlaps) {
			t.Fatalf("%v is outside the frame or on one of %v", box, taken)
		}
		taken = append(taken, box)
	}
}
