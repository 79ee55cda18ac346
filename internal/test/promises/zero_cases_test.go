package promises

import (
	"context"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/store"
)

// A call is a public function or method.
type call struct {
	name     string        // such as codec.HashName or query/scan.Matcher.Stream
	function reflect.Value // a method takes a pointer to its receiver first
	receiver *maker        // nil for a function
	method   string
}

// function lists a public function.
func function[F any](f F) call {
	value := reflect.ValueOf(f)
	name := runtime.FuncForPC(value.Pointer()).Name()
	return call{name: strings.TrimPrefix(name, module), function: value}
}

// listedCalls returns the functions, and the methods of our types in soundValues.
func listedCalls() []call {
	calls := slices.Clone(functions)
	for _, m := range soundValues {
		named := m.pointee()
		path, ours := strings.CutPrefix(named.PkgPath(), module)
		if !ours {
			continue
		}
		for method := range reflect.PointerTo(named).Methods() {
			name := path + "." + named.Name() + "." + method.Name
			calls = append(calls, call{name: name, function: method.Func, receiver: &m, method: method.Name})
		}
	}
	return calls
}

// parameters returns the types of the arguments, without the receiver.
func (c call) parameters() []reflect.Type {
	types := slices.Collect(c.function.Type().Ins())
	if c.receiver != nil {
		return types[1:]
	}
	return types
}

// A maker makes a sound value of one type.
type maker struct {
	of   reflect.Type
	make func(*fixture) reflect.Value
}

// made lists a value that is built anew for each case.
func made[T any](build func(*fixture) T) maker {
	return maker{reflect.TypeFor[T](), func(f *fixture) reflect.Value {
		value := build(f)
		return reflect.ValueOf(&value).Elem()
	}}
}

// fixed lists a value that no call changes.
func fixed[T any](value T) maker {
	return made(func(*fixture) T { return value })
}

// pointee returns T for a maker of T or of *T.
func (m maker) pointee() reflect.Type {
	if m.of.Kind() == reflect.Pointer {
		return m.of.Elem()
	}
	return m.of
}

// An input is what one case passes to a call.
type input struct {
	receiver  reflect.Value   // a pointer
	owners    []io.Closer     // what was opened to make the receiver
	arguments []reflect.Value // settable
}

func (c call) soundInput(f *fixture) *input {
	in := &input{}
	special := slices.Clone(soundArguments[c.name])
	if c.receiver != nil {
		receiver := *c.receiver
		if len(special) > 0 && special[0].of == receiver.of {
			receiver = special[0]
		}
		in.receiver = receiver.make(f)
		if in.receiver.Kind() != reflect.Pointer {
			in.receiver = in.receiver.Addr()
		}
		in.owners = slices.Clone(f.opened)
	}
	for _, parameter := range c.parameters() {
		fits := func(m maker) bool { return m.of == parameter }
		i := slices.IndexFunc(special, fits)
		j := slices.IndexFunc(soundValues, fits)
		switch {
		case i >= 0:
			in.arguments = append(in.arguments, special[i].make(f))
			special = slices.Delete(special, i, i+1)
		case j >= 0:
			in.arguments = append(in.arguments, soundValues[j].make(f))
		case parameter.Kind() == reflect.Struct:
			// Zero-value options work.
			in.arguments = append(in.arguments, reflect.New(parameter).Elem())
		default:
			panic(fmt.Sprintf("zero_list_test.go has no sound %v", parameter))
		}
	}
	return in
}

// An expectation is what a case asks of a call's error, if the call has one.
type expectation int

const (
	either expectation = iota
	succeeds
	fails
)

// A zeroCase spoils a sound input in one way.
type zeroCase struct {
	name  string
	spoil func(*input) expectation
}

