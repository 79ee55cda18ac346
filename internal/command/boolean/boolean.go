// Package boolean parses and evaluates patterns joined by and, or and not:
//
//	any  = all { "or" all }
//	all  = term { "and" term }
//	term = "not" term | "(" any ")" | pattern
package boolean

import (
	"errors"
	"fmt"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
)

// maxDepth bounds the recursion, and the sets that an evaluation holds at once.
const maxDepth = 64

// An Expr is a pattern, or an operator with its operands.
type Expr struct {
	token
	operands []*Expr
}

// Parse reads an expression that may be spread over several arguments.
func Parse(args []string) (*Expr, error) {
	var p parser
	for _, arg := range args {
		var err error
		if p.tokens, err = appendTokens(p.tokens, arg); err != nil {
			return nil, err
		}
	}
	e, err := p.chain(or, 0)
	if err == nil && len(p.tokens) > 0 {
		return nil, p.expected(`"and" or "or"`)
	}
	return e, err
}

// AnyOf returns the expression that joins one or more patterns, as they stand, by or.
func AnyOf(patterns []string) *Expr {
	e := &Expr{token: token{kind: or}}
	for _, text := range patterns {
		e.operands = append(e.operands, &Expr{token: token{pattern, text}})
	}
	return e
}

type parser struct{ tokens []token }

func (p *parser) take(k kind) bool {
	found := len(p.tokens) > 0 && p.tokens[0].kind == k
	if found {
		p.tokens = p.tokens[1:]
	}
	return found
}

func (p *parser) expected(what string) error {
	if len(p.tokens) == 0 {
		return fmt.Errorf("the expression ends where %s should follow", what)
	}
	return fmt.Errorf("the expression has %.60q where %s should be", p.tokens[0].text, what)
}

// chain reads operands joined by one operator.
func (p *parser) chain(operator kind, depth int) (*Expr, error) {
	e := &Expr{token: token{kind: operator}}
	for more := true; more; more = p.take(operator) {
		var operand *Expr
		var err error
		if operator == or {
			operand, err = p.chain(and, depth)
		} else {
			operand, err = p.term(depth)
		}
		if err != nil {
			return nil, err
		}
		e.operands = append(e.operands, operand)
	}
	if len(e.operands) == 1 {
		return e.operands[0], nil
	}
	return e, nil
}

func (p *parser) term(depth int) (*Expr, error) {
	before := p.tokens
	switch {
	case depth > maxDepth:
		return nil, fmt.Errorf("the expression is nested more than %d deep", maxDepth)
	case p.take(not):
		e, err := p.term(depth + 1)
		if err != nil {
			return nil, err
		}
		return &Expr{token: before[0], operands: []*Expr{e}}, nil
	case p.take(opening):
		e, err := p.chain(or, depth+1)
		if err == nil && !p.take(closing) {
			return nil, p.expected(`"and", "or" or ")"`)
		}
		return e, err
	case !p.take(pattern):
		return nil, p.expected("a pattern")
	case before[0].text == "":
		return nil, errors.New("the expression has an empty pattern")
	}
	return &Expr{token: before[0]}, nil
}

// Sets gives the sets of documents that an expression combines. The evaluation
// changes the sets that it is given.
type Sets struct {
	Matching func(pattern string) (*roaring64.Bitmap, error)
	All      func() (*roaring64.Bitmap, error)
}

// Eval returns the documents for which e holds.
func (e *Expr) Eval(sets Sets) (*roaring64.Bitmap, error) {
	if e.kind == pattern {
		return sets.Matching(e.text)
	}
	var result *roaring64.Bitmap
	for _, operand := range e.operands {
		set, err := operand.Eval(sets)
		switch {
		case err != nil:
			return nil, err
		case e.kind == not:
			if result, err = sets.All(); err != nil {
				return nil, err
			}
			result.AndNot(set)
		case result == nil:
			result = set
		case e.kind == and:
			result.And(set)
		default:
			result.Or(set)
		}
	}
	return result, nil
}
