package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

var errNoAnswers = errors.New("neither side has an answer, so nothing was compared")

// difference returns what each list has more often than the other.
func difference[T comparable](a, b []T) (onlyA, onlyB []T) {
	surplus := make(map[T]int, len(a))
	for _, x := range a {
		surplus[x]++
	}
	for _, x := range b {
		if surplus[x]--; surplus[x] < 0 {
			onlyB = append(onlyB, x)
		}
	}
	for _, x := range a {
		if surplus[x] > 0 {
			surplus[x]--
			onlyA = append(onlyA, x)
		}
	}
	return onlyA, onlyB
}

// disagreement shows examples of the answers that only one side has, if any.
func disagreement[T comparable](onlyOurs, onlyPeer []T) error {
	if len(onlyOurs)+len(onlyPeer) == 0 {
		return nil
	}
	message := fmt.Sprintf("the answers differ: %d are only ours, %d only the peer's", len(onlyOurs), len(onlyPeer))
	for i, answers := range [][]T{onlyOurs, onlyPeer} {
		for _, answer := range answers[:min(len(answers), 5)] {
			message += fmt.Sprintf("\n%s: %.200q", []string{"ours", "peer"}[i], fmt.Sprintf("%+v", answer))
		}
	}
	return errors.New(message)
}

// equal compares answers in any order.
func equal[T comparable](noun string, ours, peer []T) (string, error) {
	if len(ours)+len(peer) == 0 {
		return "", errNoAnswers
	}
	if err := disagreement(difference(ours, peer)); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s %s equal", comma(len(ours)), noun), nil
}

type comparison = func(ctx context.Context, ours, peer string) (string, error)

func compareFiles(compare func(ours, peer []byte) (string, error)) comparison {
	return func(_ context.Context, ours, peer string) (string, error) {
		a, errA := os.ReadFile(ours)
		b, errB := os.ReadFile(peer)
		if err := cmp.Or(errA, errB); err != nil {
			return "", err
		}
		return compare(a, b)
	}
}

func lines(file []byte) []string { return slices.Collect(strings.Lines(string(file))) }

// sameHits takes a hit a line, in any order.
var sameHits = compareFiles(func(ours, peer []byte) (string, error) { return equal("hits", lines(ours), lines(peer)) })

func sameBytes(noun string) comparison {
	return compareFiles(func(ours, peer []byte) (string, error) {
		if len(ours) > 0 && bytes.Equal(ours, peer) {
			return fmt.Sprintf("%s %s equal", comma(bytes.Count(ours, []byte("\n"))), noun), nil
		}
		_, err := equal(noun, lines(ours), lines(peer))
		return "", cmp.Or(err, errors.New("the answers come in different orders"))
	})
}

// sameCount compares the last field of ixctl count with ripgrep's only one.
var sameCount = compareFiles(func(ours, peer []byte) (string, error) {
	got, want := bytes.TrimSpace(ours[bytes.LastIndexByte(ours, '\t')+1:]), bytes.TrimSpace(peer)
	if _, err := equal("counts", strings.Fields(string(got)), strings.Fields(string(want))); err != nil {
		return "", err
	}
	return fmt.Sprintf("both count %s", got), nil
})

// fields is a line of tab-separated output. It keeps the first error in parsing it.
type fields struct {
	text []string
	err  error
}

func (f *fields) number(i int) int { return f.parse(f.text[i]) }

func (f *fields) parse(digits string) int {
	n, err := strconv.Atoi(digits)
	f.err = cmp.Or(f.err, err)
	return n
}

// has reports whether the line has at least n fields, and is an error if not.
func (f *fields) has(n int) bool {
	if len(f.text) < n {
		f.err = fmt.Errorf("%d fields where %d are needed", len(f.text), n)
	}
	return len(f.text) >= n
}

// eachLine passes on the lines of a file, which have at least n fields.
func eachLine(path string, n int, use func(*fields)) error {
	file, err := os.ReadFile(path)
	number := 0
	for line := range strings.Lines(string(file)) {
		number++
		f := fields{text: strings.Split(strings.TrimSuffix(line, "\n"), "\t")}
		if f.has(n) {
			use(&f)
		}
		if f.err != nil {
			return fmt.Errorf("%s:%d: %w", path, number, f.err)
		}
	}
	return err
}
