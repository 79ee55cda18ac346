package arrow

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

// An encoder writes the values of a row as JSON. The library's own way sorts the fields of a
// struct, and has no number for NaN.
type encoder struct {
	out   []byte
	quote table.Quoter
	limit int64 // on a row
}

// textOf returns a value that is a string or bytes.
func textOf(column arrow.Array, row int) (text []byte, isText bool) {
	switch c := column.(type) {
	case interface{ Value(int) string }:
		return []byte(c.Value(row)), true
	case interface{ Value(int) []byte }:
		return c.Value(row), true
	case *array.Dictionary:
		if !c.Dictionary().IsNull(c.GetValueIndex(row)) {
			return textOf(c.Dictionary(), c.GetValueIndex(row))
		}
	}
	return nil, false
}

func (e *encoder) cell(column arrow.Array, row int) table.Cell {
	if !column.IsNull(row) {
		text, isText := textOf(column, row)
		if isText {
			return table.Cell{Data: text, IsString: true}
		}
	}
	start := len(e.out)
	e.value(column, row)
	var text string
	if e.out[start] == '"' && json.Unmarshal(e.out[start:], &text) == nil {
		return table.Cell{Data: []byte(text), IsString: true} // A date may serve as a name.
	}
	return table.Cell{Data: e.out[start:]}
}

func (e *encoder) value(column arrow.Array, row int) {
	// A list of nulls takes no room in the file, however long it is.
	if int64(len(e.out)) > e.limit {
		panic(fmt.Errorf("a row is %w of %d bytes", table.ErrLimit, e.limit))
	}
	if column.IsNull(row) {
		e.out = append(e.out, "null"...)
		return
	}
	text, isText := textOf(column, row)
	if isText {
		e.out = e.quote(e.out, text)
		return
	}
	switch c := column.(type) {
	case *array.Float32:
		e.number(float64(c.Value(row)), 32)
	case *array.Float64:
		e.number(c.Value(row), 64)
	case *array.Struct:
		e.object(c, row)
	case array.ListLike:
		e.list(c, row)
	case array.ExtensionArray:
		e.value(c.Storage(), row)
	default:
		encoded, err := json.Marshal(column.GetOneForMarshal(row))
		if err != nil {
			encoded = []byte("null") // It is a number that JSON lacks.
		}
		e.out = append(e.out, encoded...)
	}
}

func (e *encoder) number(x float64, bits int) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		e.out = append(e.out, "null"...)
	} else {
		e.out = strconv.AppendFloat(e.out, x, 'g', -1, bits)
	}
}

func (e *encoder) object(c *array.Struct, row int) {
	e.out = append(e.out, '{')
	for i, field := range c.DataType().(*arrow.StructType).Fields() {
		if i > 0 {
			e.out = append(e.out, ',')
		}
		e.out = append(e.quote(e.out, []byte(field.Name)), ':')
		e.value(c.Field(i), row)
	}
	e.out = append(e.out, '}')
}

func (e *encoder) list(c array.ListLike, row int) {
	e.out = append(e.out, '[')
	start, end := c.ValueOffsets(row)
	for i := start; i < end; i++ {
		if i > start {
			e.out = append(e.out, ',')
		}
		e.value(c.ListValues(), int(i))
	}
	e.out = append(e.out, ']')
}
