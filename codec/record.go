package codec

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// record lists what is stored as msgpack. The order of the fields is part of the format.
type record interface {
	*Catalog | *Header | *pieceColumns
}

func appendRecord[R record](dst []byte, r R) ([]byte, error) {
	buf := bytes.NewBuffer(dst)
	enc := msgpack.NewEncoder(buf)
	enc.UseCompactInts(true)
	err := enc.Encode(r)
	return buf.Bytes(), err
}

// decodeRecord takes only the shape that appendRecord writes. The library's
// Unmarshal would cut a number down to its field, take an array or nil for a map,
// pass over unknown and missing keys and trailing bytes, and allocate whatever
// length is declared.
func decodeRecord[R record](b []byte, r R) error {
	// The decoder reads no further than it must from an io.ByteScanner.
	in := bytes.NewReader(b)
	if err := (recordDecoder{msgpack.NewDecoder(in), in}).value(reflect.ValueOf(r).Elem()); err != nil {
		return err
	}
	if in.Len() > 0 {
		return errors.New("bytes follow the record")
	}
	return nil
}

var (
	errRecordType   = errors.New("a value has the wrong type or is out of range")
	errRecordLength = errors.New("a value has the wrong length")
)

// A recordDecoder follows the Go type, so its input cannot make it recurse.
type recordDecoder struct {
	*msgpack.Decoder
	in *bytes.Reader
}

func (d recordDecoder) value(v reflect.Value) error {
	c, err := d.PeekCode()
	if err != nil {
		return err
	}
	switch kind := v.Kind(); {
	case v.CanUint() && (c <= msgpcode.PosFixedNumHigh || c >= msgpcode.Uint8 && c <= msgpcode.Uint64):
		n, err := d.DecodeUint64()
		if v.OverflowUint(n) {
			return errRecordType
		}
		v.SetUint(n)
		return err
	case kind == reflect.Bool && (c == msgpcode.False || c == msgpcode.True):
		v.SetBool(c == msgpcode.True)
		return d.Skip()
	case kind == reflect.Struct && (msgpcode.IsFixedMap(c) || c == msgpcode.Map16 || c == msgpcode.Map32):
		return d.fields(v)
	case kind == reflect.Slice && c == msgpcode.Nil:
		return d.Skip()
	case kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		b, err := d.bytes()
		v.SetBytes(b)
		return err
	case kind == reflect.Slice || kind == reflect.Array:
		return d.elements(v)
	}
	return errRecordType
}

// bytes reads a string or a binary value.
func (d recordDecoder) bytes() ([]byte, error) {
	n, err := d.DecodeBytesLen()
	if err != nil {
		return nil, err
	}
	if n < 0 || n > d.in.Len() {
		return nil, errRecordLength
	}
	b := make([]byte, n)
	return b, d.ReadFull(b)
}

// fields reads a map that has the keys of a struct, in their order.
func (d recordDecoder) fields(v reflect.Value) error {
	n, err := d.DecodeMapLen()
	if err != nil {
		return err
	}
	if n != v.NumField() {
		return fmt.Errorf("a record has %d keys, not %d", n, v.NumField())
	}
	for i := range n {
		want := v.Type().Field(i).Tag.Get("msgpack")
		key, err := d.bytes()
		if err == nil && string(key) != want {
			err = fmt.Errorf("the key %.40q is in its place", key)
		}
		if err == nil {
			err = d.value(v.Field(i))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", want, err)
		}
	}
	return nil
}

func (d recordDecoder) elements(v reflect.Value) error {
	n, err := d.DecodeArrayLen()
	if err != nil {
		return err
	}
	if v.Kind() == reflect.Array && n != v.Len() {
		return errRecordLength
	}
	// A longer slice grows only as its elements arrive.
	const trusted = 512
	for i := range n {
		if i == v.Len() {
			if i == v.Cap() {
				v.Grow(min(n-i, trusted))
			}
			v.SetLen(i + 1)
		}
		if err := d.value(v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}
