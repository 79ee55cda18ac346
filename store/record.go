package store

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/ixstore/ixstore/codec"
)

// A token tells an object from those that have the same ID in other stores.
// It is random, and backups keep it.
type token [16]byte

// An object describes the pages under one ID.
type object struct {
	id    codec.ObjectID
	token token
	pages [codec.NumParts]uint64
}

// objects are sorted by ID.
type objects []object

func (os objects) find(id codec.ObjectID) (int, bool) {
	return slices.BinarySearchFunc(os, id, func(o object, id codec.ObjectID) int { return cmp.Compare(o.id, id) })
}

func (os objects) has(key codec.Key) bool {
	i, ok := os.find(key.Object)
	return ok && key.Part < codec.NumParts && key.Page < os[i].pages[key.Part]
}

// A record fixes the state of the Pebble database at one commit. Pebble alone
// cannot tell a truncated MANIFEST from one that is being written, and does
// not know which tables other processes read.
//
//	+------------+------------+---------------+---------------+---------+-------+
//	| nonce (16) | generation | MANIFEST size | MANIFEST hash | objects | files |
//	+------------+------------+---------------+---------------+---------+-------+
//
//	objects: count, then for each: ID, token (16), the pages in each part
//	files:   count, then for each: length, name
//
// Numbers are uvarints. The file's name is the generation and the XXH64 of
// these bytes, so it is both a checksum and the identity of the commit.
type record struct {
	nonce        token
	generation   uint64
	manifestSize uint64
	manifestHash uint64
	objects      objects
	files        []string
}

func recordName(generation uint64, data []byte) string {
	return fmt.Sprintf("%012d-%016x", generation, xxhash.Sum64(data))
}

func parseRecordName(name string) (generation uint64, ok bool) {
	number, hash, _ := strings.Cut(name, "-")
	generation, err := strconv.ParseUint(number, 10, 64)
	_, hashErr := strconv.ParseUint(hash, 16, 64)
	return generation, err == nil && hashErr == nil && len(hash) == 16
}

func (r *record) encode() []byte {
	b := slices.Clone(r.nonce[:])
	b = binary.AppendUvarint(b, r.generation)
	b = binary.AppendUvarint(b, r.manifestSize)
	b = binary.AppendUvarint(b, r.manifestHash)
	b = r.objects.append(b)
	b = binary.AppendUvarint(b, uint64(len(r.files)))
	for _, f := range r.files {
		b = append(binary.AppendUvarint(b, uint64(len(f))), f...)
	}
	return b
}

func (os objects) append(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(len(os)))
	for _, o := range os {
		b = append(binary.AppendUvarint(b, uint64(o.id)), o.token[:]...)
		for _, n := range o.pages {
			b = binary.AppendUvarint(b, n)
		}
	}
	return b
}

func decodeRecord(b []byte) (*record, bool) {
	d := decoder{b: b}
	r := &record{nonce: d.token(), generation: d.number(), manifestSize: d.number(), manifestHash: d.number(), objects: d.objects()}
	for n := d.number(); n > 0 && !d.bad; n-- {
		name := string(d.bytes(d.number()))
		d.bad = d.bad || name == "" || name[0] == '.' || strings.ContainsAny(name, `/\`)
		r.files = append(r.files, name)
	}
	return r, d.done()
}

// A decoder yields zeros after its first fault.
type decoder struct {
	b   []byte
	bad bool
}

func (d *decoder) done() bool { return !d.bad && len(d.b) == 0 }

func (d *decoder) number() uint64 {
	v, n := binary.Uvarint(d.b)
	if n <= 0 {
		*d = decoder{bad: true}
		return 0
	}
	d.b = d.b[n:]
	return v
}

func (d *decoder) bytes(n uint64) []byte {
	if n > uint64(len(d.b)) {
		*d = decoder{bad: true}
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

func (d *decoder) objects() (os objects) {
	last := codec.ObjectID(0)
	for n := d.number(); n > 0 && !d.bad; n-- {
		o := object{id: codec.ObjectID(d.number()), token: d.token()}
		for p := range o.pages {
			o.pages[p] = d.number()
		}
		d.bad = d.bad || o.id <= last
		last = o.id
		os = append(os, o)
	}
	return os
}
