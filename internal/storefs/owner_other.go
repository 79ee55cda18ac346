//go:build !unix

package storefs

// On Windows a new file inherits its directory's permissions, whoever makes it.

func giveToDirectoryOwner(string, uintptr) {}
func createForDirectoryOwner(string)       {}
func mkdirForDirectoryOwner(string)        {}
func isForeignInOurDirectory(string) bool  { return false }
