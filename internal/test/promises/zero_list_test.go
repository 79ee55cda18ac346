package promises

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/mirror"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/classic"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/query/scan"
	"github.com/ixstore/ixstore/rankselect"
	"github.com/ixstore/ixstore/server"
	"github.com/ixstore/ixstore/store"
)

// functions has every public function.
var functions = []call{
	function(builder.NewWriter),
	function(builder.ParseRepeated),
	function(builder.Verify),
	function(classic.Kinds),
	function(classic.NewAffixArray),
	function(classic.NewEnhancedSuffixArray),
	function(classic.NewManberMyers),
	function(classic.NewPsiSearch),
	function(classic.ParseKind),
	function(codec.DecodeCatalog),
	function(codec.EncodeBlock),
	function(codec.EncodeCatalog),
	function(codec.EncodeDead),
	function(codec.EncodeDirectory),
	function(codec.EncodeHeader),
	function(codec.EncodeNames),
	function(codec.HashName),
	function(codec.NamePage),
	function(codec.NewHeader),
	function(codec.ParseAlphabet),
	function(corpus.BEDRows),
	function(corpus.Features),
	function(corpus.FormatNames),
	function(corpus.Names),
	function(corpus.Open),
	function(corpus.ParseFormat),
	function(corpus.Patterns),
	function(corpus.Regions),
	function(mirror.Sync),
	function(motif.Names),
	function(motif.Parse),
	function(motif.WriteSVG),
	function(query.NewMotifScanner),
	function(query.NewScanner),
	function(query.NewSearcher),
	function(query.ParseStrand),
	function(query.ParseVia),
	function(query.ReverseComplement),
	function(rankselect.NewBits),
	function(rankselect.NewPage),
	function(rankselect.Prefetch),
	function(rankselect.Shape),
	function(rankselect.ShapeRuns),
	function(scan.Algorithms),
	function(scan.Compile),
	function(scan.ParseAlgorithm),
	function(server.New),
	function(store.NewBudget),
	function(store.Open),
}

