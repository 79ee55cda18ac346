package codec

import (
	"bytes"
	"errors"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// record lists what is stored as msgpack.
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

func decodeRecord[R record](b []byte, r R) error {
	// The decoder allocates an array's declared length before it reads the
	// elements. Skipping proves that they are there.
	in := bytes.NewReader(b)
	if err := skip(msgpack.NewDecoder(in), maxNesting); err != nil {
		return err
	}
	if in.Len() > 0 {
		return errors.New("bytes follow the record")
	}
	return msgpack.Unmarshal(b, r)
}

// maxNesting keeps the decoder, which recurses, from running out of stack.
const maxNesting = 8

// skip passes over one value that nests at most depth deep.
func skip(d *msgpack.Decoder, depth int) error {
	c, err := d.PeekCode()
	var n int
	switch {
	case err != nil:
	case depth == 0:
		err = errors.New("the record nests too deeply")
	case msgpcode.IsFixedArray(c) || c == msgpcode.Array16 || c == msgpcode.Array32:
		n, err = d.DecodeArrayLen()
	case msgpcode.IsFixedMap(c) || c == msgpcode.Map16 || c == msgpcode.Map32:
		n, err = d.DecodeMapLen()
		n *= 2
	case msgpcode.IsExt(c):
		err = errors.New("the record has an extension type")
	default:
		err = d.Skip()
	}
	for ; err == nil && n > 0; n-- {
		err = skip(d, depth-1)
	}
	return err
}
