package promises

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"
	"testing"
	"time"
)

// The tests here call every public function and method with nil and zero values, and
// after Close. No call may panic or hang. The calls and their sound values are listed
// in zero_list_test.go, and zero_cases_test.go derives the cases from those.

// hangLimit only tells a hang from a slow machine. A call takes milliseconds.
const hangLimit = time.Minute

// callLine matches the line of a function or a method in api.txt.
var callLine = regexp.MustCompile(`^(\S+): (?:func (\w+)|type (\w+) method \(\S+\) (\w+))`)

func TestZeroValuesCoverTheAPI(t *testing.T) {
	var public []string
	for _, line := range publicAPI(t) {
		match := callLine.FindStringSubmatch(line)
		switch {
		case match == nil:
		case match[2] != "":
			public = append(public, match[1]+"."+match[2])
		default:
			public = append(public, match[1]+"."+match[3]+"."+match[4])
		}
	}
	var listed []string
	for _, c := range listedCalls() {
		listed = append(listed, c.name)
	}
	for _, name := range public {
		if !slices.Contains(listed, name) {
			t.Errorf("%s is never called: add the function, or the method's type, to zero_list_test.go", name)
		}
	}
	for _, name := range slices.Concat(listed, slices.Collect(maps.Keys(soundArguments))) {
		if !slices.Contains(public, name) {
			t.Errorf("zero_list_test.go lists %s, which is not public", name)
		}
	}
}

// TestZeroValues has a subtest for each call, such as query/scan.Matcher.Stream.
func TestZeroValues(t *testing.T) {
	template := writeTemplate(t)
	for _, c := range listedCalls() {
		t.Run(c.name, func(t *testing.T) {
			for _, zc := range c.cases() {
				f := &fixture{template: template, dir: t.TempDir()}
				if err := watch(func() error { return c.try(f, zc) }); err != nil {
					t.Errorf("%s: %v", zc.name, err)
				}
			}
		})
	}
}

// watch turns a panic or a hang of work into an error.
func watch(work func() error) error {
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
		}()
		done <- work()
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(hangLimit):
		return errors.New("the call hangs")
	}
}

// try makes one call, and reports an outcome that the case does not allow.
func (c call) try(f *fixture, zc zeroCase) error {
	in := c.soundInput(f)
	want := zc.spoil(in)
	var out outcome
	for _, result := range c.invoke(in) {
		out.consume(result)
	}
	// This is not deferred, because a call that has panicked may still hold a lock.
	f.close()
	switch {
	case c.method == "Unwrap":
		// Its result is a field, and tells of no failure.
	case want == succeeds && out.err != nil:
		return fmt.Errorf("the values in zero_list_test.go are not sound: %w", out.err)
	case want == fails && out.canFail && out.err == nil && c.method != "Close":
		// Close may be repeated, or deferred on what has failed to open.
		return errors.New("no error")
	}
	return nil
}

func (c call) invoke(in *input) []reflect.Value {
	arguments := in.arguments
	if c.receiver != nil {
		arguments = append([]reflect.Value{in.receiver}, arguments...)
	}
	if c.function.Type().IsVariadic() {
		return c.function.CallSlice(arguments)
	}
	return c.function.Call(arguments)
}

// An outcome sums up the results of a call.
type outcome struct {
	canFail bool // some result is an error, or an iterator that yields errors
	err     error
}

// consume uses up a result: it drains an iterator or a reader, and closes what can be.
func (o *outcome) consume(result reflect.Value) {
	switch t := result.Type(); {
	case t == reflect.TypeFor[error]():
		o.canFail = true
		err, _ := reflect.TypeAssert[error](result)
		o.err = errors.Join(o.err, err)
	case t.Kind() == reflect.Func && t.CanSeq2():
		o.canFail = o.canFail || t.In(0).In(1) == reflect.TypeFor[error]()
		for _, second := range result.Seq2() {
			o.consume(second)
		}
	case t.Kind() == reflect.Func && t.CanSeq():
		for item := range result.Seq() {
			o.consume(item)
		}
	case !result.IsZero():
		if reader, ok := reflect.TypeAssert[io.Reader](result); ok {
			_, err := io.Copy(io.Discard, reader)
			o.err = errors.Join(o.err, err)
		}
		if closer, ok := reflect.TypeAssert[io.Closer](result); ok {
			_ = closer.Close()
		}
	}
}
