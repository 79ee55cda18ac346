package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/query"
)

// addGenome makes g.fa and the store s, with a repeat, lower case and some N.
func addGenome(w workspace, rng *rand.Rand) (records []string) {
	repeat := randomDNA(rng, 400)
	records = []string{
		randomDNA(rng, 3000) + repeat + "NN" + strings.ToLower(randomDNA(rng, 500)),
		string(query.ReverseComplement([]byte(repeat[:200]+"A"+repeat[201:]))) + randomDNA(rng, 2000),
	}
	w.write("g.fa", fmt.Sprintf(">one first\n%s\n>two\n%s\n", records[0], records[1]))
	w.ixctl("add", "s", "g.fa")
	return records
}

func TestBedtoolsReadsOurBED(t *testing.T) {
	w := newWorkspace(t, "bedtools")
	addGenome(w, rand.New(rand.NewPCG(3, 3)))
	w.write("hits.bed", w.ixctl("locate", "s", "GATTA", "CCGT", "--strand", "both"))
	hits := table(w.run("bedtools", "getfasta", "-s", "-nameOnly", "-tab", "-fi", "g.fa", "-bed", "hits.bed"))
	strands := map[string]bool{}
	for _, hit := range hits {
		pattern, strand, _ := strings.Cut(hit[0], "(")
		strands[strand] = true
		w.equal(hit[0], strings.ToUpper(hit[1]), pattern)
	}
	if len(strands) != 2 {
		t.Fatalf("the hits are not on both strands: %v", hits)
	}
	w.equal("extract --bed", w.ixctl("extract", "s", "--bed", "hits.bed"), w.run("bedtools", "getfasta", "-s", "-fi", "g.fa", "-bed", "hits.bed"))
}

func TestSamtoolsReadsOurSAM(t *testing.T) {
	w := newWorkspace(t, "samtools")
	rng := rand.New(rand.NewPCG(4, 4))
	genome := addGenome(w, rng)[0]
	var fastq strings.Builder
	for i := range 200 {
		at := 2900 + rng.IntN(600)
		read := []byte(genome[at : at+30])
		for range rng.IntN(4) {
			j := rng.IntN(len(read))
			read = slices.Replace(read, j, j+rng.IntN(2), []byte("ACGTN"[rng.IntN(5):])[:rng.IntN(2)]...)
		}
		if i%2 == 0 {
			read = query.ReverseComplement(read)
		}
		fmt.Fprintf(&fastq, "@r%d\n%s\n+\n%s\n", i, strings.ToUpper(string(read)), "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[:len(read)])
	}
	w.write("r.fq", fastq.String())
	for _, errors := range []string{"--mismatches", "--edits"} {
		search := []string{"locate", "s", "-f", "r.fq", errors, "2", "--strand", "both"}
		w.write("ours.sam", w.ixctl(append(search, "--output", "sam")...))
		_, complaints, err := w.try("samtools", "view", "-b", "-o", "ours.bam", "ours.sam")
		w.check(err)
		w.equal("samtools view", complaints, "")
		_, complaints, err = w.try("samtools", "calmd", "ours.bam", "g.fa") // warns of each NM that it changes
		w.check(err)
		w.equal("samtools calmd", complaints, "")
		w.equal("one primary line a read, turned back", w.run("samtools", "fastq", "ours.bam"), fastq.String())

		var got, want strings.Builder
		flagsSeen := map[string]bool{}
		for _, line := range table(w.run("samtools", "view", "ours.bam")) {
			flagsSeen[line[1]] = true
			flags, _ := strconv.Atoi(line[1])
			if position, _ := strconv.Atoi(line[3]); flags&unmappedFlag == 0 {
				fmt.Fprintln(&got, line[2], position-1, line[0], signOf(flags&reverseFlag != 0))
			}
		}
		for _, hit := range table(w.ixctl(search...)) {
			fmt.Fprintln(&want, hit[0], hit[1], hit[3], hit[5])
		}
		w.equal("the hits in SAM and in BED", got.String(), want.String())
		if len(flagsSeen) != 5 {
			t.Errorf("%s: got the flags %v, want 0, 4, 16, 256 and 272", errors, flagsSeen)
		}
	}
}

// Flags of SAM.
const (
	unmappedFlag  = 0x4
	reverseFlag   = 0x10
	secondaryFlag = 0x100
)

func signOf(reverse bool) string { return map[bool]string{false: "+", true: "-"}[reverse] }
