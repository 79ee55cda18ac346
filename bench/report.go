package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/pbnjay/memory"
)

// A result is a row with its figures. An error is a failed run or a
// disagreement; a missed target is no error.
type result struct {
	row
	oursTook, peerTook timing
	ratio              float64
	notes              []string
	err                error
}

func judge(ctx context.Context, r row, ours, peer timing) result {
	if err := cmp.Or(ours.err, peer.err); err != nil {
		return result{row: r, err: err}
	}
	if r.mostPeakShare > 0 {
		r.mostPeak = int64(r.mostPeakShare * float64(peer.PeakBytes))
	}
	res := result{row: r, oursTook: ours, peerTook: peer, ratio: peer.median() / ours.median()}
	if r.perSymbol {
		ourSymbols, ourErr := symbolsIn(r.ours.out)
		peerSymbols, peerErr := symbolsIn(r.peer.out)
		if err := cmp.Or(ourErr, peerErr); err != nil {
			return result{row: r, err: err}
		}
		res.ratio *= ourSymbols / peerSymbols
	}
	if r.target.atMost {
		res.ratio = 1 / res.ratio
	}
	var agreed, remark, reused string
	if r.agree != nil {
		agreed, res.err = r.agree(ctx, r.ours.out, r.peer.out)
	}
	if r.remark != nil {
		remark = r.remark(ours.median(), peer.median())
	}
	if r.mostPeak > 0 {
		remark = fmt.Sprintf("peak %s, of at most %s", mebibytes(ours.PeakBytes), mebibytes(r.mostPeak))
	}
	if peer.reused {
		reused = "**peer reused** from " + peer.When.Format("2006-01-02 15:04")
	}
	notes := []string{agreed, remark, ours.budgetNote(), peer.budgetNote(), ours.Note, reused}
	res.notes = slices.DeleteFunc(notes, func(s string) bool { return s == "" })
	return res
}

func (r result) verdict() string {
	switch {
	case r.skipped != "":
		return "skipped"
	case r.err != nil:
		return "**FAILED**"
	case r.oursTook.overBudget() || r.peerTook.overBudget(), r.mostPeak > 0 && r.oursTook.PeakBytes > r.mostPeak:
		return "**no**"
	case r.target.bound == 0 && r.oursTook.budget > 0:
		return "yes"
	case r.target.bound == 0:
		return ""
	case r.target.atMost && r.ratio <= r.target.bound, !r.target.atMost && r.ratio >= r.target.bound:
		return "yes"
	default:
		return "**no**"
	}
}

func (t target) String() string {
	switch {
	case t.bound == 0:
		return ""
	case t.atMost:
		return fmt.Sprintf("≤ %g", t.bound)
	default:
		return fmt.Sprintf("≥ %g", t.bound)
	}
}

func comma(n int) string { return humanize.Comma(int64(n)) }

func counted(n int, noun string) string { return comma(n) + " " + english.PluralWord(n, noun, "") }

func formatSeconds(s float64) string {
	digits, prefix := humanize.ComputeSI(s)
	return fmt.Sprintf("%s %ss", threeDigits(digits), prefix)
}

func threeDigits(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%#.3g", x)
}

func (t timing) String() string {
	switch len(t.Seconds) {
	case 0:
		return ""
	case 1:
		return formatSeconds(t.Seconds[0])
	default:
		return fmt.Sprintf("%s (%.0f %%, %d)", formatSeconds(t.median()), 100*t.spread(), len(t.Seconds))
	}
}

// megabytes shows ours and the peer's, where they are known.
func megabytes(ours, peer int64) string {
	var cells []string
	for _, n := range []int64{ours, peer} {
		if n > 0 {
			cells = append(cells, threeDigits(float64(n)/1e6))
		}
	}
	return strings.Join(cells, " / ")
}

var columns = []string{"Row", "Work", "ixstore", "Peer", "Peer's time", "Ratio", "Target", "Holds", "Peak MB", "Index MB", "Notes"}

func (r result) cells() []string {
	ratio := ""
	if r.ratio > 0 {
		ratio = threeDigits(r.ratio)
	}
	return []string{
		"`" + r.name + "`",
		r.work,
		r.oursTook.String(),
		r.against,
		r.peerTook.String(),
		ratio,
		r.targets(),
		r.verdict(),
		megabytes(r.oursTook.PeakBytes, r.peerTook.PeakBytes),
		megabytes(r.oursTook.IndexBytes, r.peerTook.IndexBytes),
		cmp.Or(r.skipped, strings.Join(r.notes, "; ")),
	}
}

// targets shows the bound on the ratio and the bound on our memory, where there are any.
func (r result) targets() string {
	var bounds []string
	if r.target.bound > 0 {
		bounds = append(bounds, r.target.String())
	}
	if r.oursTook.budget > 0 {
		bounds = append(bounds, "peak ≤ "+mebibytes(r.oursTook.allowedPeak()))
	}
	return strings.Join(bounds, ", ")
}

func tableLine(cells []string) string {
	var line strings.Builder
	for _, cell := range cells {
		line.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
	}
	return line.String() + "|"
}

// summary is the row as it is shown while others still run.
func (r result) summary() string {
	if r.err != nil {
		return fmt.Sprintf("%s\n%v", tableLine(r.cells()), r.err)
	}
	return tableLine(r.cells())
}

func writeReport(w io.Writer, scale float64, took time.Duration, results []result) {
	fmt.Fprintf(w, "%s, %d cores, %s of memory, %s. The run took %v.\n\n",
		processor(), runtime.NumCPU(), humanize.IBytes(memory.TotalMemory()), runtime.Version(), took.Round(time.Second))
	if scale < 1 {
		fmt.Fprintf(w, "**Every text is cut to %g of its size.** The targets are for the full texts.\n\n", scale)
	}
	fmt.Fprint(w, "A time is a median, followed by the range of the runs as a share of it, and their number. A ratio is how many\n",
		"times as fast ixstore is; with a target of ≤ it is how many times as slow, or bytes a symbol. Peak memory and\n",
		"index size are ixstore's / the peer's.\n\n")
	fmt.Fprintf(w, "%s\n%s|\n", tableLine(columns), strings.Repeat("|---", len(columns)))
	for _, r := range results {
		fmt.Fprintln(w, tableLine(r.cells()))
	}
	for _, r := range results {
		if r.err != nil {
			fmt.Fprintf(w, "\n`%s` failed:\n\n    %s\n", r.name, strings.ReplaceAll(r.err.Error(), "\n", "\n    "))
		}
	}
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // the architecture will do without it
	for line := range strings.Lines(string(info)) {
		key, value, _ := strings.Cut(line, ":")
		if strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return runtime.GOARCH
}