// soundValues has one value of every public type with methods, all of which are then
// called, and of every type of argument. A struct that is only an argument may be left
// out if its zero value is sound.
var soundValues = []maker{
	fixed(background),
	fixed(true),
	fixed(1),
	fixed(int64(1)),
	fixed(uint64(0)), // the first page
	fixed(uint16(1)),
	fixed(byte('A')),
	fixed(soundName),
	fixed(io.Discard),
	made(textReader),
	made((*fixture).patterns),
	made((*fixture).symbols),
	made((*fixture).countsBefore),
	made(func(*fixture) []byte { return []byte(soundPattern) }),
	made(func(*fixture) *roaring64.Bitmap { return roaring64.BitmapOf(0) }),

	made((*fixture).store),
	fixed(storeOptions),
	fixed(store.CacheStats{Lookups: 2, Reads: 1}),

	made(func(f *fixture) *builder.Writer {
		return closeLater(f, orPanic(builder.NewWriter(background, f.store(), builder.Options{})))
	}),
	fixed(builder.ExistsError{Name: "a#2", Given: "a"}),
	made(func(f *fixture) builder.Document { return builder.Document{Name: "new", Text: textReader(f)} }),

	made(func(f *fixture) *corpus.Reader {
		return closeLater(f, orPanic(corpus.Open([]string{f.fasta()}, corpus.Options{})))
	}),
	made(func(*fixture) corpus.Options { return corpus.Options{Stdin: strings.NewReader("")} }),
	fixed(corpus.FASTA),
	fixed(corpus.RecordError{Source: "in.fa", Line: 1, Err: io.ErrUnexpectedEOF}),

	made((*fixture).searcher),
	made(func(f *fixture) *query.Snapshot { return closeLater(f, orPanic(f.searcher().Snapshot())) }),
	made(func(f *fixture) query.Cursor {
		root := orPanic(f.searcher().Cursor())
		return orPanic(root.Extend(query.Left, 'A'))
	}),
	made(func(f *fixture) *query.Scanner {
		return orPanic(query.NewScanner(codec.DNA, f.patterns(), query.Match{}))
	}),
	fixed([]query.PrimerPair{{Forward: []byte(soundPattern), Reverse: []byte(soundPattern)}}),
	fixed(query.Ranges{}.With(0, 1)),
	fixed(query.Both),
	fixed(query.Right),
	fixed(query.ViaIndex),
	fixed(query.Hit{Document: soundName, End: int64(len(soundPattern))}),
	fixed(query.MaximalOptions{MinLen: 2, MaxHits: 1}),
	fixed(query.PatternError{Err: io.ErrUnexpectedEOF}),

	made(func(f *fixture) *server.Handler {
		return closeLater(f, orPanic(server.New(f.store(), server.Options{})))
	}),
	made(func(*fixture) http.ResponseWriter { return httptest.NewRecorder() }),
	made(func(*fixture) *http.Request { return httptest.NewRequest("GET", "http://localhost/api/ls", nil) }),

	made((*fixture).motif),
	made(func(f *fixture) []*motif.Motif { return []*motif.Motif{f.motif()} }),
	fixed([]motif.Drawing{{Label: soundName, Sequence: "GGGAAACCC", Structure: "(((...)))"}}),
	fixed(motif.SyntaxError{Expr: "(", Column: 2, Reason: "it stops too soon"}),

	made(func(f *fixture) *scan.Matcher { return orPanic(scan.Compile(f.patterns(), scan.Auto)) }),
	fixed(scan.KMP),

	made((*fixture).index),
	made(func(f *fixture) classic.Cursor { return f.index().Cursor().Extend(classic.Left, 'A') }),
	made(func(f *fixture) *classic.AffixArray {
		return orPanic(classic.NewAffixArray(background, f.patterns()...))
	}),
	made(func(f *fixture) *classic.EnhancedSuffixArray {
		return orPanic(classic.NewEnhancedSuffixArray(background, f.patterns()...))
	}),
	made(func(f *fixture) *classic.ManberMyers {
		return orPanic(classic.NewManberMyers(background, f.patterns()...))
	}),
	made(func(f *fixture) *classic.PsiSearch {
		return orPanic(classic.NewPsiSearch(background, f.patterns()...))
	}),
	fixed(classic.Right),
	fixed(classic.Wavelet),

	made((*fixture).anchors),
	made((*fixture).header),
	made((*fixture).names),
	made((*fixture).pieces),
	made(func(f *fixture) []codec.Piece { return f.pieces() }),
	made(func(f *fixture) codec.Piece { return f.pieces()[0] }),
	made(func(f *fixture) *codec.Samples { return orPanic(soundLayout.DecodeSamples(f.encodedSamples(), 0)) }),
	made(func(f *fixture) *codec.Text { return orPanic(soundLayout.DecodeText(f.encodedText(), 0)) }),
	fixed(soundLayout),
	fixed(soundLayout.Settings),
	fixed(codec.DNA),
	fixed(codec.PartAnchors),
	fixed(codec.Key{Object: 1, Part: codec.PartBWT}),
	fixed(codec.Catalog{Settings: soundLayout.Settings, NextObject: 1}),
	fixed(codec.Dead{Rows: roaring.BitmapOf(1)}),
	fixed(codec.Directory{0}),
	fixed([]codec.Anchor{{Row: 1}}),
	fixed(&[256]bool{'A': true}),

	made((*fixture).form),
	made((*fixture).marks),
	made((*fixture).page),
	made((*fixture).pages),
	made(func(*fixture) *rankselect.Bits { return rankselect.NewBits([]uint64{0b0110}, 4) }),
	made(func(*fixture) []rankselect.Character { return make([]rankselect.Character, 0, 4) }),
	made(func(*fixture) []rankselect.Search { return []rankselect.Search{{Hi: 4, Steps: 1}} }),
	made(func(*fixture) []rankselect.Walk { return []rankselect.Walk{{Row: 2}} }),
	made(func(*fixture) [][4]uint64 { return make([][4]uint64, 5) }),
	made(func(*fixture) []int32 { return make([]int32, 0, 4) }),
	fixed([]uintptr{1}),
	fixed([]string{soundPattern}),
}

