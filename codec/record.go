package codec

import (
	"bytes"
	"errors"

	"github.com/vmihailenco/msgpack/v5"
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
	// elements. Skipping allocates nothing and proves that they are there.
	in := bytes.NewReader(b)
	if err := msgpack.NewDecoder(in).Skip(); err != nil {
		return err
	}
	if in.Len() > 0 {
		return errors.New("bytes follow the record")
	}
	return msgpack.Unmarshal(b, r)
}
