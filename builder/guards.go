package builder

import (
	"context"
	"errors"
	"fmt"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/store"
)

var (
	errNilContext = errors.New("the context is nil")
	errNoStore    = errors.New("the store is nil, or does not come from store.Open")
	errNoWriter   = errors.New("the writer is nil, or does not come from builder.NewWriter")
)

// checkArguments refuses a context or a store that cannot be used at all.
func checkArguments(ctx context.Context, st *store.Store) error {
	if ctx == nil {
		return errNilContext
	}
	if st == nil || backend.Of(st) == nil {
		return errNoStore
	}
	return nil
}

// ready returns the reason why no work can start, if there is one. A nil or
// cancelled context is such a reason, but it does not end the writer.
func (w *Writer) ready(ctx context.Context) error {
	if w == nil || w.store == nil {
		return errNoWriter
	}
	if w.err != nil {
		return w.err
	}
	// Closing the store closes the transaction without telling the writer.
	if err := w.txn.Err(); err != nil {
		return w.fail(fmt.Errorf("writer: %w", err))
	}
	if ctx == nil {
		return errNilContext
	}
	return ctx.Err()
}

// do runs a step if the writer is ready, once any sort in the background has ended. A step that fails
// may have left its work half done, so its error ends the writer.
func (w *Writer) do(ctx context.Context, step func() error) error {
	if err := w.ready(ctx); err != nil {
		return err
	}
	if err := w.buffer.Wait(ctx); err != nil {
		return w.fail(err)
	}
	return w.fail(step())
}

// fail ends the writer with err, unless that is nil, and returns it.
func (w *Writer) fail(err error) error {
	if err != nil {
		w.err = err
	}
	return err
}
