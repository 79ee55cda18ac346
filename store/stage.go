package store

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
)

const (
	stagedPrefix = "staged-"
	probePrefix  = "probe-"

	// A part of up to smallPart bytes waits in memory to share a table with
	// its neighbours, while all such parts take at most smallTotal.
	smallPart  = 128 << 10
	smallTotal = 2 << 20
	// pageOverhead is about what a waiting page costs beyond its bytes.
	pageOverhead = 32
	// maxPage keeps a block's offsets within Pebble's 32 bits.
	maxPage = 1 << 30
	// defaultTableBytes is the size at which a part goes on in a new table.
	defaultTableBytes = 256 << 20
)

func newToken() (t token) {
	_, _ = rand.Read(t[:]) // never fails
	return t
}

// A draft is an object that is not committed yet.
type draft struct {
	token token
	// inBranch keeps it out of flushes and commits.
	inBranch bool
	staged   [codec.MaxParts]bool
	parts    [codec.MaxParts]stagedPart // closed, but not flushed
}

// A stagedPart has its pages either in memory or in tables.
type stagedPart struct {
	pages  uint64
	small  [][]byte
	bytes  int // of small
	tables []string
}

// A pageWriter is a [backend.PageWriter].
type pageWriter struct {
	txn   *txn
	id    codec.ObjectID
	of    codec.Part
	token token

	mu    sync.Mutex // for txn.Close, which may come from any goroutine
	part  stagedPart
	table *tableWriter
	err   error
	done  bool
}

func (t *txn) Stage(id codec.ObjectID, part codec.Part) backend.PageWriter {
	t.mu.Lock()
	defer t.mu.Unlock()
	w := &pageWriter{txn: t, id: id, of: part}
	switch d := t.drafts[id]; {
	case t.err != nil:
		w.err = t.err
	case d == nil:
		w.err = fmt.Errorf("stage object %d: it is not a new object", id)
	case part >= codec.MaxParts || d.staged[part]:
		w.err = fmt.Errorf("stage object %d: %v is unknown or already staged", id, part)
	default:
		d.staged[part] = true
		w.token = d.token
		t.writers[w] = struct{}{}
	}
	w.done = w.err != nil
	return w
}

func (w *pageWriter) Append(page []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil || w.done {
		return cmp.Or(w.err, ErrClosed)
	}
	p := &w.part
	switch size := len(page) + pageOverhead; {
	case len(page) > maxPage:
		w.err = fmt.Errorf("%v has %d bytes, and the limit is %d", w.key(p.pages), len(page), maxPage)
	case p.tables == nil && p.bytes+size <= smallPart:
		p.small = append(p.small, bytes.Clone(page))
		p.bytes += size
	default:
		if w.err = w.spill(); w.err == nil {
			w.err = w.write(p.pages, page)
		}
	}
	p.pages++
	return w.err
}

func (w *pageWriter) key(page uint64) codec.Key {
	return codec.Key{Object: w.id, Part: w.of, Page: page}
}

// spill moves the pages in memory to a table.
func (w *pageWriter) spill() error {
	small := w.part.small
	w.part.small, w.part.bytes = nil, 0
	for i, page := range small {
		if err := w.write(uint64(i), page); err != nil {
			return err
		}
	}
	return nil
}

func (w *pageWriter) write(number uint64, page []byte) (err error) {
	if w.table == nil {
		name := w.txn.stagedName()
		if w.table, err = w.txn.db.createTable(name, w.token); err != nil {
			return err
		}
		w.part.tables = append(w.part.tables, name)
	}
	err = w.table.add(w.key(number), page)
	if err != nil || w.table.bytes >= w.txn.tableBytes {
		return w.endTable(err)
	}
	return nil
}

func (w *pageWriter) endTable(cause error) error {
	if table := w.table; table != nil {
		w.table = nil
		return table.finish(cause)
	}
	return cause
}

func (w *pageWriter) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.done {
		return w.err
	}
	w.done = true
	t := w.txn
	if n := int64(w.part.bytes); w.err == nil && t.smallBytes.Add(n) > smallTotal {
		t.smallBytes.Add(-n)
		w.err = w.spill()
	}
	w.err = w.endTable(w.err)

	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.writers, w)
	d := t.drafts[w.id]
	if d.inBranch {
		w.err = cmp.Or(t.err, w.err)
	} else {
		w.err = t.fail(w.err)
	}
	if w.err == nil {
		d.parts[w.of] = w.part
	} else {
		d.parts[w.of].tables = w.part.tables // so that discarding the draft removes them
	}
	w.part = stagedPart{}
	return w.err
}

func (w *pageWriter) abandon() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.done {
		w.done, w.err = true, w.endTable(ErrClosed)
	}
}

func (t *txn) stagedName() string {
	return fmt.Sprintf("%s%06d.sst", stagedPrefix, t.lastStaged.Add(1))
}

// gather returns the tables of all closed parts, and the objects as they will
// be once those are ingested. No table spans two objects, so dropping an
// object drops whole files.
func (t *txn) gather() (tables []string, all objects, err error) {
	all = slices.Clone(t.objects)
	for _, id := range slices.Sorted(maps.Keys(t.drafts)) {
		d := t.drafts[id]
		if d.inBranch {
			continue
		}
		i, ok := all.find(id)
		if !ok {
			all = slices.Insert(all, i, object{id: id, token: d.token, tagged: true})
		}
		// The tables of one ingest must not overlap, so a large part ends a run.
		var run []entry
		for part, p := range d.parts {
			all[i].pages[part] += p.pages
			for n, page := range p.small {
				run = append(run, entry{codec.Key{Object: id, Part: codec.Part(part), Page: uint64(n)}, page})
			}
			t.smallBytes.Add(-int64(p.bytes))
			tables = append(tables, p.tables...)
			if len(run) > 0 && (p.tables != nil || part == len(d.parts)-1) {
				name, err := t.writeTable(d.token, run)
				if err != nil {
					return nil, nil, err
				}
				tables, run = append(tables, name), nil
			}
		}
		clear(d.parts[:])
	}
	return tables, all, nil
}

type entry struct {
	key  codec.Key
	page []byte
}

func (t *txn) writeTable(of token, entries []entry) (name string, err error) {
	name = t.stagedName()
	table, err := t.db.createTable(name, of)
	if err != nil {
		return "", err
	}
	for _, e := range entries {
		if err = table.add(e.key, e.page); err != nil {
			break
		}
	}
	return name, table.finish(err)
}
