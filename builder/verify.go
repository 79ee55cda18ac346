package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// VerifyOptions configure [Verify]. The zero value works.
type VerifyOptions struct {
	// Deep also walks through the whole index, and checks both BWTs, the samples
	// and the dead rows against the text. In a store without text it checks
	// them against each other and the documents' lengths.
	Deep bool
	// Threads limits the goroutines at work, to GOMAXPROCS by default.
	Threads int
	// Progress, if set, is told how much of the work is done, one call at a time.
	Progress func(done, total int64)
}

// A Report is what [Verify] found.
type Report struct {
	Segments  int
	Pages     int64
	Documents int64
	// Damage has the first fault of each damaged part, in the order of segments.
	Damage []Damage
}

// A Damage is a fault in one part of a segment.
type Damage struct {
	// Segment is 0 if the catalog cannot be read.
	Segment codec.ObjectID
	Part    codec.Part
	// Cause wraps [store.ErrCorrupt], and names the place.
	Cause error
	// Repairable says that [Writer.Repair] can rebuild the segment.
	Repairable bool
}

// Verify reads and decodes every page of the last commit, and checks that the
// pages agree with each other and with the catalog. It takes no lock, and keeps
// to the store's memory budget.
//
// If there is damage, the error wraps [store.ErrCorrupt] and the report lists all
// of it. Any other error means that the check did not finish.
func Verify(ctx context.Context, st *store.Store, opts VerifyOptions) (Report, error) {
	if err := checkArguments(ctx, st); err != nil {
		return Report{}, err
	}
	sn, err := backend.Of(st).Snapshot()
	if errors.Is(err, store.ErrCorrupt) {
		return Report{Damage: []Damage{{Part: codec.PartCatalog, Cause: err}}}, err
	} else if err != nil {
		return Report{}, err
	}
	defer func() { _ = sn.Close() }()
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	v := &verifier{VerifyOptions: opts, store: st, snapshot: sn, catalog: sn.Catalog(), chain: chain{known: true}}
	report := Report{Segments: len(v.catalog.Segments)}
	for _, s := range v.catalog.Segments {
		pages, work := v.work(s)
		report.Pages, report.Documents, v.total = report.Pages+pages, report.Documents+int64(s.Documents), v.total+work
	}
	for i := range v.catalog.Segments {
		damage, err := v.segment(ctx, i)
		if report.Damage = append(report.Damage, damage...); err != nil {
			return report, err
		}
	}
	switch n := len(report.Damage); {
	case n == 1:
		return report, report.Damage[0].Cause
	case n > 1:
		return report, fmt.Errorf("%w (the first of %d damaged parts)", report.Damage[0].Cause, n)
	}
	return report, ctx.Err()
}

// A verifier is the state of one call of Verify.
type verifier struct {
	VerifyOptions
	store    *store.Store
	snapshot backend.Snapshot
	catalog  codec.Catalog
	chain    chain
	tail     []byte // the overlap that the next live piece must start with, if known

	mu          sync.Mutex
	done, total int64
}

// walkWork is about how much longer a walk through a page takes than decoding it.
const walkWork = 64

// work returns the pages of a segment, and the units of progress in checking it.
func (v *verifier) work(s codec.Segment) (pages, work int64) {
	l := codec.Layout{Settings: v.catalog.Settings, Segment: s}
	for part := range codec.NumParts {
		pages += int64(l.Pages(part))
	}
	if v.Deep {
		work = walkWork * int64(l.Pages(codec.PartBWT)+l.Pages(codec.PartReverse)+l.Pages(codec.PartSamples))
	}
	return pages, pages + work
}

func (v *verifier) advance(work int64) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.done += work; v.Progress != nil && work > 0 {
		v.Progress(v.done, v.total)
	}
}

// An audit is the check of one segment.
type audit struct {
	*verifier
	s    *segment.Segment
	ix   *segment.Index // nil if the header is damaged
	last bool           // in the store

	mu     sync.Mutex
	damage [codec.NumParts]error
	pages  [codec.NumParts]uint64 // read so far, from the first on
	bytes  [codec.NumParts]uint64 // in those pages

	table     tableSums
	directory codec.Directory // the page that the check of the table has reached
	// lettersDiffer says that the text and the header count different letters.
	lettersDiffer bool
	// textPrint and indexPrints are the fingerprints of all pieces.
	textPrint   tally
	indexPrints [2]tally // by bidi.Side
}

