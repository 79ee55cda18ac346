package corpus

import (
	"bytes"
	"errors"
	"io"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

func (s *session) readParquet(b *buffer) error {
	if table.OpenParquet == nil {
		return refused(s.file, errors.New(
			`to read Parquet, the program must import _ "github.com/ixstore/ixstore/builder/corpus/parquet"`))
	}
	return s.seekable(s.file, b, func(r io.ReaderAt, size int64) error {
		rows, err := table.OpenParquet(r, size, s.maxHeld, appendJSONString)
		if err != nil {
			return damaged(s.file, "Parquet", err)
		}
		defer rows.Close()
		return s.readRows(rows)
	})
}

func (s *session) readRows(rows table.Reader) error {
	text, id := newFieldFinder(s.opts.TextField), newFieldFinder(s.opts.IDField)
	var keys [][]byte
	for i, column := range rows.Columns() {
		text.offer(i, []byte(column))
		id.offer(i, []byte(column))
		keys = append(keys, append(appendJSONString([]byte{','}, []byte(column)), ':'))
	}
	if text.index < 0 {
		return refused(s.file, s.missingText(rows.Columns()))
	}
	for n := int64(1); ; n++ {
		cells, err := rows.Next()
		if atEnd(err) {
			return nil
		} else if err != nil {
			return damaged(s.file, "Parquet", err)
		}
		if doc, broken := s.row(cells, keys, text.index, id.index, n); broken != nil {
			err = s.tolerate(broken)
		} else {
			err = s.emit(doc, cells[text.index].Data)
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) row(cells []table.Cell, keys [][]byte, text, id int, n int64) (doc Document, err error) {
	var name []byte
	if id >= 0 {
		if name = cells[id].Data; !cells[id].IsString {
			if name, err = s.scalarID(name, n); err != nil {
				return doc, err
			}
		}
	}
	doc.Line = n
	if doc.Name, err = s.name(name, n); err != nil {
		return doc, err
	}
	if !cells[text].IsString {
		return doc, s.notText(cells[text].Data, string(name), n)
	}
	m := s.scratch[:0]
	for i, cell := range cells {
		switch {
		case i == text || i == id:
		case cell.IsString:
			m = appendJSONString(append(m, keys[i]...), cell.Data)
		default:
			m = append(append(m, keys[i]...), cell.Data...)
		}
	}
	s.scratch, doc.Metadata = m, metadata(bytes.Clone(m))
	_, err = s.check(&doc, cells[text].Data, 0)
	return doc, err
}
