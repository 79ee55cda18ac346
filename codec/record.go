package codec

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// A record is a wire struct that is stored as a msgpack map. Its one list of fields
// serves both to write it and to read it.
type record interface {
	// fields returns the keys in their order on disk, each with a value that
	// points into the struct.
	fields() []field
}

type field struct {
	key   string
	value value
}

// A value writes a variable as msgpack, and reads it back. The kinds other than
// [mapValue] are in record_values.go.
type value interface {
	encode(*msgpack.Encoder) error
	decode(recordDecoder) error
}

func appendRecord(dst []byte, r record) ([]byte, error) {
	buf := bytes.NewBuffer(dst)
	err := mapValue{r}.encode(msgpack.NewEncoder(buf))
	return buf.Bytes(), err
}

// decodeRecord fills an empty record, and takes only the shape that appendRecord
// writes. The library's Unmarshal would cut a number down to its field, take an
// array or nil for a map, pass over unknown and missing keys and trailing bytes, and
// allocate whatever length is declared.
//
// Decoding follows the lists of fields, so no input can make it recurse deeply.
func decodeRecord(b []byte, r record) error {
	// The decoder reads no further than it must from an io.ByteScanner.
	in := bytes.NewReader(b)
	d := recordDecoder{Decoder: msgpack.NewDecoder(in), in: in}
	err := mapValue{r}.decode(d)
	if err != nil {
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

// A recordDecoder is a msgpack decoder that knows how much input is left.
type recordDecoder struct {
	*msgpack.Decoder
	in *bytes.Reader
}

// expect fails unless the next value has a type code that is accepted.
func (d recordDecoder) expect(accepted func(code byte) bool) error {
	code, err := d.PeekCode()
	if err != nil {
		return err
	}
	if !accepted(code) {
		return errRecordType
	}
	return nil
}

// bytes reads a string or a binary value, and returns nil for msgpack's nil.
func (d recordDecoder) bytes() ([]byte, error) {
	n, err := d.DecodeBytesLen()
	if err != nil || n == nilLength {
		return nil, err
	}
	if n < 0 || n > d.in.Len() {
		return nil, errRecordLength
	}
	b := make([]byte, n)
	err = d.ReadFull(b)
	return b, err
}

// nilLength is the length that the library reports for msgpack's nil.
const nilLength = -1

// A mapValue is a record: exactly its keys, in their order.
type mapValue struct{ record record }

func (v mapValue) encode(e *msgpack.Encoder) error {
	fields := v.record.fields()
	err := e.EncodeMapLen(len(fields))
	if err != nil {
		return err
	}
	for _, f := range fields {
		err = e.EncodeString(f.key)
		if err != nil {
			return err
		}
		err = f.value.encode(e)
		if err != nil {
			return err
		}
	}
	return nil
}

func (v mapValue) decode(d recordDecoder) error {
	err := d.expect(isMap)
	if err != nil {
		return err
	}
	n, err := d.DecodeMapLen()
	if err != nil {
		return err
	}
	fields := v.record.fields()
	if n != len(fields) {
		return fmt.Errorf("a record has %d keys, not %d", n, len(fields))
	}
	for _, f := range fields {
		err = f.decode(d)
		if err != nil {
			return fmt.Errorf("%s: %w", f.key, err)
		}
	}
	return nil
}

func isMap(code byte) bool {
	return msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32
}

// decode reads the field's key and its value.
func (f field) decode(d recordDecoder) error {
	key, err := d.bytes()
	if err != nil {
		return err
	}
	if string(key) != f.key {
		return fmt.Errorf("the key %.40q is in its place", key)
	}
	return f.value.decode(d)
}
