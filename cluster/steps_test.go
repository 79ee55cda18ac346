package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func newJob(t *testing.T, shardSize int64) job {
	dir := t.TempDir()
	return job{Store: filepath.Join(dir, "store"), Work: filepath.Join(dir, "work"), ShardSize: shardSize, Memory: readMemory}
}

func TestRenamesAgreeWithTheBuilder(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var names []string
	var fasta strings.Builder
	groups := map[string][]label{}
	for i := range 2000 {
		name := fmt.Sprint("n", rng.IntN(100))
		for range rng.IntN(3) {
			name += []string{"#", "#1", "#2", "#2", "#3", "#4", "#02", "2"}[rng.IntN(8)]
		}
		names = append(names, name)
		fmt.Fprintf(&fasta, ">%s\nACGT\n", name)
		groups[stem(name)] = append(groups[stem(name)], label{i / 100, int64(i % 100), []byte(name)})
	}
	for _, labels := range groups {
		slices.Reverse(labels)
		for _, l := range renames(labels) {
			names[l.Shard*100+int(l.Place)] = string(l.Name)
		}
	}
	input := writeFile(t, filepath.Join(t.TempDir(), "in.fa"), fasta.String())
	var want []string
	must(t, withStore(add(t, t.TempDir(), "", input), func(st *store.Store) error {
		s, err := query.NewSearcher(st, query.Options{})
		must(t, err)
		for doc, err := range s.Documents(t.Context()) {
			must(t, err)
			want = append(want, doc.Name)
		}
		return s.Close()
	}))
	if !slices.Equal(names, want) {
		t.Fatalf("got %q\nwant %q", names, want)
	}
}

func TestShardsReadWhatOneReaderDoes(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"a/b": "b", "a/a/b": "the glob a/b also spells a file above", "a/a/c/d": "d", "a/a.txt": "\ufeffkeeps its mark",
		"a/[x]{y,z}": "no glob", "a/.git/config": "left out", "a/empty": "", "a/in.zip": zipOf(t, "m", "../n"),
		"a/lib.jar": zipOf(t, "m"), "a/z/r.fa": ">r\nACGT\n>s\nGG\n", "named.jar": zipOf(t, "m", "n"),
	} {
		writeFile(t, name, text)
	}
	_ = os.Symlink("b", "a/link") // not every user may on Windows
	inputs := []string{"a", "named.jar", "./a/a/", "a/a.txt", "."}
	describe := func(doc corpus.Document) string {
		text, err := io.ReadAll(doc.Text)
		must(t, err)
		return fmt.Sprintf("%s=%q", doc.Name, text)
	}
	r, err := corpus.Open(inputs, corpus.Options{})
	must(t, err)
	defer r.Close()
	var want []string
	for doc, err := range r.Documents(t.Context()) {
		must(t, err)
		want = append(want, describe(doc))
	}
	for size, least := range map[int64]int{1: 20, 40: 10, 300: 4, 1 << 20: 1} {
		j := newJob(t, size)
		shards, err := j.plan(t.Context(), inputs)
		must(t, err)
		var got []string
		for _, s := range shards {
			must(t, j.read(t.Context(), s, nil, func(_ int64, doc corpus.Document) error {
				got = append(got, describe(doc))
				return nil
			}))
		}
		if !slices.Equal(got, want) || len(shards) < least {
			t.Errorf("%d shards of %d bytes read\n%.40q\nwant\n%.40q", len(shards), size, got, want)
		}
	}
}

func TestBundlesThatRunTwiceAtOnce(t *testing.T) {
	inputs := sequences(t)
	j := newJob(t, 7000)
	shards, err := j.plan(t.Context(), inputs)
	must(t, err)
	var labels []label
	for _, s := range shards {
		must(t, j.read(t.Context(), s, nil, func(place int64, doc corpus.Document) error {
			labels = append(labels, label{s.Number, place, []byte(doc.Name)})
			return nil
		}))
	}
	renamed := renames(labels)
	var runs errgroup.Group
	for range 2 {
		runs.Go(func() error {
			var stores []built
			for _, s := range shards {
				path, err := j.build(t.Context(), s, slices.DeleteFunc(slices.Clone(renamed), func(l label) bool { return l.Shard != s.Number }))
				if err != nil {
					return err
				}
				stores = append(stores, built{Path: path})
			}
			return j.commit(t.Context(), stores)
		})
	}
	must(t, runs.Wait())
	sameAnswers(t, j.Store, add(t, t.TempDir(), "", inputs...))
}

func TestOnlyTheSameShardIsReused(t *testing.T) {
	input := writeFile(t, filepath.Join(t.TempDir(), "in.fa"), ">r\nACGT\n")
	j := newJob(t, 1000)
	seen := map[string]bool{}
	build := func(why string, reused bool, renamed ...label) {
		shards, err := j.plan(t.Context(), []string{input})
		must(t, err)
		path, err := j.build(t.Context(), shards[0], renamed)
		must(t, err)
		if seen[path] != reused {
			t.Errorf("%s: reused is %t", why, seen[path])
		}
		seen[path] = true
	}
	build("at first", false)
	build("unchanged", true)
	build("renamed", false, label{0, 0, []byte("r#2")})
	j.Index.SampleRate = 4
	build("other options", false)
	writeFile(t, input, ">r\nACGTA\n")
	build("other input", false)
}

func TestPlanRefuses(t *testing.T) {
	inputs := sequences(t)
	for want, c := range map[string]struct {
		input  string
		change func(*job)
	}{
		"every worker can open":           {"-", nil},
		"s3://b/in.fa: an input must":     {"s3://b/in.fa", nil},
		"missing.fa":                      {"missing.fa", nil},
		"no files":                        {t.TempDir(), nil},
		"lies inside the input":           {filepath.Dir(inputs[0]), func(j *job) { j.Work = inputs[0] + ".work" }},
		"outside the store":               {inputs[0], func(j *job) { j.Work = filepath.Join(j.Store, "work") }},
		"not a store":                     {inputs[0], func(j *job) { j.Store = filepath.Dir(inputs[0]) }},
		"no-such-encoding":                {inputs[0], func(j *job) { j.Index.Encoding = "no-such-encoding" }},
		"created with --alphabet=protein": {inputs[0], func(j *job) { add(t, j.Store, "", inputs...); j.Index.Alphabet = int(codec.DNA) }},
	} {
		j := newJob(t, 1000)
		if c.change != nil {
			c.change(&j)
		}
		if _, err := j.plan(t.Context(), []string{c.input}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
