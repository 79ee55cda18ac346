package mem

import (
	"bytes"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// hugePagesAllowed reports whether the administrator has left huge pages on.
// MADV_COLLAPSE itself does not look.
var hugePagesAllowed = sync.OnceValue(func() bool {
	setting, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return err == nil && !bytes.Contains(setting, []byte("[never]"))
})

// makeHuge moves the memory of one aligned huge page, which holds zeros that
// nothing else uses yet, into a real one.
//
// MADV_COLLAPSE acts once. MADV_HUGEPAGE would stay on the addresses after the
// collector has given them to the host program, whose every small allocation
// there would then take a whole huge page.
func makeHuge(b []byte) {
	if !hugePagesAllowed() {
		return
	}
	// The kernel collapses only a range that has some page mapped.
	b[0] = 0
	// This changes speed alone, so a kernel may refuse it, as those before 6.1 do.
	_ = unix.Madvise(b, unix.MADV_COLLAPSE)
}
