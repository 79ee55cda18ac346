package motif

import (
	"bufio"
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"strings"
	"unicode"

	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// A Drawing is one hit for [WriteSVG].
type Drawing struct {
	Label     string
	Sequence  string // 5' to 3' on the hit's own strand
	Structure string // dot-bracket, as long as Sequence
}

// Sizes in pixels.
const (
	step        = 20.0
	padding     = 36.0
	labelHeight = 20.0
	labelLetter = 7.3
	pageWidth   = 1200.0
)

var fills = map[syntax.Bases]string{1: "#b8e0b0", 2: "#b3d4f5", 4: "#fbdc9a", 8: "#f6b8b8"}

// A panel is a drawing with its place on the page.
type panel struct {
	Drawing
	partner       []int
	at            []point // in pixels from the corner
	corner        point
	width, height float64
}

// WriteSVG draws hits as folded structures, in rows, into one SVG image. A
// wobble pair is dashed. It writes nothing if a drawing is malformed or longer
// than the longest possible hit.
func WriteSVG(w io.Writer, hits []Drawing) error {
	if w == nil {
		return errors.New("the writer for the image is nil")
	}
	panels := make([]panel, len(hits))
	var next point
	width, height := 2*padding, 2*padding
	for i, d := range hits {
		p, err := newPanel(d)
		if err != nil {
			return fmt.Errorf("drawing %d (%q): %w", i+1, d.Label, err)
		}
		if next.x > 0 && next.x+p.width > pageWidth {
			next = point{0, height}
		}
		p.corner = next
		next.x += p.width
		width, height, panels[i] = max(width, next.x), max(height, next.y+p.height), p
	}
	b := bufio.NewWriter(w)
	fmt.Fprintf(b, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="monospace" font-size="12" text-anchor="middle">`+"\n", width, height)
	fmt.Fprintln(b, `<rect width="100%" height="100%" fill="white"/>`)
	for _, p := range panels {
		p.draw(b)
	}
	fmt.Fprintln(b, "</svg>")
	return b.Flush()
}

func newPanel(d Drawing) (panel, error) {
	if n := len(d.Sequence); n != len(d.Structure) {
		return panel{}, fmt.Errorf("the sequence has %d letters and the structure has %d", n, len(d.Structure))
	} else if n == 0 || n > syntax.MaxLength {
		return panel{}, fmt.Errorf("the sequence has %d letters, and must have 1 to %d", n, syntax.MaxLength)
	}
	partner, err := syntax.Partners(d.Structure)
	if err != nil {
		return panel{}, err
	}
	p := panel{Drawing: d, partner: partner, at: layout(partner)}
	p.Label = printable(d.Label)
	low, high := p.at[0], p.at[0]
	for _, q := range p.at {
		low, high = point{min(low.x, q.x), min(low.y, q.y)}, point{max(high.x, q.x), max(high.y, q.y)}
	}
	label := padding
	for _, r := range p.Label {
		if label += labelLetter; r >= 0x1100 { // where the wide scripts begin
			label += labelLetter
		}
	}
	p.width = math.Ceil(max((high.x-low.x)*step+2*padding, label))
	p.height = math.Ceil((high.y-low.y)*step + 2*padding + labelHeight)
	for i, q := range p.at {
		p.at[i] = point{p.width / 2, padding + labelHeight}.plus(point{q.x - (low.x+high.x)/2, q.y - low.y}, step)
	}
	return p, nil
}

func (p *panel) draw(b *bufio.Writer) {
	text := func(at point, attributes, s string) {
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f"%s>%s</text>`+"\n", at.x, at.y+4, attributes, html.EscapeString(s))
	}
	fmt.Fprintf(b, `<g transform="translate(%.0f %.0f)">`+"\n", p.corner.x, p.corner.y)
	text(point{p.width / 2, labelHeight}, ` font-weight="bold"`, p.Label)
	fmt.Fprint(b, `<polyline fill="none" stroke="#999" stroke-width="1.5" points="`)
	for _, q := range p.at {
		fmt.Fprintf(b, "%.1f,%.1f ", q.x, q.y)
	}
	fmt.Fprintln(b, `"/>`)
	for i, j := range p.partner {
		if j > i {
			dash := ""
			if syntax.BasesOf(p.Sequence[i]).Complement() != syntax.BasesOf(p.Sequence[j]) {
				dash = ` stroke-dasharray="2 2"`
			}
			fmt.Fprintf(b, `<path d="M%.1f %.1fL%.1f %.1f" stroke="#333" stroke-width="2"%s/>`+"\n",
				p.at[i].x, p.at[i].y, p.at[j].x, p.at[j].y, dash)
		}
	}
	for i, q := range p.at {
		fill, ok := fills[syntax.BasesOf(p.Sequence[i])]
		if !ok {
			fill = "#ddd"
		}
		fmt.Fprintf(b, `<circle cx="%.1f" cy="%.1f" r="8" fill="%s"/>`, q.x, q.y, fill)
		text(q, "", printable(p.Sequence[i:i+1]))
	}
	text(p.at[0].plus(point{-0.6, 0.9}, step), ` fill="#666"`, "5′")
	text(p.at[len(p.at)-1].plus(point{0.6, 0.9}, step), ` fill="#666"`, "3′")
	fmt.Fprintln(b, "</g>")
}

// printable replaces, one for one, what a terminal would obey or XML forbids.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsPrint(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
