package store

import (
	"cmp"
	"encoding/binary"
	"slices"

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
	// tagged says that its pages end in a tag. Those that format 1 wrote do not.
	tagged bool
	pages  [codec.MaxParts]uint64
}

// objects are sorted by ID.
type objects []object

func (os objects) find(id codec.ObjectID) (int, bool) {
	return slices.BinarySearchFunc(os, id, func(o object, id codec.ObjectID) int { return cmp.Compare(o.id, id) })
}

func (os objects) has(key codec.Key) bool {
	i, ok := os.find(key.Object)
	return ok && key.Part < codec.MaxParts && key.Page < os[i].pages[key.Part]
}

// A block's checksum shows that its bytes are intact, but not that they are ours: a sound
// table of another store has the same keys. So in a table, a page is followed by a tag,
// the XXH64 of its object's token and its key. The catalog's token is its commit's nonce.
const tagBytes = 8

func tagOf(t token, key codec.Key) uint64 {
	var b [len(token{}) + codec.KeyLen]byte
	return xxhash.Sum64(key.Append(append(b[:0], t[:]...)))
}

// appendTagged appends a page as a table holds it.
func appendTagged(dst []byte, t token, key codec.Key, page []byte) []byte {
	return binary.LittleEndian.AppendUint64(append(dst, page...), tagOf(t, key))
}

// untag returns the page in a table's value, if it is the object's.
func (o *object) untag(key codec.Key, value []byte) (page []byte, ok bool) {
	if !o.tagged {
		return value, true
	}
	end := len(value) - tagBytes
	if end < 0 {
		return nil, false
	}
	return value[:end:end], binary.LittleEndian.Uint64(value[end:]) == tagOf(o.token, key)
}

// append encodes a list of objects in a format. Numbers are uvarints:
//
//	format 1: count, then for each: ID, token (16), the pages in each of 12 parts
//	format 2: count, then for each: ID, token (16), tagged, parts, the pages in each
func (os objects) append(b []byte, format uint64) []byte {
	b = binary.AppendUvarint(b, uint64(len(os)))
	for _, o := range os {
		b = binary.AppendUvarint(b, uint64(o.id))
		b = append(b, o.token[:]...)
		parts := format1Parts
		if format > 1 {
			parts = o.usedParts()
			b = appendFlag(b, o.tagged)
			b = binary.AppendUvarint(b, uint64(parts))
		}
		for _, n := range o.pages[:parts] {
			b = binary.AppendUvarint(b, n)
		}
	}
	return b
}

// format1Parts is how many parts each object of format 1 has.
const format1Parts = 12

// usedParts returns the number of the last part that has pages, plus one.
func (o *object) usedParts() int {
	parts := len(o.pages)
	for parts > 0 && o.pages[parts-1] == 0 {
		parts--
	}
	return parts
}

func appendFlag(b []byte, set bool) []byte {
	if set {
		return append(b, 1)
	}
	return append(b, 0)
}

// objects is the inverse of [objects.append].
func (d *decoder) objects(format uint64) (os objects) {
	last := codec.ObjectID(0)
	for n := d.number(); n > 0 && !d.bad; n-- {
		o := object{id: codec.ObjectID(d.number()), token: d.token()}
		parts := uint64(format1Parts)
		if format > 1 {
			o.tagged = d.upTo(1) == 1
			parts = d.upTo(uint64(codec.MaxParts))
		}
		for part := range parts {
			o.pages[part] = d.number()
		}
		d.require(o.id > last)
		last = o.id
		os = append(os, o)
	}
	return os
}
