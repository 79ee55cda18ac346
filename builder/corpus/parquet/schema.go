package parquet

import (
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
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
	interval               bool // the one annotation that has no logical type
	logical                format.LogicalTypeValue
}

// A schema is what is left of a file's list of fields, in which each group comes
// before its children.
type schema struct {
	elements []format.SchemaElement
	leaves   int
}

func (s *schema) node(c *parquet.Column) *node {
	converted := s.elements[0].ConvertedType
	s.elements = s.elements[1:]
	n := &node{
		name: c.Name(), first: s.leaves, interval: converted.Valid && converted.V == deprecated.Interval,
		definition: c.MaxDefinitionLevel(), repetition: c.MaxRepetitionLevel(), repeated: c.Repeated(),
	}
	if t := c.Type().LogicalType(); t != nil {
		n.logical = t.Value
	}
	if c.Leaf() {
		s.leaves++
	}
	for _, child := range c.Columns() {
		n.children = append(n.children, s.node(child))
	}
	n.end = s.leaves
	if len(n.children) == 1 && n.children[0].repeated {
		switch n.logical.(type) {
		case *format.ListType, *format.MapType:
			n.wrapper = true
		default:
			n.wrapper = converted.Valid && converted.V == deprecated.MapKeyValue // old writers' word for a map
		}
		// Old writers put a list's element directly at the repeated level. These
		// are the format's rules for telling that.
		inner := n.children[0]
		if n.wrapper && len(inner.children) == 1 && !inner.children[0].repeated && inner.name != "array" && inner.name != n.name+"_tuple" {
			inner.wrapper = true
		}
	}
	return n
}
