package codec

import "encoding/binary"

// A reader consumes a page. A read past the end or out of range yields zero
// and marks the reader, so that a decoder needs only one check at its end.
type reader struct {
	b   []byte
	bad bool
}

func (r *reader) uvarint() uint64 {
	if len(r.b) > 0 && r.b[0] < 0x80 {
		v := r.b[0]
		r.b = r.b[1:]
		return uint64(v)
	}
	v, n := binary.Uvarint(r.b)
	if n <= 0 {
		r.bad = true
		return 0
	}
	r.b = r.b[n:]
	return v
}

// atMost reads a number that may not exceed limit.
func (r *reader) atMost(limit uint64) uint64 {
	v := r.uvarint()
	if v > limit {
		r.bad = true
		return 0
	}
	return v
}

// upTo is atMost for a length or an offset. No number fits a negative limit.
func (r *reader) upTo(limit int) int {
	r.bad = r.bad || limit < 0
	return int(r.atMost(uint64(max(limit, 0))))
}

// take returns the next n bytes, or nil.
func (r *reader) take(n int) []byte {
	if n < 0 || n > len(r.b) {
		r.bad = true
		return nil
	}
	b := r.b[:n]
	r.b = r.b[n:]
	return b
}

// finish reports whether every read held and the page is used up.
func (r *reader) finish(what string) error {
	switch {
	case r.bad:
		return corrupt(what, "a field is cut short or out of range")
	case len(r.b) > 0:
		return corrupt(what, "bytes follow its end")
	}
	return nil
}
