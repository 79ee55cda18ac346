package store_test

import (
	"math/rand/v2"
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

func benchStore(b *testing.B) *store.Store {
	s := open(b, b.TempDir(), true)
	for range 8 {
		ok(b, storetest.Update(s, 0, storetest.Shape{Pages: 256, Size: 16 << 10}))
	}
	return s
}

func BenchmarkOpenAndSnapshot(b *testing.B) {
	path := benchStore(b).Path()
	b.ReportAllocs()
	for b.Loop() {
		s, err := store.Open(path, store.Options{})
		ok(b, err)
		snapshot(b, s)
		ok(b, s.Close())
	}
}

func BenchmarkRead(b *testing.B) {
	sn := snapshot(b, benchStore(b))
	b.ReportAllocs()
	for b.Loop() {
		ok(b, sn.Read(codec.Key{Object: 1 + rand.N[codec.ObjectID](8), Part: codec.PartBWT, Page: rand.Uint64N(256)}, ignore))
	}
}

func BenchmarkTinyCommit(b *testing.B) {
	txn := lock(b, open(b, b.TempDir(), true))
	b.ReportAllocs()
	for b.Loop() {
		ok(b, storetest.Commit(txn, len(txn.Catalog().Segments)/8*8, tiny))
	}
}
