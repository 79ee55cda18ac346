package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"log"
	"math"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
)

// A chart plots time, or the size of the stores, against some size. Both axes are logarithmic.
type chart struct {
	file, title, xLabel, footnote string
	series                        []string
	// base is the ratio between the marks of the x axis, and mark words one.
	base float64
	mark func(x float64) string
	// sizesOf, if set, makes this the chart of the stores that another chart's rows read.
	sizesOf *chart
}

var (
	countChart = chart{
		file:     "count-time.svg",
		title:    "Time to count one 32-mer, with one thread",
		xLabel:   "Bases in the text",
		footnote: fmt.Sprintf("Texts larger than DNA-183 add copies of it, each with 1 base in %d changed at random.", mutationGap),
		series:   []string{seriesSdsl, seriesSingle, seriesBatched},
		base:     10,
		mark:     func(x float64) string { return humanize.SI(x, "") },
	}
	mutationChart = chart{
		file:     "mutation-time.svg",
		title:    "Time to count 1 million 32-mers in 100 genomes, with two threads",
		xLabel:   "Share of its bases that each genome draws again",
		footnote: "The leftmost points are identical copies, and the rightmost are unrelated genomes.",
		series:   []string{secondRelease, "ixstore"},
		base:     10,
		mark:     func(x float64) string { return fmt.Sprintf("%.1g", x) },
	}
	mutationSizeChart = func() chart {
		c := mutationChart
		c.file, c.title, c.sizesOf = "mutation-size.svg", "Size of a store of 100 genomes of 500,000 bases", &mutationChart
		return c
	}()
	budgetChart = chart{
		file:     "budget-time.svg",
		title:    "Time of a whole command on chrX, with two threads",
		xLabel:   "Memory budget",
		footnote: "At 128 MiB all pages are resident.",
		series:   []string{"Map 15,000 reads", "Count 2 million 32-mers"},
		base:     2,
		mark:     func(x float64) string { return mebibytes(int64(x)) },
	}
)

// A point says where a row belongs in a chart.
type point struct {
	chart *chart
	x     float64
	per   int // if set, the time is divided by it
	// The series of each side. The peer may have none.
	ours, peer string
}

// A dot is the nanoseconds or bytes at one place of the x axis.
type dot struct{ x, y float64 }

// saveCharts draws each chart that has results.
func (b *bench) saveCharts(results []result) error {
	for _, c := range []*chart{&countChart, &budgetChart, &mutationChart, &mutationSizeChart} {
		series := c.collect(results)
		if len(series) == 0 {
			continue
		}
		path := b.path("", c.file)
		log.Printf("making %s", path)
		err := writeFile(path, func(w *bufio.Writer) error {
			c.draw(w, series)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *chart) collect(results []result) map[string][]dot {
	series := map[string][]dot{}
	for _, r := range results {
		p := r.point
		if p == nil || p.chart != cmp.Or(c.sizesOf, c) || r.err != nil {
			continue
		}
		for name, took := range map[string]timing{p.ours: r.oursTook, p.peer: r.peerTook} {
			if c.sizesOf != nil {
				series[name] = append(series[name], dot{p.x, float64(took.IndexBytes)})
			} else if name != "" {
				series[name] = slices.Compact(append(series[name], dot{p.x, took.median() * 1e9 / float64(max(p.per, 1))}))
			}
		}
	}
	return series
}

// An axis goes from one power of its base to another, between two places in the picture.
type axis struct{ base, low, high, from, to float64 }

func newAxis(base, from, to float64) axis {
	return axis{base: base, low: math.Inf(1), high: math.Inf(-1), from: from, to: to}
}

func (a axis) log(v float64) float64 { return math.Log2(v) / math.Log2(a.base) }

func (a *axis) include(v float64) {
	a.low = min(a.low, math.Floor(a.log(v)))
	a.high = max(a.high, math.Ceil(a.log(v)), a.low+1)
}

func (a axis) at(v float64) float64 { return a.from + (a.to-a.from)*(a.log(v)-a.low)/(a.high-a.low) }

func (c *chart) draw(w io.Writer, series map[string][]dot) {
	x := newAxis(c.base, 80, 710)
	y := newAxis(10, 370, 75)
	for _, dots := range series {
		for _, d := range dots {
			x.include(d.x)
			y.include(d.y)
		}
	}
	label := func(x, y float64, anchor, text string) {
		fmt.Fprintf(w, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`+"\n", x, y, anchor, text)
	}
	fmt.Fprintln(w, `<svg xmlns="http://www.w3.org/2000/svg" width="760" height="450" font-family="sans-serif" font-size="13">`)
	fmt.Fprintln(w, `<rect width="760" height="450" fill="white"/>`)
	label(x.from, 26, "start", `<tspan font-weight="bold">`+c.title+`</tspan>`)
	label(395, 412, "middle", c.xLabel)
	label(395, 436, "middle", c.footnote)
	for power := x.low; power <= x.high; power++ {
		v := math.Pow(x.base, power)
		fmt.Fprintf(w, `<path d="M%.1f %.1fV%.1f" stroke="#ddd"/>`+"\n", x.at(v), y.from, y.to)
		label(x.at(v), y.from+20, "middle", c.mark(v))
	}
	for power := y.low; power <= y.high; power++ {
		v := math.Pow(y.base, power)
		fmt.Fprintf(w, `<path d="M%.1f %.1fH%.1f" stroke="#ddd"/>`+"\n", x.from, y.at(v), x.to)
		mark := time.Duration(math.Round(v)).String()
		if c.sizesOf != nil {
			mark = humanize.SI(math.Round(v), "B")
		}
		label(x.from-8, y.at(v)+4, "end", mark)
	}
	// The last series are ours, and get the colours.
	colours := []string{"#777", "#d55e00", "#0072b2"}
	colours = colours[len(colours)-len(c.series):]
	for i, name := range c.series {
		left := x.from + float64(200*i)
		fmt.Fprintf(w, `<path d="M%.1f 50h22" stroke="%s" stroke-width="3"/>`+"\n", left, colours[i])
		label(left+28, 54, "start", name)
		line := ""
		for _, d := range series[name] {
			line += fmt.Sprintf("%.1f,%.1f ", x.at(d.x), y.at(d.y))
			fmt.Fprintf(w, `<circle cx="%.1f" cy="%.1f" r="4" fill="%s"/>`+"\n", x.at(d.x), y.at(d.y), colours[i])
		}
		fmt.Fprintf(w, `<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`+"\n", line, colours[i])
	}
	fmt.Fprintln(w, "</svg>")
}
