package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
)

// mutationGap is the mean distance between the substitutions in a copy of the text.
const mutationGap = 100

// A point says where a row of counts belongs in the plot.
type point struct {
	bases, patterns int
	ours, peer      string // the series of each side
}

const (
	seriesSdsl    = "sdsl-lite"
	seriesSingle  = "ixstore, one at a time"
	seriesBatched = "ixstore, batched"
)

// plotRows count in texts from a hundredth of DNA-183 to ten times it. Past its
// own size, our two ways to count check each other, and sdsl-lite is left out.
func (b *bench) plotRows() []group {
	var groups []group
	for _, times := range []float64{0.01, 0.1, 1, 3, 10} {
		size := int(times * float64(b.scaled(dna183Bases)))
		t := b.dna183()
		if times != 1 {
			t = b.resized(t, times, size)
		}
		in := b.substrings(t, 250_000, dnaPattern)
		g := b.countRows("plot", t, in, 0, 0)
		g[0].point, g[1].point = &point{size, in.n, seriesSingle, seriesSdsl}, &point{size, in.n, seriesBatched, seriesSdsl}
		if times > 1 {
			g[1].peer, g[1].against, g[1].point.peer = g[0].ours, "our one at a time", seriesSingle
			g = g[1:]
		}
		for i := range g {
			g[i].name, g[i].optional = "plot", true
		}
		groups = append(groups, g)
	}
	return groups
}

// resized cuts a text to size, or adds seeded, mutated copies of it.
func (b *bench) resized(t text, times float64, size int) text {
	r := t
	r.name, r.title = fmt.Sprintf("%s-x%g", t.name, times), fmt.Sprintf("%g × %s", times, t.title)
	r.file = b.input(r.name+".txt", []*step{t.file}, func(ctx context.Context, w *bufio.Writer) error {
		records, err := t.records(ctx)
		if err != nil {
			return err
		}
		return writeCopies(w, records[0].letters, size)
	})
	return r
}

func writeCopies(w io.Writer, original []byte, size int) error {
	s, letters := newSampler(nil, true), slices.Clone(original)
	for ; size > 0; size -= len(letters) {
		if _, err := w.Write(letters[:min(size, len(letters))]); err != nil {
			return err
		}
		copy(letters, original)
		for at := s.IntN(mutationGap); at < len(letters); at += 1 + s.IntN(2*mutationGap-1) {
			letters[at] = s.otherBase(letters[at])
		}
	}
	return nil
}

// A dot is nanoseconds a pattern at one size of text.
type dot struct{ bases, nanoseconds float64 }

func (b *bench) savePlot(results []result) error {
	series := map[string][]dot{}
	for _, r := range results {
		if p := r.point; p != nil && r.err == nil {
			for name, took := range map[string]timing{p.ours: r.oursTook, p.peer: r.peerTook} {
				series[name] = slices.Compact(append(series[name], dot{float64(p.bases), took.median() * 1e9 / float64(p.patterns)}))
			}
		}
	}
	if len(series) == 0 {
		return nil
	}
	path := b.path("", "count-time.svg")
	log.Printf("making %s", path)
	return writeFile(path, func(w *bufio.Writer) error {
		drawPlot(w, series)
		return nil
	})
}

// An axis is logarithmic, from one power of ten to another.
type axis struct{ low, high, from, to float64 }

func (a *axis) include(v float64) {
	a.low, a.high = min(a.low, math.Floor(math.Log10(v))), max(a.high, math.Floor(math.Log10(v))+1)
}

func (a axis) at(v float64) float64 {
	return a.from + (a.to-a.from)*(math.Log10(v)-a.low)/(a.high-a.low)
}

func drawPlot(w io.Writer, series map[string][]dot) {
	x, y := axis{math.Inf(1), math.Inf(-1), 80, 710}, axis{math.Inf(1), math.Inf(-1), 370, 75}
	for _, dots := range series {
		for _, d := range dots {
			x.include(d.bases)
			y.include(d.nanoseconds)
		}
	}
	label := func(x, y float64, anchor, text string) {
		fmt.Fprintf(w, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`+"\n", x, y, anchor, text)
	}
	fmt.Fprintln(w, `<svg xmlns="http://www.w3.org/2000/svg" width="760" height="450" font-family="sans-serif" font-size="13">`)
	fmt.Fprintln(w, `<rect width="760" height="450" fill="white"/>`)
	label(x.from, 26, "start", `<tspan font-weight="bold">Time to count one 32-mer, with one thread</tspan>`)
	label(395, 412, "middle", "Bases in the text")
	label(395, 436, "middle", fmt.Sprintf("Texts larger than DNA-183 add copies of it, each with 1 base in %d changed at random.", mutationGap))
	for power := x.low; power <= x.high; power++ {
		v := math.Pow(10, power)
		fmt.Fprintf(w, `<path d="M%.1f %.1fV%.1f" stroke="#ddd"/>`+"\n", x.at(v), y.from, y.to)
		label(x.at(v), y.from+20, "middle", humanize.SI(v, ""))
	}
	for power := y.low; power <= y.high; power++ {
		v := math.Pow(10, power)
		fmt.Fprintf(w, `<path d="M%.1f %.1fH%.1f" stroke="#ddd"/>`+"\n", x.from, y.at(v), x.to)
		label(x.from-8, y.at(v)+4, "end", time.Duration(math.Round(v)).String())
	}
	for i, name := range []string{seriesSdsl, seriesSingle, seriesBatched} {
		colour, left, line := []string{"#777", "#d55e00", "#0072b2"}[i], x.from+float64(200*i), ""
		fmt.Fprintf(w, `<path d="M%.1f 50h22" stroke="%s" stroke-width="3"/>`+"\n", left, colour)
		label(left+28, 54, "start", name)
		for _, d := range series[name] {
			line += fmt.Sprintf("%.1f,%.1f ", x.at(d.bases), y.at(d.nanoseconds))
			fmt.Fprintf(w, `<circle cx="%.1f" cy="%.1f" r="4" fill="%s"/>`+"\n", x.at(d.bases), y.at(d.nanoseconds), colour)
		}
		fmt.Fprintf(w, `<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`+"\n", line, colour)
	}
	fmt.Fprintln(w, "</svg>")
}
