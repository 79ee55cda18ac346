package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/ixstore/ixstore/codec"
)

// A record fixes the state of the Pebble database at one commit. Pebble alone
// cannot tell a truncated MANIFEST from one that is being written, and does
// not know which tables other processes read.
//
//	+--------+------------+------------+----------------------+---------+-------+--------+
//	| marker | nonce (16) | generation | MANIFEST: size, hash | objects | files | tables |
//	+--------+------------+------------+----------------------+---------+-------+--------+
//
//	files:  count, then for each: length, name
//	tables: count, then for each: its place among the files, its object, and the part
//	        and page of its first key and of its last
//
// Numbers are uvarints. The file's name is the generation and the XXH64 of
// these bytes, so it is both a checksum and the identity of the commit.
//
// A record of format 1 has neither the marker line nor the tables. Only Pebble can then
// say which keys each table has.
type record struct {
	format       uint64
	nonce        token
	generation   uint64
	manifestSize uint64
	manifestHash uint64
	objects      objects
	files        []string
	tables       []tableSpan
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

// withCatalog returns some objects, after object 0 as it is in the record's commit.
func (r *record) withCatalog(all objects) objects {
	catalog := object{token: r.nonce, tagged: r.format > 1}
	catalog.pages[codec.PartCatalog] = 1
	return append(objects{catalog}, all...)
}

func (r *record) encode() []byte {
	var b []byte
	if r.format > 1 {
		b = append(b, marker(r.format)...)
	}
	b = append(b, r.nonce[:]...)
	b = binary.AppendUvarint(b, r.generation)
	b = binary.AppendUvarint(b, r.manifestSize)
	b = binary.AppendUvarint(b, r.manifestHash)
	b = r.objects.append(b, r.format)
	b = binary.AppendUvarint(b, uint64(len(r.files)))
	for _, name := range r.files {
		b = binary.AppendUvarint(b, uint64(len(name)))
		b = append(b, name...)
	}
	if r.format == 1 {
		return b
	}
	b = binary.AppendUvarint(b, uint64(len(r.tables)))
	for _, t := range r.tables {
		b = binary.AppendUvarint(b, uint64(slices.Index(r.files, t.name)))
		b = binary.AppendUvarint(b, uint64(t.first.Object))
		for _, key := range []codec.Key{t.first, t.last} {
			b = binary.AppendUvarint(b, uint64(key.Part))
			b = binary.AppendUvarint(b, key.Page)
		}
	}
	return b
}

// decodeRecord is the inverse of [record.encode]. The name of the file is for messages.
func decodeRecord(file string, b []byte) (*record, error) {
	r := &record{format: 1}
	// A record of format 1 starts with random bytes.
	if bytes.HasPrefix(b, []byte(markerPrefix)) {
		var err error
		r.format, b, err = cutMarker(file, b)
		if err != nil {
			return nil, err
		}
	}
	d := decoder{b: b}
	r.nonce = d.token()
	r.generation = d.number()
	r.manifestSize = d.number()
	r.manifestHash = d.number()
	r.objects = d.objects(r.format)
	for n := d.number(); n > 0 && !d.bad; n-- {
		name := string(d.bytes(d.number()))
		d.require(name != "" && name[0] != '.' && !strings.ContainsAny(name, `/\`))
		r.files = append(r.files, name)
	}
	if r.format > 1 {
		r.tables = d.tables(r.files)
	}
	if !d.done() {
		return nil, damaged(file, "the commit record fails its checksum")
	}
	return r, nil
}

func (d *decoder) tables(files []string) (tables []tableSpan) {
	for n := d.number(); n > 0; n-- {
		place := d.number()
		d.require(place < uint64(len(files)))
		if d.bad {
			return nil
		}
		id := codec.ObjectID(d.number())
		key := func() codec.Key {
			return codec.Key{Object: id, Part: codec.Part(d.upTo(uint64(codec.MaxParts))), Page: d.number()}
		}
		tables = append(tables, tableSpan{name: files[place], first: key(), last: key()})
	}
	return tables
}
