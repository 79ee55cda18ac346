package corpus

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"strings"
	"testing"
)

// lastError runs a sequence to its end.
func lastError[T any](seq iter.Seq2[T, error]) (last error) {
	for _, err := range seq {
		last = err
	}
	return last
}

func TestNilAndZeroReader(t *testing.T) {
	for _, r := range []*Reader{nil, {}} {
		_, err := r.Alphabet(t.Context())
		wantError(t, err, "Open")
		wantError(t, lastError(r.Documents(t.Context())), "Open")
		if r.Size() != 0 || r.Summary().Files != 0 {
			t.Errorf("size %d, summary %+v", r.Size(), r.Summary())
		}
		if err := r.Close(); (err != nil) != (r == nil) {
			t.Errorf("closing %v gave %v", r, err)
		}
	}
}

func TestNilContext(t *testing.T) {
	inTree(t, "f", "a\t0\t1\n")
	var none context.Context
	r := must(Open([]string{"f"}, Options{}))
	defer r.Close()
	_, err := r.Alphabet(none)
	wantError(t, err, "context is nil")
	wantError(t, lastError(r.Documents(none)), "context is nil")
	wantError(t, lastError(Patterns(none, "f", Options{})), "context is nil")
	wantError(t, lastError(Regions(none, "f", Options{})), "context is nil")

	// Those calls did nothing, so the Reader is still good.
	if err := lastError(r.Documents(t.Context())); err != nil || r.Summary().Records != 1 {
		t.Errorf("%+v, %v", r.Summary(), err)
	}
}

func TestZeroArguments(t *testing.T) {
	read(Options{}).want(t)
	_, formatErr := ParseFormat("")
	for call, err := range map[string]error{
		"ParseFormat": formatErr,
		"Open":        read(Options{}, "").err,
		"nil Stdin":   read(Options{Stdin: (*bytes.Buffer)(nil)}, "-").err,
		"Patterns":    lastError(Patterns(t.Context(), "", Options{})),
		"Regions":     lastError(Regions(t.Context(), "", Options{})),
	} {
		if err == nil {
			t.Errorf("%s gave no error", call)
		}
	}
	for _, e := range []*RecordError{nil, {}} {
		if e.Error() == "" || e.Unwrap() != nil {
			t.Errorf("got %q, which wraps %v", e.Error(), e.Unwrap())
		}
	}
}

func TestCallsAfterClose(t *testing.T) {
	inTree(t, "f", "text")
	r := must(Open([]string{"f"}, Options{}))
	if err := errors.Join(r.Close(), r.Close()); err != nil {
		t.Fatal(err)
	}
	_, err := r.Alphabet(t.Context())
	wantError(t, err, "closed")
	wantError(t, lastError(r.Documents(t.Context())), "closed")
	if r.Size() != 4 || r.Summary().Records != 0 {
		t.Errorf("size %d, summary %+v", r.Size(), r.Summary())
	}
}

func TestCloseInsideTheLoop(t *testing.T) {
	long := strings.Repeat("word ", 4*bufferSize)
	inTree(t, "lines", "a\nb\n")
	for input, opts := range map[string]Options{
		"lines": {Format: Lines},
		"-":     {Stdin: strings.NewReader(long)},
	} {
		r := must(Open([]string{input, "lines"}, opts))
		var last error
		for _, err := range r.Documents(t.Context()) {
			last = errors.Join(err, r.Close())
		}
		wantError(t, last, "closed")
	}
}

// A text that is kept too long gives an error, or else all of its bytes.
func TestTextAfterClose(t *testing.T) {
	long := strings.Repeat("ACGT", bufferSize)
	for name, content := range map[string]string{
		"plain": long, "fasta": ">a\n" + long, "gzip": gzipped(long), "zstd": zstded(long),
		"tar": tarred("m", long), "zip": zipped("m", long), "2bit": twoBit(binary.LittleEndian, 0, "s", long),
	} {
		inTree(t, name, content)
		for _, input := range []string{name, "-"} {
			r := must(Open([]string{input}, Options{Stdin: strings.NewReader(content)}))
			var text io.Reader
			for doc, err := range r.Documents(t.Context()) {
				text = must(doc, err).Text
				break
			}
			must(0, r.Close())
			got, err := io.ReadAll(text)
			if err == nil && string(got) != long {
				t.Errorf("%s as %s: %d bytes and no error", name, input, len(got))
			}
		}
	}
}
