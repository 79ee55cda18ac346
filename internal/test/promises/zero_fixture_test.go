package promises

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/classic"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/rankselect"
	"github.com/ixstore/ixstore/store"
)

// The one document of a fixture's store, and a pattern and a motif that occur in it.
const (
	soundName    = "doc"
	soundText    = "ACGTGGGGAAACCCCACGTTGCA"
	soundPattern = "ACGT"
	soundMotif   = "(stem:=N{3,4}) (loop:=AAA) ^stem"
)

var (
	background   = context.Background()
	storeOptions = store.Options{Create: true, Memory: 64 << 20}
)

// A fixture makes the sound values of one case. Its methods panic if they fail, for they
// run under watch, and not on the test's goroutine.
type fixture struct {
	template string // a store to copy, which is faster than building one
	dir      string
	opened   []io.Closer
}

func panicOn(err error) {
	if err != nil {
		panic(err)
	}
}

func orPanic[T any](value T, err error) T {
	panicOn(err)
	return value
}

// closeLater leaves it to the fixture to close value.
func closeLater[T io.Closer](f *fixture, value T) T {
	f.opened = append(f.opened, value)
	return value
}

func (f *fixture) close() {
	for _, closer := range slices.Backward(f.opened) {
		_ = closer.Close()
	}
}

func writeTemplate(t *testing.T) string {
	dir := t.TempDir()
	s := orPanic(store.Open(dir, storeOptions))
	w := orPanic(builder.NewWriter(t.Context(), s, builder.Options{Alphabet: codec.DNA}))
	panicOn(w.Add(t.Context(), builder.Document{Name: soundName, Text: textReader(nil)}))
	panicOn(w.Commit(t.Context()))
	panicOn(w.Close())
	panicOn(s.Close())
	return dir
}

func textReader(*fixture) io.Reader { return bytes.NewReader([]byte(soundText)) }

func (f *fixture) emptyDirectory() string { return orPanic(os.MkdirTemp(f.dir, "")) }

func (f *fixture) file(name, text string) string {
	path := filepath.Join(f.emptyDirectory(), name)
	panicOn(os.WriteFile(path, []byte(text), 0o666))
	return path
}

func (f *fixture) fasta() string { return f.file("in.fa", ">"+soundName+"\n"+soundText+"\n") }

func (f *fixture) store() *store.Store {
	dir := f.emptyDirectory()
	panicOn(os.CopyFS(dir, os.DirFS(f.template)))
	return closeLater(f, orPanic(store.Open(dir, store.Options{Memory: storeOptions.Memory})))
}

func (f *fixture) emptyStore() *store.Store {
	return closeLater(f, orPanic(store.Open("", store.Options{InMemory: true})))
}

func (f *fixture) emptySearcher() *query.Searcher {
	return closeLater(f, orPanic(query.NewSearcher(f.emptyStore(), query.Options{})))
}

func (f *fixture) searcher() *query.Searcher {
	return closeLater(f, orPanic(query.NewSearcher(f.store(), query.Options{})))
}

func (*fixture) motif() *motif.Motif { return orPanic(motif.Parse(soundMotif, motif.Options{})) }

func (*fixture) patterns() [][]byte { return [][]byte{[]byte(soundPattern)} }

func (*fixture) index() *classic.Index {
	return orPanic(classic.Wavelet.Build(background, []byte(soundText)))
}

// The values below describe one segment of four rows, with one piece.

var soundLayout = codec.Layout{
	Settings: codec.Settings{Alphabet: codec.DNA, SampleRate: 4, PageBits: 6},
	Segment:  codec.Segment{ID: 1, Dead: 2, Rows: 4, Pieces: 1, MetadataBytes: 2},
}

func (*fixture) header() codec.Header {
	return codec.Header{Letters: []byte("ACGT"), Counts: []uint64{1, 1, 1, 1, 0}}
}

func (*fixture) symbols() []uint16 { return []uint16{3, 0, 1, 2} }

func (*fixture) countsBefore() []uint64 { return make([]uint64, 5) }

func (f *fixture) form() rankselect.Form {
	form, _, err := rankselect.Shape(f.symbols(), f.countsBefore())
	return orPanic(form, err)
}

func (f *fixture) page() *rankselect.Page {
	page, _, err := rankselect.NewPage(f.form())
	return orPanic(page, err)
}

func (f *fixture) pages() rankselect.Pages {
	pages := rankselect.Pages{Slots: make([]atomic.Pointer[rankselect.Page], 1), Bits: 6}
	pages.Slots[0].Store(f.page())
	return pages
}

func (*fixture) marks() []atomic.Pointer[[]uint64] {
	marks := make([]atomic.Pointer[[]uint64], 1)
	marks[0].Store(&[]uint64{1})
	return marks
}

func (*fixture) pieces() codec.Pieces { return codec.Pieces{{Name: soundName, Len: 3}} }

func (*fixture) names() codec.Names { return codec.Names{{Hash: codec.HashName(soundName)}} }

func (*fixture) encodedSamples() []byte { return soundLayout.EncodeSamples([]uint16{1}, []uint64{0}) }

func (*fixture) encodedText() []byte { return orPanic(soundLayout.EncodeText([]byte("acg\x00"))) }

// anchorLayout is soundLayout in a store without text, for only that has anchors.
func anchorLayout() codec.Layout {
	layout := soundLayout
	layout.NoText = true
	return layout
}

func (*fixture) anchors() *codec.Anchors {
	encoded := anchorLayout().EncodeAnchors([]codec.Anchor{{Row: 1}})
	return orPanic(anchorLayout().DecodeAnchors(encoded, 0))
}