// segment checks the catalog's i-th segment. It shares no page with other
// readers, for what they have in memory says nothing about the disk.
func (v *verifier) segment(ctx context.Context, i int) ([]Damage, error) {
	a := &audit{verifier: v, last: i == len(v.catalog.Segments)-1}
	set := segment.OpenPrivate(a, backend.Of(v.store).Cache(), codec.Catalog{Settings: v.catalog.Settings, Segments: v.catalog.Segments[i : i+1]})
	defer set.Close()
	a.s = set.Segments[0]
	_, work := v.work(a.s.Segment)
	end := v.done + work
	err := a.checkPages(ctx)
	if err == nil && v.Deep && !a.damaged() {
		err = a.checkWalks(ctx)
	}
	if err == nil {
		v.advance(end - v.done)
	}
	if a.damaged(codec.PartPieces, codec.PartText) || !a.table.deletionsKnown {
		v.tail = nil
	}
	repairable := !a.s.NoText && a.table.deletionsKnown && !a.damaged(codec.PartPieces, codec.PartText, codec.PartMetadata)
	var all []Damage
	for part, cause := range a.damage {
		if cause != nil {
			all = append(all, Damage{a.s.ID, codec.Part(part), cause, repairable})
		}
	}
	return all, err
}

// Read implements [backend.Reader], and measures each page the first time.
func (a *audit) Read(key codec.Key, use func([]byte) error) error {
	return a.snapshot.Read(key, func(page []byte) error {
		a.mu.Lock()
		first := key.Page == a.pages[key.Part]
		if first {
			a.pages[key.Part]++
			a.bytes[key.Part] += uint64(len(page))
		}
		a.mu.Unlock()
		if first {
			a.advance(1)
		}
		return use(page)
	})
}

// blame records err if it is damage, and otherwise returns it.
func (a *audit) blame(part codec.Part, err error) error {
	if !errors.Is(err, codec.ErrCorrupt) {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.damage[part] = cmp.Or(a.damage[part], err)
	return nil
}

// require records a fault unless an invariant holds.
func (a *audit) require(holds bool, part codec.Part, fault string) {
	if !holds {
		_ = a.blame(part, a.s.Damaged(fault))
	}
}

// damaged reports whether one of the parts is damaged, or with none given, any.
func (a *audit) damaged(parts ...codec.Part) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, part := range parts {
		if a.damage[part] != nil {
			return true
		}
	}
	return len(parts) == 0 && cmp.Or(a.damage[:]...) != nil
}

// checkPages reads each part in order. The header and the table come first,
// because the other parts are held against them.
func (a *audit) checkPages(ctx context.Context) (err error) {
	a.ix, err = a.s.Index()
	if err := a.blame(codec.PartHeader, err); err != nil {
		return err
	}
	if err := a.checkTable(ctx); err != nil {
		return err
	}
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(a.Threads)
	g.Go(func() error { return a.checkText(ctx) })
	for _, side := range sides(a.s.Settings) {
		g.Go(func() error { return a.checkBWT(ctx, side) })
	}
	g.Go(func() error { return a.checkNames(ctx) })
	g.Go(func() error { return a.checkDead(ctx) })
	g.Go(func() error { return eachPage(ctx, a, codec.PartAnchors, a.s.AnchorsPage, nil) })
	g.Go(func() error { return eachPage(ctx, a, codec.PartMetadata, a.s.MetadataPage, nil) })
	if err := g.Wait(); err != nil {
		return err
	}
	a.require(!a.lettersDiffer || a.damaged(codec.PartBWT), codec.PartText, "its text does not have the letters of its index")
	a.require(a.damaged() || a.bytes == a.s.Bytes, codec.PartCatalog, "the sizes of its parts are not those in the catalog")
	return nil
}

// eachPage decodes the pages of a part until one is damaged. use may be nil.
func eachPage[T pagecache.Sized](ctx context.Context, a *audit, part codec.Part, load func(uint64) (*T, error), use func(uint64, *T)) error {
	for number := range a.s.Pages(part) {
		page, err := load(number)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return a.blame(part, err)
		}
		if use != nil {
			use(number, page)
		}
	}
	return nil
}
