package codec

import (
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// These are the kinds of value that the field of a record can have.

type unsigned interface{ uint8 | uint32 | uint64 }

// A numberValue is an unsigned integer. It is written in as few bytes as possible.
type numberValue[T unsigned] struct{ number *T }

func numberAt[T unsigned](number *T) value { return numberValue[T]{number} }

func (v numberValue[T]) encode(e *msgpack.Encoder) error { return e.EncodeUint(uint64(*v.number)) }

func (v numberValue[T]) decode(d recordDecoder) error {
	err := d.expect(isUnsigned)
	if err != nil {
		return err
	}
	n, err := d.DecodeUint64()
	if err != nil {
		return err
	}
	if uint64(T(n)) != n {
		return errRecordType
	}
	*v.number = T(n)
	return nil
}

func isUnsigned(code byte) bool {
	return code <= msgpcode.PosFixedNumHigh || (code >= msgpcode.Uint8 && code <= msgpcode.Uint64)
}

// A boolValue is true or false.
type boolValue struct{ flag *bool }

func (v boolValue) encode(e *msgpack.Encoder) error { return e.EncodeBool(*v.flag) }

func (v boolValue) decode(d recordDecoder) error {
	err := d.expect(isBool)
	if err != nil {
		return err
	}
	*v.flag, err = d.DecodeBool()
	return err
}

func isBool(code byte) bool { return code == msgpcode.False || code == msgpcode.True }

// A bytesValue is binary data. A nil slice is msgpack's nil.
type bytesValue struct{ data *[]byte }

func (v bytesValue) encode(e *msgpack.Encoder) error { return e.EncodeBytes(*v.data) }

func (v bytesValue) decode(d recordDecoder) (err error) {
	*v.data, err = d.bytes()
	return err
}

// A listValue is an array of any length. A nil slice is msgpack's nil.
type listValue[T any] struct {
	items   *[]T
	valueOf func(item *T) value
}

func listAt[T any](items *[]T, valueOf func(item *T) value) value {
	return listValue[T]{items, valueOf}
}

func numbersAt(numbers *[]uint64) value { return listAt(numbers, numberAt[uint64]) }

func (v listValue[T]) encode(e *msgpack.Encoder) error {
	items := *v.items
	if items == nil {
		return e.EncodeNil()
	}
	err := e.EncodeArrayLen(len(items))
	if err != nil {
		return err
	}
	for i := range items {
		err = v.valueOf(&items[i]).encode(e)
		if err != nil {
			return err
		}
	}
	return nil
}

func (v listValue[T]) decode(d recordDecoder) error {
	n, err := d.DecodeArrayLen()
	if err != nil {
		return err
	}
	// The length may be damaged, so a long list grows only as its items arrive.
	const trusted = 512
	var items []T
	for i := range n {
		if i == cap(items) {
			items = slices.Grow(items, min(n-i, trusted))
		}
		items = items[:i+1]
		err = v.valueOf(&items[i]).decode(d)
		if err != nil {
			return err
		}
	}
	*v.items = items
	return nil
}

// A fixedNumbersValue is an array of exactly as many numbers as its slice has.
type fixedNumbersValue struct{ numbers []uint64 }

func (v fixedNumbersValue) encode(e *msgpack.Encoder) error { return numbersAt(&v.numbers).encode(e) }

func (v fixedNumbersValue) decode(d recordDecoder) error {
	n, err := d.DecodeArrayLen()
	if err != nil {
		return err
	}
	if n != len(v.numbers) {
		return errRecordLength
	}
	for i := range v.numbers {
		err = numberAt(&v.numbers[i]).decode(d)
		if err != nil {
			return err
		}
	}
	return nil
}
