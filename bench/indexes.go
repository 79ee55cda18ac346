package main

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// buildThreads is what every builder that has threads is given.
const buildThreads = 2

func (b *bench) index(name string, command func(out string) []string, needs ...*step) *step {
	return &step{out: b.path("indexes", name), index: true, long: true, needs: needs, command: command}
}

// store is the index of a text by b's version, with further flags of ixctl add.
func (b *bench) store(t text, flags ...string) *step {
	ixctl := b.ixctl()
	name := b.versioned("ixstore-" + t.name + strings.Join(flags, ""))
	command := func(out string) []string {
		add := []string{
			ixctl.out, "add", out, t.file.out,
			"--format", t.format.String(),
			"--alphabet", t.alphabet.String(),
			"--threads", strconv.Itoa(buildThreads),
		}
		return slices.Concat(add, flags)
	}
	s := b.index(name, command, ixctl, t.file)
	s.ours = b.commit == ""
	if len(flags) == 0 {
		s.job = &job{Kind: "add", Input: t.file.out, Format: t.format, Alphabet: t.alphabet, Threads: buildThreads}
	}
	return s
}

// driverIndex is what a driver's build command makes.
func (b *bench) driverIndex(name string, driver *step, t text) *step {
	return b.index(name+"-"+t.name, func(out string) []string {
		return []string{driver.out, "build", t.file.out, out}
	}, driver, t.file)
}

func (b *bench) sdslIndex(t text) *step { return b.driverIndex("sdsl", b.sdslDriver("sdsl"), t) }

// indexPrefix starts the names of bowtie's or bwa's files in a directory.
func indexPrefix(dir string) string { return filepath.Join(dir, "index") }

func (b *bench) bowtieIndex(t text) *step {
	s := b.index("bowtie-"+t.name, func(out string) []string {
		// Only paired-end search reads the packed reference, so -r leaves it out.
		return []string{"bowtie-build-s", "-q", "-r", "--threads", strconv.Itoa(buildThreads), t.file.out, indexPrefix(out)}
	}, t.file)
	s.packages = []string{"bowtie"}
	return s
}

func (b *bench) bwaIndex(t text) *step {
	s := b.index("bwa-"+t.name, func(out string) []string {
		return []string{"bwa", "index", "-p", indexPrefix(out), t.file.out}
	}, t.file)
	s.packages = []string{"bwa"}
	return s
}
