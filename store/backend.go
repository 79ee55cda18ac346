package store

import (
	"context"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/pagecache"
)

// link gives the field that a Store embeds a name that is not exported.
type link = backend.Link

// inside is the [backend.Store] of a Store.
type inside struct{ store *Store }

func (in inside) Cache() *pagecache.Cache { return in.store.cache }

func (in inside) Searches() *budget.Searches { return in.store.budget.searches }

func (in inside) Snapshot() (backend.Snapshot, error) {
	sn, err := in.store.snapshot()
	if err != nil {
		return nil, err
	}
	return sn, nil
}

func (in inside) Lock(ctx context.Context, wait bool) (backend.Txn, error) {
	t, err := in.store.lock(ctx, wait)
	if err != nil {
		return nil, err
	}
	return t, nil
}
