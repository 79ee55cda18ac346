//go:build !amd64 || purego

package suffixsort

func (p *pass) read(rows []int32, list *inducedList) { p.plainRead(rows, list) }
