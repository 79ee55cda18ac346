package store

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
)

// A branch is a [backend.Branch]. Its drafts lie among the transaction's, which passes them over
// until they are joined.
type branch struct {
	*txn
	from *snapshot
	ids  []codec.ObjectID
}

func (t *txn) Branch() (backend.Branch, error) {
	from, err := t.store.snapshot()
	if err != nil {
		return nil, err
	}
	return &branch{txn: t, from: from}, nil
}

func (b *branch) Read(key codec.Key, use func(page []byte) error) error { return b.from.Read(key, use) }

func (b *branch) ReadRun(key codec.Key, count int, use func(page []byte) error) error {
	return b.from.ReadRun(key, count, use)
}

func (b *branch) Slow() bool { return b.from.Slow() }

func (b *branch) Flush() error { return nil }

func (b *branch) NewObject() codec.ObjectID {
	id := b.newDraft(true)
	b.ids = append(b.ids, id)
	return id
}

func (b *branch) Join(keep []codec.ObjectID) error {
	b.mu.Lock()
	for _, id := range b.ids {
		b.drafts[id].inBranch = false
		if !slices.Contains(keep, id) {
			b.discard(id)
		}
	}
	b.mu.Unlock()
	return b.from.Close()
}
