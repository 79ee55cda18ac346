package builder

import (
	"cmp"
	"fmt"

	"github.com/ixstore/ixstore/codec"
)

// acceptSettings makes sure that segments with the given settings can join the store.
func (w *Writer) acceptSettings(theirs codec.Settings) error {
	if theirs == (codec.Settings{}) {
		return nil // That store has had no document.
	}
	if w.opts.DeferIndex && theirs.NoText {
		return fmt.Errorf("%w: it has no text, which a writer that defers its index needs", ErrSettings)
	}
	ours := w.catalog.Settings
	if w.settingsAreOpen() {
		_, conflict := w.opts.settings(theirs, 0)
		if conflict == nil {
			w.useSettings(theirs)
			w.changed = true
			return nil
		}
		// Name a setting that the options ask for, and not a default.
		ours = theirs
		ours.Alphabet = cmp.Or(w.opts.Alphabet, theirs.Alphabet)
		ours.SampleRate = cmp.Or(uint32(w.opts.SampleRate), theirs.SampleRate)
		ours.NoText = w.opts.NoText || theirs.NoText
		ours.OneWay = w.opts.OneWay || theirs.OneWay
	}
	ourWords := describeSettings(ours)
	for i, theirWords := range describeSettings(theirs) {
		if theirWords != ourWords[i] {
			return fmt.Errorf("%w: it has %s, and %s has %s", ErrSettings, theirWords, w.store.Path(), ourWords[i])
		}
	}
	return nil
}

// settingsAreOpen reports whether nothing depends on the store's settings yet.
func (w *Writer) settingsAreOpen() bool {
	committed := w.txn.Catalog().Settings != codec.Settings{}
	return !committed && w.catalog.NextDoc == 0 && w.buffer.Chunk.Len() == 0
}

// describeSettings returns words for each setting.
func describeSettings(s codec.Settings) []string {
	text := "its text"
	if s.NoText {
		text = "no text"
	}
	directions := "both directions"
	if s.OneWay {
		directions = "one direction"
	}
	return []string{
		"the alphabet " + s.Alphabet.String(),
		fmt.Sprint("sample rate ", s.SampleRate),
		text,
		directions,
		fmt.Sprintf("pages of %d rows", s.PageRows()),
	}
}
