package store

import "encoding/binary"

// A decoder reads records and heads. It yields zeros after its first fault.
type decoder struct {
	b   []byte
	bad bool
}

func (d *decoder) done() bool { return !d.bad && len(d.b) == 0 }

// require makes it a fault if something does not hold.
func (d *decoder) require(holds bool) {
	if !holds {
		*d = decoder{bad: true}
	}
}

func (d *decoder) number() uint64 {
	v, n := binary.Uvarint(d.b)
	d.require(n > 0)
	if d.bad {
		return 0
	}
	d.b = d.b[n:]
	return v
}

func (d *decoder) upTo(most uint64) uint64 {
	v := d.number()
	d.require(v <= most)
	if d.bad {
		return 0
	}
	return v
}

func (d *decoder) bytes(n uint64) []byte {
	d.require(n <= uint64(len(d.b)))
	if d.bad {
		return nil
	}
	b := d.b[:n]
	d.b = d.b[n:]
	return b
}

func (d *decoder) token() (t token) {
	copy(t[:], d.bytes(uint64(len(t))))
	return t
}
