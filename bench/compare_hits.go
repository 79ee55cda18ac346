package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// A genome is the letters of a text's records, by name.
type genome map[string][]byte

func (b *bench) loadGenome(ctx context.Context, t text) (genome, error) {
	if err := b.ensure(ctx, t.file); err != nil {
		return nil, err
	}
	records, err := t.records(ctx)
	g := genome{}
	for _, r := range records {
		g[r.name] = r.letters
	}
	return g, err
}

// holds reports whether a span lies within a record.
func (g genome) holds(name string, start, length int) bool {
	return start >= 0 && start+length <= len(g[name])
}

// ambiguous reports whether a span lies within a record and covers an N or the like.
func (g genome) ambiguous(name string, start, length int) bool {
	return g.holds(name, start, length) && !allBases(g[name][start:start+length])
}

// An alignment is a hit of a read with mismatches.
type alignment struct {
	read, strand, record string
	start, distance      int
}

// sameAsBowtie sets aside our hits that cover an N in the text. We count an N
// as a mismatch, and bowtie never aligns over one.
func (b *bench) sameAsBowtie(t text, length int) comparison {
	return func(ctx context.Context, oursFile, peerFile string) (string, error) {
		g, err := b.loadGenome(ctx, t)
		if err != nil {
			return "", err
		}
		return compareAlignments(g, length, oursFile, peerFile)
	}
}

func compareAlignments(g genome, length int, bed, bowtie string) (string, error) {
	var ours, peer []alignment
	aside := 0
	errOurs := eachLine(bed, 6, func(f *fields) {
		if a := (alignment{f.text[3], f.text[5], f.text[0], f.number(1), f.number(4)}); g.ambiguous(a.record, a.start, length) {
			aside++
		} else {
			ours = append(ours, a)
		}
	})
	errPeer := eachLine(bowtie, 5, func(f *fields) {
		// Each mismatch is listed as OFFSET:BASE>BASE.
		peer = append(peer, alignment{f.text[0], f.text[1], f.text[2], f.number(3), strings.Count(f.text[4], ">")})
	})
	if err := cmp.Or(errOurs, errPeer); err != nil {
		return "", err
	}
	note, err := equal("hits", ours, peer)
	if err == nil && aside > 0 {
		note += fmt.Sprintf(", and %s of ours cover an N", comma(aside))
	}
	return note, err
}

// A locus is where a read starts on one strand.
type locus struct {
	read   int
	strand string
	start  int
}

func (a locus) compare(b locus) int {
	return cmp.Or(cmp.Compare(a.read, b.read), cmp.Compare(a.strand, b.strand), cmp.Compare(a.start, b.start))
}

func readLoci(path string) (loci []locus, err error) {
	err = eachLine(path, 3, func(f *fields) { loci = append(loci, locus{f.number(0), f.text[1], f.number(2)}) })
	slices.SortFunc(loci, locus.compare)
	return loci, err
}

// farFrom returns the loci that have none of the sorted others within reach.
func farFrom(loci, others []locus, reach int) (far []locus) {
	for _, l := range loci {
		i, _ := slices.BinarySearchFunc(others, locus{l.read, l.strand, l.start - reach}, locus.compare)
		if i == len(others) || others[i].compare(locus{l.read, l.strand, l.start + reach}) > 0 {
			far = append(far, l)
		}
	}
	return far
}

// sameLoci allows for SeqAn3 listing several starts of one locus. We drop a start
// for a better one within K, which may in turn be dropped, up to K times over.
func sameLoci(_ context.Context, oursFile, peerFile string) (string, error) {
	ours, errOurs := readLoci(oursFile)
	peer, errPeer := readLoci(peerFile)
	if err := cmp.Or(errOurs, errPeer, disagreement(farFrom(ours, peer, edits), farFrom(peer, ours, edits*edits))); err != nil {
		return "", err
	}
	if len(ours) == 0 {
		return "", errNoAnswers
	}
	return fmt.Sprintf("our %s hits and its %s have the same loci", comma(len(ours)), comma(len(peer))), nil
}
