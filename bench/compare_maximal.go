package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A maximal is a super-maximal exact match of a read.
type maximal struct {
	read, start, end, count int
	places                  string // sorted; empty if there are more than maxMaximalHit
}

type place struct {
	record string
	start  int
	strand string
}

func newMaximal(read, start, end, count int, places []place) maximal {
	m := maximal{read: read, start: start, end: end, count: count}
	if count <= maxMaximalHit {
		var names []string
		for _, p := range places {
			names = append(names, fmt.Sprint(p.record, ":", p.start, ":", p.strand))
		}
		slices.Sort(names)
		m.places = strings.Join(names, " ")
	}
	return m
}

// readMems reads the output of ixctl mems, whose places are RECORD:START:STRAND.
func readMems(path string) (matches []maximal, err error) {
	err = eachLine(path, 5, func(f *fields) {
		var places []place
		for _, text := range f.text[5:] {
			record, rest, _ := strings.Cut(text, ":")
			start, strand, _ := strings.Cut(rest, ":")
			places = append(places, place{record, f.parse(start), strand})
		}
		matches = append(matches, newMaximal(f.number(0), f.number(1), f.number(2), f.number(3), places))
	})
	return matches, err
}

// readFastmap reads the output of bwa fastmap, whose places are RECORD:±START
// and count from 1. It also tells which reads match letters that are not in the
// genome: bwa joins all records, and puts random bases for each N.
func readFastmap(path string, g genome) (matches []maximal, invented map[int]bool, err error) {
	read, invented := 0, map[int]bool{}
	err = eachLine(path, 1, func(f *fields) {
		if f.text[0] == "SQ" && f.has(2) {
			read = f.number(1)
		}
		if f.text[0] != "EM" || !f.has(4) {
			return
		}
		start, end := f.number(1), f.number(2)
		var places []place
		for _, text := range f.text[4:] {
			if record, at, ok := strings.Cut(text, ":"); ok && at != "" {
				p := place{record, f.parse(at[1:]) - 1, at[:1]}
				places = append(places, p)
				if !g.holds(record, p.start, end-start) || g.ambiguous(record, p.start, end-start) {
					invented[read] = true
				}
			}
		}
		matches = append(matches, newMaximal(read, start, end, f.number(3), places))
	})
	return matches, invented, err
}

// sameAsFastmap asks bwa for every place of the reads on which we differ, and
// sets a read aside only if one of these covers an N or a join.
func (b *bench) sameAsFastmap(t text, index *step, in batch) comparison {
	return func(ctx context.Context, oursFile, peerFile string) (string, error) {
		g, errGenome := b.loadGenome(ctx, t)
		ours, errOurs := readMems(oursFile)
		peer, _, errPeer := readFastmap(peerFile, g)
		if err := cmp.Or(errGenome, errOurs, errPeer); err != nil {
			return "", err
		}
		onlyOurs, onlyPeer := difference(ours, peer)
		aside, err := b.inventedMatches(ctx, g, index, in, slices.Concat(onlyOurs, onlyPeer))
		if err != nil {
			return "", err
		}
		excused := func(m maximal) bool { return aside[m.read] }
		note, err := equal("matches", slices.DeleteFunc(ours, excused), slices.DeleteFunc(peer, excused))
		if err == nil && len(aside) > 0 {
			note += fmt.Sprintf(", apart from %s that bwa matches over an N or a join", counted(len(aside), "read"))
		}
		return note, err
	}
}

func (b *bench) inventedMatches(ctx context.Context, g genome, index *step, in batch, disputed []maximal) (map[int]bool, error) {
	if len(disputed) == 0 {
		return nil, nil
	}
	subset := b.input("disputed-"+in.name(), nil, func(_ context.Context, w *bufio.Writer) error {
		reads, err := readReads(in.out)
		for _, m := range disputed {
			if m.read < len(reads) && reads[m.read] != nil {
				fmt.Fprintf(w, ">%d\n%s\n", m.read, reads[m.read])
				reads[m.read] = nil
			}
		}
		return err
	})
	again := &step{out: b.path("answers", subset.name()), needs: []*step{index, subset}, stdout: true,
		command: func(string) []string { return fastmap(index.out, subset.out, math.MaxInt32) }}
	subset.volatile, again.volatile = true, true
	if err := b.ensure(ctx, again); err != nil {
		return nil, err
	}
	_, invented, err := readFastmap(again.out, g)
	return invented, err
}
