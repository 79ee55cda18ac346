package parquet

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

// A node is a field of the schema.
type node struct {
	name       string
	children   []*node
	first, end int // its leaves
	// A value whose definition level is lower stands for this field's absence;
	// one with this repetition level starts the field's next element.
	definition, repetition int
	repeated               bool
	wrapper                bool // a level of a list or map that only its child shows of
	logical                format.LogicalTypeValue
}

func newNode(c *parquet.Column, leaves *int) *node {
	n := &node{
		name: c.Name(), first: *leaves,
		definition: c.MaxDefinitionLevel(), repetition: c.MaxRepetitionLevel(), repeated: c.Repeated(),
	}
	if t := c.Type().LogicalType(); t != nil {
		n.logical = t.Value
	}
	if c.Leaf() {
		*leaves++
	}
	for _, child := range c.Columns() {
		n.children = append(n.children, newNode(child, leaves))
	}
	n.end = *leaves
	if len(n.children) == 1 && n.children[0].repeated {
		inner := n.children[0]
		switch n.logical.(type) {
		case *format.ListType, *format.MapType:
			n.wrapper = true
		default:
			n.wrapper = inner.name == "list" || inner.name == "key_value"
		}
		// Old writers put a list's element directly at the repeated level.
		if n.wrapper && len(inner.children) == 1 && inner.name != "array" && !strings.HasSuffix(inner.name, "_tuple") {
			inner.wrapper = true
		}
	}
	return n
}

// An assembler puts the values of a row's leaves together again, as JSON.
type assembler struct {
	values [][]parquet.Value // what is left of each leaf
	out    []byte
	quote  table.Quoter
}

func (a *assembler) cell(n *node) table.Cell {
	if len(n.children) == 0 && n.first < n.end && !n.repeated {
		v := a.values[n.first][0]
		if _, decimal := n.logical.(*format.DecimalType); !v.IsNull() && v.Kind() == parquet.ByteArray && !decimal {
			return table.Cell{Data: v.ByteArray(), IsString: true}
		}
	}
	start := len(a.out)
	a.field(n)
	data := a.out[start:]
	if data[0] == '"' { // a date or a UUID, which may serve as a name
		var s string
		if json.Unmarshal(data, &s) == nil {
			return table.Cell{Data: []byte(s), IsString: true}
		}
	}
	return table.Cell{Data: data}
}

func (a *assembler) field(n *node) {
	if n.first == n.end || a.values[n.first][0].DefinitionLevel() < n.definition {
		for leaf := n.first; leaf < n.end; leaf++ {
			a.values[leaf] = a.values[leaf][1:]
		}
		if n.repeated {
			a.out = append(a.out, "[]"...)
		} else {
			a.out = append(a.out, "null"...)
		}
		return
	}
	if !n.repeated {
		a.element(n)
		return
	}
	for sign := byte('['); sign == '[' || len(a.values[n.first]) > 0 && a.values[n.first][0].RepetitionLevel() == n.repetition; sign = ',' {
		a.out = append(a.out, sign)
		a.element(n)
	}
	a.out = append(a.out, ']')
}

func (a *assembler) element(n *node) {
	switch {
	case n.wrapper:
		a.field(n.children[0])
	case len(n.children) == 0:
		a.out = a.appendValue(a.out, a.values[n.first][0], n.logical)
		a.values[n.first] = a.values[n.first][1:]
	default:
		sign := byte('{')
		for _, child := range n.children {
			a.out = append(a.quote(append(a.out, sign), []byte(child.name)), ':')
			a.field(child)
			sign = ','
		}
		a.out = append(a.out, '}')
	}
}

const (
	secondsADay = 24 * 60 * 60
	julianEpoch = 2440588 // 1970-01-01
	maxScale    = 1000
)

func (a *assembler) appendValue(dst []byte, v parquet.Value, logical format.LogicalTypeValue) []byte {
	switch kind := v.Kind(); {
	case v.IsNull():
		return append(dst, "null"...)
	case kind == parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case kind == parquet.Float:
		return appendFloat(dst, float64(v.Float()), 32)
	case kind == parquet.Double:
		return appendFloat(dst, v.Double(), 64)
	case kind == parquet.Int32:
		if t, ok := logical.(*format.IntType); ok && !t.IsSigned {
			return appendInteger(dst, int64(v.Uint32()), logical)
		}
		return appendInteger(dst, int64(v.Int32()), logical)
	case kind == parquet.Int64:
		return appendInteger(dst, v.Int64(), logical)
	case kind == parquet.Int96: // an old form of timestamp
		b := v.Bytes()
		day, nanoseconds := int64(binary.LittleEndian.Uint32(b[8:])), int64(binary.LittleEndian.Uint64(b))
		return appendTime(dst, time.Unix((day-julianEpoch)*secondsADay, nanoseconds), time.RFC3339Nano)
	}
	b := v.ByteArray()
	switch t := logical.(type) {
	case *format.DecimalType:
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(dst, n, t)
	case *format.UUIDType:
		return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	}
	return a.quote(dst, b)
}

func appendInteger(dst []byte, n int64, logical format.LogicalTypeValue) []byte {
	switch t := logical.(type) {
	case *format.IntType:
		if !t.IsSigned {
			return strconv.AppendUint(dst, uint64(n), 10)
		}
	case *format.DecimalType:
		return appendDecimal(dst, big.NewInt(n), t)
	case *format.DateType:
		return appendTime(dst, time.Unix(n*secondsADay, 0), time.DateOnly)
	case *format.TimestampType:
		layout := time.RFC3339Nano
		if !t.IsAdjustedToUTC {
			layout = strings.TrimSuffix(layout, "Z07:00")
		}
		unit := int64(t.Unit.Value.Duration())
		perSecond := int64(time.Second) / unit
		return appendTime(dst, time.Unix(n/perSecond, n%perSecond*unit), layout)
	}
	return strconv.AppendInt(dst, n, 10)
}

func appendDecimal(dst []byte, n *big.Int, t *format.DecimalType) []byte {
	if t.Scale < 0 || t.Scale > maxScale {
		return fmt.Appendf(dst, "%de%d", n, -int64(t.Scale))
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.Scale)), nil)
	return append(dst, new(big.Rat).SetFrac(n, unit).FloatString(int(t.Scale))...)
}

func appendTime(dst []byte, t time.Time, layout string) []byte {
	return append(t.UTC().AppendFormat(append(dst, '"'), layout), '"')
}

// appendFloat writes null for the numbers that JSON does not have.
func appendFloat(dst []byte, f float64, bits int) []byte {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return append(dst, "null"...)
	}
	if size := math.Abs(f); size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(dst, f, 'f', -1, bits)
	}
	return strconv.AppendFloat(dst, f, 'g', -1, bits)
}
