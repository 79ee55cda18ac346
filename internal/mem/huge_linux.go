package mem

import (
	"bytes"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// hugePageSetting is the administrator's choice, in which the active word has brackets.
var hugePageSetting = sync.OnceValue(func() []byte {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return setting
})

// makeHuge asks the kernel to back b with huge pages. b is aligned to those, and its content may be
// overwritten. It calls share with a function that does so for one of them, and that may run on
// several threads. All these system calls change speed alone, so a kernel may refuse them.
func makeHuge(b []byte, share func(one func(page []byte))) {
	switch setting := hugePageSetting(); {
	case bytes.Contains(setting, []byte("[madvise]")):
		// The advice must not stay. The collector may give these addresses to the host program, whose every
		// small allocation there would then take a whole huge page. The pages that are huge by then stay so.
		_ = unix.Madvise(b, unix.MADV_HUGEPAGE)
		defer func() { _ = unix.Madvise(b, unix.MADV_NOHUGEPAGE) }()
	case !bytes.Contains(setting, []byte("[always]")):
		return
	}
	share(func(page []byte) {
		page[0] = 0 // In fresh memory, this page fault maps a huge page.
		// Memory that was used before has small pages, which kernels since 6.1 can replace.
		_ = unix.Madvise(page, unix.MADV_COLLAPSE)
	})
}

func discard(b []byte) { _ = unix.Madvise(b, unix.MADV_DONTNEED) }