// soundArguments has the arguments for which soundValues will not do. Each goes to the
// next parameter of its type. The first may be the receiver.
var soundArguments = map[string][]maker{
	"store.Open":         {made((*fixture).emptyDirectory)},
	"store.Store.Backup": {made((*fixture).emptyDirectory)},

	"builder.ParseRepeated": {fixed("last")},
	"builder.Writer.Import": {fixed("prefix/")},

	"builder/corpus.Open":        {made(func(f *fixture) []string { return []string{f.fasta()} })},
	"builder/corpus.ParseFormat": {fixed("fasta")},
	"builder/corpus.Patterns":    {made((*fixture).fasta)},
	"builder/corpus.Names":       {made((*fixture).fasta)},
	"builder/corpus.BEDRows":     {made(func(f *fixture) string { return f.file("in.bed", soundName+"\t0\t4\n") })},
	"builder/corpus.Features":    {made(func(f *fixture) string { return f.file("in.bed", soundName+"\t0\t4\n") })},
	"builder/corpus.Regions":     {made(func(f *fixture) string { return f.file("in.bed", soundName+"\t0\t4\n") })},

	"mirror.Sync": {made((*fixture).emptyStore), made((*fixture).emptyDirectory)},

	"query.Searcher.Grep":       {made((*fixture).emptySearcher)},
	"query.Searcher.CountLines": {made((*fixture).emptySearcher)},
	"query.Snapshot.Grep":       {made(func(f *fixture) *query.Snapshot { return closeLater(f, orPanic(f.emptySearcher().Snapshot())) })},
	"query.Snapshot.CountLines": {made(func(f *fixture) *query.Snapshot { return closeLater(f, orPanic(f.emptySearcher().Snapshot())) })},
	"query.ParseStrand":         {fixed("both")},
	"query.ParseVia":            {fixed("index")},
	"query.Searcher.Extract":    {fixed(int64(1)), fixed(int64(3))},
	"query.Snapshot.Extract":    {fixed(int64(1)), fixed(int64(3))},
	"query.Snapshot.Reader":     {fixed(int64(1)), fixed(int64(3))},
	"query.Searcher.Reader":     {fixed(int64(1)), fixed(int64(3))},

	"query/classic.ParseKind":   {fixed("wavelet")},
	"query/motif.Parse":         {fixed(soundMotif)},
	"query/scan.ParseAlgorithm": {fixed("kmp")},

	"codec.ParseAlphabet":    {fixed("dna")},
	"codec.Anchors.At":       {fixed(0)},
	"codec.Samples.Position": {fixed(0)},
	"codec.Text.Append":      {fixed(1), fixed(3)},
	"codec.DecodeCatalog":    {fixed(orPanic(codec.EncodeCatalog(codec.Catalog{})))},
	"codec.Layout.DecodeBWT": {
		made(func(f *fixture) []byte { return orPanic(soundLayout.EncodeBWT(f.symbols(), f.countsBefore())) }),
		made(func(f *fixture) []uint64 { return f.header().CArray() }),
	},
	"codec.Layout.DecodeAnchors":   {fixed([]byte{})}, // a store with text has none
	"codec.Layout.DecodeDead":      {fixed(orPanic(codec.EncodeDead(codec.Dead{Rows: roaring.BitmapOf(1)})))},
	"codec.Layout.DecodeDirectory": {fixed([]byte{})}, // a table of one page has none
	"codec.Layout.DecodeHeader":    {made(func(f *fixture) []byte { return orPanic(codec.EncodeHeader(f.header())) })},
	"codec.Layout.DecodeMetadata":  {fixed(orPanic(codec.EncodeBlock([]byte("{}"))))},
	"codec.Layout.DecodeNames":     {made(func(f *fixture) []byte { return codec.EncodeNames(f.names()) })},
	"codec.Layout.DecodePieces":    {made(func(f *fixture) []byte { return orPanic(soundLayout.EncodePieces(f.pieces())) })},
	"codec.Layout.DecodeSamples":   {made((*fixture).encodedSamples)},
	"codec.Layout.DecodeText":      {made((*fixture).encodedText)},

	"rankselect.Page.Bounds":     {fixed(1), fixed(3)},
	"rankselect.Page.Characters": {fixed(1), fixed(3)},
	"rankselect.Pages.Access":    {made(func(*fixture) []uint64 { return []uint64{0, 1, 2, 3} })},
	"rankselect.Pages.Occ":       {made(func(*fixture) []uint64 { return []uint64{0, 1, 2, 3} })},
}
