package main

import (
	"fmt"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/ixstore/ixstore/internal/command"
)

// progress shows bars on standard error. Where that is no terminal it is nil,
// and does nothing.
type progress struct {
	app  *app
	view *mpb.Progress
	bars []*mpb.Bar
}

func (a *app) showProgress() *progress {
	if !command.IsTerminal(os.Stderr) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	p := &progress{app: a, view: mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(30))}
	a.Redirect(p.view) // which prints messages above the bars
	return p
}

func (p *progress) add(title string, style mpb.BarFillerBuilder, amount decor.DecorFunc) *mpb.Bar {
	bar := p.view.New(0, style,
		mpb.PrependDecorators(decor.Name(title, decor.WCSyncWidthR)),
		mpb.AppendDecorators(decor.Any(amount), decor.Elapsed(decor.ET_STYLE_GO, decor.WC{C: decor.DextraSpace})))
	p.bars = append(p.bars, bar)
	return bar
}

// bar returns a function that moves a new bar.
func (p *progress) bar(title string, amount func(done, total int64) string) func(done, total int64) {
	if p == nil {
		return nil
	}
	bar := p.add(title, mpb.BarStyle(), func(s decor.Statistics) string { return amount(s.Current, s.Total) })
	return func(done, total int64) {
		bar.SetTotal(total, false)
		bar.SetCurrent(done)
	}
}

// counter returns a function that adds to a new count of work with no known end.
func (p *progress) counter(title string, unit func(int64) string) func(more int64) {
	if p == nil {
		return nil
	}
	return p.add(title, mpb.SpinnerStyle().PositionLeft(), func(s decor.Statistics) string { return unit(s.Current) }).IncrInt64
}

// countdown returns a function that adds to a new bar, which shows the time left.
func (p *progress) countdown(title string, total int64) func(more int64) {
	start := time.Now()
	move := p.bar(title, func(done, total int64) string { return percent(done, total) + timeLeft(time.Since(start), done, total) })
	if move == nil {
		return nil
	}
	var done int64
	return func(more int64) {
		done += more
		move(done, total)
	}
}

// timeLeft is empty until a hundredth of the work shows its pace.
func timeLeft(spent time.Duration, done, total int64) string {
	if done <= total/100 || done >= total {
		return ""
	}
	left := time.Duration(float64(spent) * float64(total-done) / float64(done))
	return fmt.Sprintf(", about %v left, after", left.Round(time.Second))
}

func percent(done, total int64) string { return fmt.Sprintf("%d%%", 100*done/max(total, 1)) }

func symbols(n int64) string { return humanize.Comma(n) + " symbols" }

// stop clears the bars.
func (p *progress) stop() {
	if p == nil {
		return
	}
	p.app.Redirect(os.Stderr)
	for _, bar := range p.bars {
		bar.Abort(true)
	}
	p.view.Wait()
}
