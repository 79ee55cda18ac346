package command

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ixstore/ixstore/builder/corpus"
)

// OpenInputs reads nothing yet. Options that are wrong with no input at all are
// wrong usage.
func (a *App) OpenInputs(inputs []string, opts corpus.Options) (*corpus.Reader, error) {
	if _, err := corpus.Open(nil, opts); err != nil {
		return nil, UsageError{err}
	}
	opts.Memory, opts.Warn = cmp.Or(opts.Memory, a.Memory), a.Warn
	return corpus.Open(inputs, opts)
}

// SayLeftOut tells what the reader has passed over, if anything.
func (a *App) SayLeftOut(s corpus.Summary) {
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(s.Skipped)) {
		reasons = append(reasons, reason+" ("+humanize.Comma(s.Skipped[reason])+")")
	}
	if len(reasons) > 0 {
		a.Say("left out: %s", strings.Join(reasons, ", "))
	}
}
