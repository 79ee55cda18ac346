package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

// A Parquet file ends with its description, in Thrift's compact encoding:
//
//	"PAR1" | pages... | footer | length of the footer (4 bytes) | "PAR1"
//
// The library recurses and allocates as that description tells it to, and
// neither a stack overflow nor a failed allocation can be recovered from. So
// the footer and the page headers are measured before it sees them.
const (
	maxThriftDepth = 32  // the format itself nests less than ten deep
	structBytes    = 128 // about what a decoded Thrift struct takes
	stringBytes    = 16
)

func checkFooter(src io.ReaderAt, size, limit int64) error {
	var tail [8]byte
	if size < 12 {
		return io.ErrUnexpectedEOF
	}
	if n, err := src.ReadAt(tail[:], size-8); n < len(tail) {
		return err
	}
	tooLarge := fmt.Errorf("the decoded Parquet footer is %w of %d bytes; raise --memory", table.ErrLimit, limit)
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == "PARE":
		return unsupported("that is encrypted")
	case string(tail[4:]) != "PAR1":
		return fmt.Errorf("the footer is missing: %w", io.ErrUnexpectedEOF)
	case length > size-12:
		return errors.New("the footer is larger than the file")
	case length > limit/4:
		return tooLarge
	}
	footer := make([]byte, length)
	if n, err := src.ReadAt(footer, size-8-length); n < len(footer) {
		return err
	}
	var protocol thrift.CompactProtocol
	var m meter
	if err := m.value(protocol.NewReaderFromBytes(footer), thrift.STRUCT, 0); err != nil {
		return fmt.Errorf("the footer: %w", err)
	}
	if m.bytes > limit {
		return tooLarge
	}
	var file format.FileMetaData
	if err := thrift.NewDecoder(protocol.NewReaderFromBytes(footer)).Decode(&file); err != nil {
		return fmt.Errorf("the footer: %w", err)
	}
	// Each field gets its whole path, and a place in each row group.
	var open []int32 // the children still to come, for each group above a field
	for i := range file.Schema {
		m.bytes += stringBytes * int64(len(open)+len(file.RowGroups))
		if len(open) > 0 {
			open[len(open)-1]--
		}
		open = append(open, file.Schema[i].NumChildren.V)
		for len(open) > 0 && open[len(open)-1] <= 0 {
			open = open[:len(open)-1]
		}
	}
	if m.bytes > limit {
		return tooLarge
	}
	return checkFeatures(&file)
}

func unsupported(which string) error {
	return fmt.Errorf("reading Parquet %s is an %w", which, errors.ErrUnsupported)
}

// checkFeatures refuses the sound files that the library would take for damaged,
// or misread.
func checkFeatures(file *format.FileMetaData) error {
	for _, group := range file.RowGroups {
		first := file.RowGroups[0].Columns
		for i := range group.Columns {
			switch chunk := &group.Columns[i]; {
			case chunk.CryptoMetadata.Value != nil:
				return unsupported("that is encrypted")
			case chunk.FilePath != "":
				return unsupported(fmt.Sprintf("with columns in another file (%.200q)", chunk.FilePath))
			case chunk.MetaData.Codec == format.LZO:
				return unsupported("that is compressed with LZO")
			case i < len(first) && chunk.MetaData.Codec != first[i].MetaData.Codec:
				return unsupported("whose row groups differ in compression")
			}
		}
	}
	return nil
}

// A meter passes over Thrift values, and adds up what they take once decoded.
type meter struct{ bytes int64 }

func (m *meter) value(r thrift.Reader, t thrift.Type, depth int) (err error) {
	if depth > maxThriftDepth {
		return fmt.Errorf("it is nested deeper than %d levels", maxThriftDepth)
	}
	switch t {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = r.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = r.ReadInt64()
	case thrift.DOUBLE:
		_, err = r.ReadFloat64()
	case thrift.BINARY:
		_, err = r.ReadBytes()
	case thrift.LIST:
		var list thrift.List
		for list, err = r.ReadList(); err == nil && list.Size > 0; list.Size-- {
			m.bytes += stringBytes
			err = m.value(r, list.Type, depth+1)
		}
	case thrift.STRUCT:
		m.bytes += structBytes
		for err == nil {
			var f thrift.Field
			if f, err = r.ReadField(); err != nil || f.Type == thrift.STOP {
				break
			}
			if f.Type != thrift.TRUE && f.Type != thrift.FALSE { // the type is the value
				err = m.value(r, f.Type, depth+1)
			}
		}
	default:
		err = fmt.Errorf("it has Thrift type %d, which Parquet does not use", t)
	}
	return err
}
