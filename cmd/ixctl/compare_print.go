package main

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/plot"
	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/internal/command/rows"
)

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (r result) label() string {
	if r.number == 0 {
		return r.title
	}
	return fmt.Sprintf("%d %s", r.number, r.title)
}

func (c *compareCommand) perBase(r result) float64 { return float64(r.bytes) / float64(c.symbols) }

// print leaves a failed write to the final flush, so that it cannot hide a disagreement.
func (c *compareCommand) print() {
	if c.Output != "tsv" && c.Output != "jsonl" {
		c.printTable()
		return
	}
	for _, r := range c.results {
		for i, m := range r.searches {
			c.Out.String("index", r.name)
			c.Out.Int("bytes", r.bytes)
			c.Out.Float("build_ms", milliseconds(r.build), 3)
			c.Out.String("motif", c.names[i])
			c.Out.Int("hits", m.hits)
			c.Out.Float("search_ms", milliseconds(m.time), 3)
			_ = c.Out.End()
		}
	}
}

// printTable follows table 8.1 of the thesis.
func (c *compareCommand) printTable() {
	table := [][]string{{"index", "size", "bytes/base", "build"}, {"", "", "", ""}}
	for i, name := range c.names {
		table[0] = append(table[0], string(rows.AppendEscaped(nil, name)))
		table[1] = append(table[1], command.Quantity(c.results[0].searches[i].hits, "hit"))
	}
	for _, r := range c.results {
		row := []string{r.label(), command.Size(r.bytes), fmt.Sprintf("%.2f", c.perBase(r)), fmt.Sprintf("%.2f s", r.build.Seconds())}
		if r.number == 0 {
			row[0] = "  " + row[0]
		}
		for _, m := range r.searches {
			row = append(row, fmt.Sprintf("%.1f ms", milliseconds(m.time)))
		}
		table = append(table, row)
	}
	widths := make([]int, len(table[0]))
	for _, row := range table {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range table {
		var line strings.Builder
		fmt.Fprintf(&line, "%-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			fmt.Fprintf(&line, "  %*s", widths[i+1], cell)
		}
		fmt.Fprintln(c.Out, line.String())
	}
}

func (c *compareCommand) plot() plot.Plot {
	p := plot.Plot{
		Title:  "Space against time, on " + command.Quantity(c.symbols, "base"),
		XLabel: "size, in bytes a base",
		YLabel: "search time for " + command.Quantity(len(c.motifs), "motif") + ", in ms",
	}
	for _, r := range c.results {
		var total time.Duration
		for _, m := range r.searches {
			total += m.time
		}
		// A coarse clock may show no time at all, which has no logarithm.
		p.Points = append(p.Points, plot.Point{Label: r.label(), X: c.perBase(r), Y: milliseconds(max(total, time.Microsecond)), Marked: r.stored})
	}
	return p
}
