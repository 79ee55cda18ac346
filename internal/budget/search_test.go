package budget_test

import (
	"testing"

	"github.com/ixstore/ixstore/internal/budget"
)

func TestSharesOfOneSearchFitItsBytes(t *testing.T) {
	const hitBytes, rowBytes = 64, 8
	for _, threads := range []int{1, 2, 16} {
		for _, bytes := range []int64{1 << 20, 32 << 20, 8 << 30} {
			share := budget.NewShare(bytes, threads)
			held := int64(threads*share.HeldHits()+share.WaitingResults()) * hitBytes
			if held > bytes {
				t.Errorf("%d threads hold %d bytes of hits in %d", threads, held, bytes)
			}
			marking := int64(share.MarkedRows())*(rowBytes+4) + int64(share.MapCells()/8)
			if int64(threads)*marking > bytes {
				t.Errorf("%d threads each mark with %d bytes in %d", threads, marking, bytes)
			}
		}
	}
}

func TestASearchWithoutMemoryCanStillWork(t *testing.T) {
	share := budget.NewShare(0, 64)
	least := min(share.BatchPatterns(), share.MotifHits(), share.RegexMatches(1<<20))
	if least < 1 {
		t.Errorf("it may hold %d of something", least)
	}
}
