// Package plot draws labelled points on two logarithmic axes, as SVG.
package plot

import (
	"bufio"
	"cmp"
	"fmt"
	"html"
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Plot is a scatter plot of one point or more.
type Plot struct {
	Title, XLabel, YLabel string
	Points                []Point
}

// A Point has positive coordinates.
type Point struct {
	Label  string
	X, Y   float64
	Marked bool // drawn in a second colour
}

// Sizes in pixels.
const (
	width, height = 860, 540
	letter, line  = 7, 15
	radius        = 5
)

var frame = image.Rect(80, 50, width-30, height-60)

// An axis maps the logarithms from low to high to the pixels from first to last.
type axis struct {
	low, high   float64
	first, last int
}

func newAxis(points []Point, value func(Point) float64, first, last int) axis {
	a := axis{math.Inf(1), math.Inf(-1), first, last}
	for _, p := range points {
		a.low, a.high = min(a.low, math.Log10(value(p))), max(a.high, math.Log10(value(p)))
	}
	margin := max((a.high-a.low)/8, 0.25)
	a.low, a.high = a.low-margin, a.high+margin
	return a
}

func (a axis) pixel(v float64) int {
	return a.first + int(math.Round((math.Log10(v)-a.low)/(a.high-a.low)*float64(a.last-a.first)))
}

// ticks returns the round values on the axis.
func (a axis) ticks() (values []float64) {
	steps := []float64{1, 2, 5}
	if a.high-a.low > 4 {
		steps = steps[:1]
	}
	for power := int(math.Floor(a.low)); float64(power) <= a.high; power++ {
		for _, step := range steps {
			if v := step * math.Pow10(power); a.low <= math.Log10(v) && math.Log10(v) <= a.high {
				values = append(values, v)
			}
		}
	}
	return values
}

func tickLabel(v float64) string {
	return strconv.FormatFloat(v, 'f', max(0, -int(math.Floor(math.Log10(v)+1e-9))), 64)
}

// WriteSVG draws the plot.
func (p Plot) WriteSVG(w io.Writer) error {
	for _, q := range p.Points {
		if !(q.X > 0 && q.Y > 0) || math.IsInf(q.X+q.Y, 0) {
			return fmt.Errorf("the point %q at (%g, %g) has no place on logarithmic axes", q.Label, q.X, q.Y)
		}
	}
	x := newAxis(p.Points, func(q Point) float64 { return q.X }, frame.Min.X, frame.Max.X)
	y := newAxis(p.Points, func(q Point) float64 { return q.Y }, frame.Max.Y, frame.Min.Y)
	b := bufio.NewWriter(w)
	text := func(x, y int, attributes, s string) {
		fmt.Fprintf(b, `<text x="%d" y="%d" %s>%s</text>`+"\n", x, y, attributes, escape(s))
	}
	fmt.Fprintf(b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12">`+"\n", width, height)
	fmt.Fprintln(b, `<rect width="100%" height="100%" fill="white"/>`)
	for _, v := range x.ticks() {
		fmt.Fprintf(b, `<path d="M%d %dV%d" stroke="#e4e4e4"/>`, x.pixel(v), frame.Min.Y, frame.Max.Y)
		text(x.pixel(v), frame.Max.Y+18, `text-anchor="middle"`, tickLabel(v))
	}
	for _, v := range y.ticks() {
		fmt.Fprintf(b, `<path d="M%d %dH%d" stroke="#e4e4e4"/>`, frame.Min.X, y.pixel(v), frame.Max.X)
		text(frame.Min.X-8, y.pixel(v)+4, `text-anchor="end"`, tickLabel(v))
	}
	fmt.Fprintf(b, `<rect x="%d" y="%d" width="%d" height="%d" fill="none" stroke="#666"/>`+"\n", frame.Min.X, frame.Min.Y, frame.Dx(), frame.Dy())
	middle := frame.Min.Add(frame.Max).Div(2)
	text(middle.X, 30, `text-anchor="middle" font-size="15" font-weight="bold"`, p.Title)
	text(middle.X, height-16, `text-anchor="middle" font-size="13"`, p.XLabel)
	text(-middle.Y, 22, `text-anchor="middle" font-size="13" transform="rotate(-90)"`, p.YLabel)

	var taken []image.Rectangle
	for _, q := range p.Points {
		at := image.Pt(x.pixel(q.X), y.pixel(q.Y))
		taken = append(taken, image.Rectangle{at, at}.Inset(-radius))
	}
	// From the right, so that where two labels compete, each goes outward.
	for _, q := range slices.SortedStableFunc(slices.Values(p.Points), func(a, b Point) int { return cmp.Compare(b.X, a.X) }) {
		colour := "#1f5fa8"
		if q.Marked {
			colour = "#c2410c"
		}
		at := image.Pt(x.pixel(q.X), y.pixel(q.Y))
		box := place(at, letter*utf8.RuneCountInString(q.Label), taken)
		taken = append(taken, box)
		near, anchor := box.Min.X, "start"
		if near < at.X {
			near, anchor = box.Max.X, "end"
		}
		fmt.Fprintf(b, `<path d="M%d %dL%d %d" stroke="%s"/><circle cx="%[1]d" cy="%[2]d" r="%[6]d" fill="%[5]s"/>`,
			at.X, at.Y, near+(at.X-near)/4, box.Min.Y+line/2, colour, radius)
		text(near, box.Max.Y-3, fmt.Sprintf(`text-anchor=%q fill=%q`, anchor, colour), q.Label)
	}
	fmt.Fprintln(b, "</svg>")
	return b.Flush()
}

// place finds the nearest free box for a label, to the right or left of its point.
func place(at image.Point, length int, taken []image.Rectangle) image.Rectangle {
	const gap = 2 * radius
	right := image.Rect(gap, -line/2, gap+length, line-line/2).Add(at)
	for shift := 0; shift < frame.Dy(); shift += line / 3 {
		for _, dy := range []int{-shift, shift} {
			for _, dx := range []int{0, -length - 2*gap} {
				box := right.Add(image.Pt(dx, dy))
				free := box.In(frame)
				for _, other := range taken {
					free = free && !box.Overlaps(other)
				}
				if free {
					return box
				}
			}
		}
	}
	return right
}

// escape also replaces the characters that XML forbids.
func escape(s string) string {
	return html.EscapeString(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s))
}
