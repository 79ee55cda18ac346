package mem

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHuge(b []byte) {
	skip := int(-uintptr(unsafe.Pointer(&b[0])) & uintptr(os.Getpagesize()-1))
	// The advice changes speed alone, so a kernel may refuse it.
	_ = unix.Madvise(b[skip:], unix.MADV_HUGEPAGE)
}
