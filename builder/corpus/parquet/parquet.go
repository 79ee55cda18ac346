// Package parquet lets package corpus read Parquet files. It stands apart so
// that a program links the Parquet library only by asking for it:
//
//	import _ "github.com/ixstore/ixstore/builder/corpus/parquet"
package parquet

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

func init() { table.OpenParquet = open }

type reader struct {
	file   *parquet.File
	limit  int64
	fields []*node
	next   int          // the row group to open
	rows   parquet.Rows // the open one
	left   int64        // its unread rows

	// One row at a time, because more would keep more pages in memory.
	row   [1]parquet.Row
	cells []table.Cell
	json  assembler
}

func open(src io.ReaderAt, size, limit int64, quote table.Quoter) (_ table.Reader, err error) {
	defer table.Contain(&err)
	if err := checkFooter(src, size, limit); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(src, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	r := &reader{file: file, limit: limit, json: assembler{quote: quote}}
	fields := schema{elements: file.Metadata().Schema[1:]} // after the root
	for _, column := range file.Root().Columns() {
		r.fields = append(r.fields, fields.node(column))
	}
	r.cells, r.json.values = make([]table.Cell, len(r.fields)), make([][]parquet.Value, fields.leaves)
	return r, nil
}

func (r *reader) Columns() []string {
	names := make([]string, len(r.fields))
	for i, f := range r.fields {
		names[i] = f.name
	}
	return names
}

func (r *reader) Next() (_ []table.Cell, err error) {
	defer table.Contain(&err)
	for r.left <= 0 {
		r.Close()
		if r.next == len(r.file.RowGroups()) {
			return nil, io.EOF
		}
		group := r.file.RowGroups()[r.next]
		if r.left = group.NumRows(); r.left > 0 {
			if err := r.checkPages(&r.file.Metadata().RowGroups[r.next]); err != nil {
				return nil, err
			}
			r.rows = group.Rows()
		}
		r.next++
	}
	if n, err := r.rows.ReadRows(r.row[:]); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	} else if n == 0 {
		return nil, io.ErrUnexpectedEOF
	}
	r.left--
	clear(r.json.values)
	r.row[0].Range(func(leaf int, values []parquet.Value) bool {
		r.json.values[leaf] = values
		return true
	})
	r.json.out = r.json.out[:0]
	for i, f := range r.fields {
		r.cells[i] = r.json.cell(f)
	}
	return r.cells, nil
}

// columnBytes is about what the library's buffers take for an open column.
const columnBytes = 8 << 10

// checkPages refuses a row group before the library allocates what its page
// headers ask for. The dictionary and one page of each column are held at once.
// It also verifies the checksums that the library would not.
func (r *reader) checkPages(group *format.RowGroup) error {
	var held int64
	in := bufio.NewReaderSize(nil, 1024)
	for i := range group.Columns {
		chunk := &group.Columns[i].MetaData
		at := chunk.DataPageOffset
		if chunk.DictionaryPageOffset > 0 {
			at = chunk.DictionaryPageOffset
		}
		var largest int64
		for end := at + chunk.TotalCompressedSize; at < end; {
			page, length, err := readPageHeader(in, io.NewSectionReader(r.file, at, min(end-at, r.limit/2)))
			if err != nil {
				return fmt.Errorf("the page at byte %d: %w", at, err)
			}
			if page.CompressedPageSize < 0 || page.UncompressedPageSize < 0 || int64(page.CompressedPageSize) > r.file.Size() {
				return fmt.Errorf("the page at byte %d has an impossible size", at)
			}
			if err := r.verifyChecksum(&page, at+length); err != nil {
				return fmt.Errorf("the page at byte %d: %w", at, err)
			}
			// Each value gets an offset or index, however well it was packed.
			values := max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues, page.DictionaryPageHeader.V.NumValues)
			size := int64(max(page.CompressedPageSize, page.UncompressedPageSize)) + 4*int64(values)
			if page.Type == format.DictionaryPage {
				held += size
			} else {
				largest = max(largest, size)
			}
			at += length + int64(page.CompressedPageSize)
		}
		if held += largest + columnBytes; held > r.limit {
			return fmt.Errorf("a set of Parquet pages of %d bytes is %w of %d; raise --memory, or write smaller pages", held, table.ErrLimit, r.limit)
		}
	}
	return nil
}

// verifyChecksum compares a page's body, which starts at offset, with the
// checksum in its header, if there is one. The library does that for data pages
// as it reads them, but not for a dictionary.
func (r *reader) verifyChecksum(page *format.PageHeader, offset int64) error {
	isData := page.Type == format.DataPage || page.Type == format.DataPageV2
	if isData || page.CRC == 0 {
		return nil
	}
	sum := crc32.NewIEEE()
	body := io.NewSectionReader(r.file, offset, int64(page.CompressedPageSize))
	if _, err := io.Copy(sum, body); err != nil {
		return err
	}
	if sum.Sum32() != uint32(page.CRC) {
		return errors.New("checksum mismatch")
	}
	return nil
}

// readPageHeader returns the header that src starts with, and its length.
func readPageHeader(in *bufio.Reader, src *io.SectionReader) (page format.PageHeader, length int64, err error) {
	var protocol thrift.CompactProtocol
	in.Reset(src)
	if err := new(meter).value(protocol.NewReader(in), thrift.STRUCT, 0); err != nil {
		return page, 0, err
	}
	// The Thrift reader's own count of bytes leaves out its integers.
	read, _ := src.Seek(0, io.SeekCurrent) // cannot fail
	length = read - int64(in.Buffered())
	in.Reset(io.NewSectionReader(src, 0, length))
	err = thrift.NewDecoder(protocol.NewReader(in)).Decode(&page)
	return page, length, err
}

func (r *reader) Close() {
	if r.rows != nil {
		r.rows.Close()
		r.rows = nil
	}
}
