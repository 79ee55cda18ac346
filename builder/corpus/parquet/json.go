package parquet

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus/internal/table"
)

// An assembler puts the values of a row's leaves together again, as JSON.
type assembler struct {
	values [][]parquet.Value // what is left of each leaf
	out    []byte
	quote  table.Quoter
}

func (a *assembler) cell(n *node) table.Cell {
	if len(n.children) == 0 && n.first < n.end && !n.repeated {
		v := a.values[n.first][0]
		_, decimal := n.logical.(*format.DecimalType)
		if v.Kind() == parquet.ByteArray && !decimal || v.Kind() == parquet.FixedLenByteArray && n.logical == nil && !n.interval {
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
		a.out = a.appendValue(a.out, a.values[n.first][0], n)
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

func (a *assembler) appendValue(dst []byte, v parquet.Value, field *node) []byte {
	logical := field.logical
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
	if word := binary.LittleEndian.Uint32; field.interval && len(b) == 12 {
		return fmt.Appendf(dst, `{"months":%d,"days":%d,"milliseconds":%d}`, word(b), word(b[4:]), word(b[8:]))
	}
	switch t := logical.(type) {
	case *format.Float16Type:
		return appendFloat(dst, float16(binary.LittleEndian.Uint16(b)), 32)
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
	case *format.TimeType:
		return appendTicks(dst, n, t.Unit, "15:04:05.999999999", t.IsAdjustedToUTC)
	case *format.TimestampType:
		return appendTicks(dst, n, t.Unit, "2006-01-02T15:04:05.999999999", t.IsAdjustedToUTC)
	}
	return strconv.AppendInt(dst, n, 10)
}

// appendTicks writes the time that is n units after the epoch.
func appendTicks(dst []byte, n int64, unit format.TimeUnit, layout string, utc bool) []byte {
	if unit.Value == nil { // the format may gain units
		return strconv.AppendInt(dst, n, 10)
	}
	if utc {
		layout += "Z07:00"
	}
	tick := int64(unit.Value.Duration())
	perSecond := int64(time.Second) / tick
	return appendTime(dst, time.Unix(n/perSecond, n%perSecond*tick), layout)
}

// float16 decodes a sign, 5 bits of exponent and 10 of fraction.
func float16(bits uint16) float64 {
	sign, fraction := 1-2*float64(bits>>15), float64(bits&0x3ff)
	switch exponent := int(bits >> 10 & 0x1f); exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 0x1f:
		return math.NaN() // or infinity, which JSON lacks too
	default:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	}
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
