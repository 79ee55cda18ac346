package main

import (
	"context"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/store"
)

// addJob is only profiled; its rows time ixctl.
func addJob(ctx context.Context, j job) (workload, error) {
	add := func(dir string) error {
		st, err := store.Open(dir, store.Options{Create: true})
		if err != nil {
			return err
		}
		defer st.Close()
		w, err := builder.NewWriter(ctx, st, builder.Options{Alphabet: j.Alphabet, Threads: j.Threads})
		if err != nil {
			return err
		}
		defer w.Close()
		opts := corpus.Options{Format: j.Format, Alphabet: j.Alphabet}
		err = eachDocument(ctx, j.Input, opts, func(doc corpus.Document) error {
			return w.Add(ctx, builder.Document(doc))
		})
		if err != nil {
			return err
		}
		return w.Commit(ctx)
	}
	return workload{run: func() error { return inScratch(j.Out, add) }}, nil
}