func (c call) cases() []zeroCase {
	cases := []zeroCase{
		{"sound values", func(*input) expectation { return succeeds }},
		{"all arguments zero", func(in *input) expectation {
			in.zeroArguments()
			return either
		}},
	}
	for i, parameter := range c.parameters() {
		cases = append(cases, argumentCases(i, parameter)...)
	}
	for _, zc := range c.receiverCases() {
		cases = append(cases, zc, zeroCase{zc.name + ", all arguments zero", func(in *input) expectation {
			in.zeroArguments()
			return zc.spoil(in)
		}})
	}
	return cases
}

func (in *input) zeroArguments() {
	for _, argument := range in.arguments {
		argument.SetZero()
	}
}

// argumentCases spoil argument i, which has type t, and leave all else sound.
func argumentCases(i int, t reflect.Type) []zeroCase {
	var cases []zeroCase
	add := func(what string, want expectation, spoil func(argument reflect.Value)) {
		name := fmt.Sprintf("argument %d (%v) %s", i+1, t, what)
		cases = append(cases, zeroCase{name, func(in *input) expectation {
			spoil(in.arguments[i])
			return want
		}})
	}
	if isReference(t) && t != reflect.TypeFor[context.Context]() {
		add("is nil", fails, reflect.Value.SetZero)
	} else {
		add("is zero", either, reflect.Value.SetZero)
	}
	switch t.Kind() {
	case reflect.Pointer:
		add("points to a zero value", either, func(v reflect.Value) { v.Set(reflect.New(t.Elem())) })
	case reflect.Slice:
		add("has one zero element", either, func(v reflect.Value) { v.Set(reflect.MakeSlice(t, 1, 1)) })
		if t.Elem().Kind() == reflect.Pointer {
			add("has one pointer to a zero value", either, func(v reflect.Value) {
				v.Set(reflect.Append(reflect.Zero(t), reflect.New(t.Elem().Elem())))
			})
		}
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				add("has a zero "+field.Name, either, func(v reflect.Value) { v.FieldByIndex(field.Index).SetZero() })
			}
		}
	}
	if t.Implements(reflect.TypeFor[io.Closer]()) {
		add("is closed", fails, closeValue)
	}
	return cases
}

func (c call) receiverCases() []zeroCase {
	if c.receiver == nil {
		return nil
	}
	named := c.receiver.pointee()
	pointer := reflect.PointerTo(named)
	cases := []zeroCase{{"zero receiver", func(in *input) expectation {
		in.receiver = reflect.New(named)
		if isPlainData(named) {
			return either
		}
		return fails
	}}}
	// The language itself panics when a nil pointer is to be copied into a value receiver.
	if _, byValue := named.MethodByName(c.method); !byValue {
		cases = append(cases, zeroCase{"nil receiver", func(in *input) expectation {
			in.receiver = reflect.Zero(pointer)
			return fails
		}})
	}
	if pointer.Implements(reflect.TypeFor[io.Closer]()) {
		cases = append(cases, zeroCase{"after Close", func(in *input) expectation {
			closeValue(in.receiver)
			return fails
		}})
	}
	return append(cases, zeroCase{"after its store's Close", closeStore}, zeroCase{"after its parents' Close", closeParents})
}

func closeStore(in *input) expectation {
	for _, owner := range in.owners {
		if s, ok := owner.(*store.Store); ok {
			_ = s.Close()
			return fails
		}
	}
	return either
}

// closeParents closes what lies between the store and the receiver, such as the
// Searcher of a Cursor. A receiver may outlive those.
func closeParents(in *input) expectation {
	for _, owner := range in.owners {
		_, isStore := owner.(*store.Store)
		if !isStore && reflect.Indirect(reflect.ValueOf(owner)).Type() != in.receiver.Type().Elem() {
			_ = owner.Close()
		}
	}
	return either
}

func closeValue(v reflect.Value) {
	closer, _ := reflect.TypeAssert[io.Closer](v)
	_ = closer.Close()
}

func isReference(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface
}

// isPlainData reports whether a program can write any value of t as a literal. The zero
// value of such a type is one among others, as the first classic.Kind is.
func isPlainData(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return true
	}
	for field := range t.Fields() {
		if !field.IsExported() {
			return false
		}
	}
	return true
}
