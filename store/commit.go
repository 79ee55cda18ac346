package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/storefs"
)

func (t *txn) Commit(c codec.Catalog) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	c = c.Clone()
	c.Generation = t.catalog.Generation + 1
	return t.commit(c)
}

func (t *txn) commit(c codec.Catalog) error {
	if err := t.idle(); err != nil {
		return err
	}
	c.NextObject = t.next
	page, err := codec.EncodeCatalog(c)
	if err != nil {
		return err
	}
	listed := c.Objects()
	for _, id := range listed {
		if _, ok := t.objects.find(id); !ok && t.drafts[id] == nil {
			return fmt.Errorf("the catalog lists object %d, which does not exist", id)
		}
	}
	r := &record{format: codec.FormatVersion, nonce: newToken(), generation: c.Generation}
	err = t.apply(r.nonce, page, listed)
	if err == nil {
		err = t.persist(r)
	}
	if err == nil && t.record.format < r.format {
		err = t.dir.raiseMarker()
	}
	var name string
	if err == nil {
		name, err = t.publish(r)
	}
	if err != nil {
		return t.fail(fmt.Errorf("commit: %w", err))
	}
	t.name, t.record, t.catalog = name, r, c
	maps.DeleteFunc(t.drafts, func(_ codec.ObjectID, d *draft) bool { return !d.inBranch })
	t.dir.sweep(name, r.files)
	return nil
}

// apply brings the writer's database to the new state. Nobody else sees it yet.
func (t *txn) apply(nonce token, catalog []byte, listed []codec.ObjectID) error {
	unlisted := func(o object) bool {
		_, ok := slices.BinarySearch(listed, o.id)
		return !ok
	}
	for id, d := range t.drafts {
		if unlisted(object{id: id}) && !d.inBranch {
			t.discard(id)
		}
	}
	tables, all, err := t.gather()
	if err != nil {
		return err
	}
	name, err := t.writeTable(nonce, []entry{{codec.Key{}, catalog}})
	if err != nil {
		return err
	}
	// Excising the old catalog keeps its versions from piling up.
	err = guard(func() error {
		_, err := t.db.IngestAndExcise(context.Background(), append(tables, name), nil, nil, span(0, 0))
		return err
	})
	if err != nil {
		return err
	}
	t.objects = all
	return t.excise(unlisted)
}

// persist makes the database durable, and describes it in r.
func (t *txn) persist(r *record) (err error) {
	r.objects = t.objects
	if r.tables, err = t.makeReadable(r); err != nil {
		return err
	}
	if r.files, err = t.db.files(); err != nil {
		return err
	}
	for _, name := range r.files {
		switch file := t.dir.path(pagesDir, name); {
		case isManifest(name):
			var data []byte
			if data, err = t.db.overlay.get(name); err == nil {
				r.manifestSize, r.manifestHash = uint64(len(data)), xxhash.Sum64(data)
				err = t.manifest.update(t.dir.fs, file, data)
			}
		case isMarker(name) && !slices.Contains(t.record.files, name):
			err = storefs.WriteFile(t.dir.fs, file, nil)
		}
		if err != nil {
			return err
		}
	}
	return storefs.SyncDir(t.dir.fs, t.dir.path(pagesDir))
}

// publish is the commit point: r is renamed into place.
func (t *txn) publish(r *record) (name string, err error) {
	fs, data := t.dir.fs, r.encode()
	name = recordName(r.generation, data)
	staged, file := t.dir.path(stagingDir, name), t.dir.path(commitsDir, name)
	if err := storefs.WriteFile(fs, staged, data); err != nil {
		return "", err
	}
	if err = fs.Rename(staged, file); err == nil {
		err = storefs.SyncDir(fs, t.dir.path(commitsDir))
	}
	if err != nil {
		// Take the commit back, unless a reader has it. A crash could still
		// bring back either state, so this writer sweeps no more.
		t.name = ""
		_ = storefs.RemoveUnlocked(fs, file)
		if _, statErr := fs.Stat(file); statErr == nil {
			err = fmt.Errorf("it is visible, but may not survive a power failure: %w", err)
		}
	}
	return name, err
}

// A manifestCopy is the MANIFEST on disk. Pebble starts a new one for each
// writer, so no writer appends to what another left.
type manifestCopy struct {
	path string
	file vfs.File
	size int
}

// update appends what is new in data, which it may scramble.
func (m *manifestCopy) update(fs vfs.FS, path string, data []byte) error {
	if path != m.path {
		m.close()
		f, err := fs.Create(path, vfs.WriteCategoryUnspecified)
		if err != nil {
			return err
		}
		*m = manifestCopy{path: path, file: f}
	}
	if _, err := m.file.Write(data[m.size:]); err != nil {
		return err
	}
	m.size = len(data)
	return m.file.Sync()
}

func (m *manifestCopy) close() {
	if m.file != nil {
		_ = m.file.Close() // all that counts was synced
	}
	*m = manifestCopy{}
}

// sweep removes the records that no reader has pinned, other than the current
// one, and then the files that neither keep nor a remaining record lists. It
// never waits, and leaves what it cannot remove for the next sweep.
func (d directory) sweep(current string, keep []string) {
	needed := map[string]bool{}
	for _, name := range keep {
		needed[name] = true
	}
	records, err := d.fs.List(d.path(commitsDir))
	if err != nil {
		return
	}
	complete := true
	for _, name := range records {
		if strings.HasPrefix(name, probePrefix) {
			_ = d.fs.Remove(d.path(commitsDir, name))
		}
		if _, ok := parseRecordName(name); !ok || name == current || storefs.RemoveUnlocked(d.fs, d.path(commitsDir, name)) == nil {
			continue
		}
		r, err := d.readRecord(name)
		if err != nil {
			complete = false
			continue
		}
		for _, name := range r.files {
			needed[name] = true
		}
	}
	if !complete {
		return
	}
	files, _ := d.fs.List(d.path(pagesDir))
	for _, name := range files {
		if !needed[name] && (isTable(name) || isManifest(name) || isMarker(name) || strings.HasPrefix(name, probePrefix)) {
			_ = d.fs.Remove(d.path(pagesDir, name))
		}
	}
}

func (d directory) clearStaging() {
	names, _ := d.fs.List(d.path(stagingDir))
	for _, name := range names {
		_ = d.fs.Remove(d.path(stagingDir, name))
	}
}
