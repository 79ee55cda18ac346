package corpus

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

type record struct{ name, metadata, text string }

type result struct {
	records  []record
	warnings []string
	summary  Summary
	err      error
}

func (r *result) take(doc Document) error {
	text, err := io.ReadAll(doc.Text)
	if err == nil {
		r.records = append(r.records, record{doc.Name, string(doc.Metadata), string(text)})
	} else if errors.Is(err, ErrSkipped) {
		return nil
	}
	return err
}

// read does what an add does: detect the alphabet, then take every document.
func read(opts Options, inputs ...string) (res result) {
	opts.Warn = func(err error) { res.warnings = append(res.warnings, err.Error()) }
	r, err := Open(inputs, opts)
	if err != nil {
		return result{err: err}
	}
	defer r.Close()
	if _, res.err = r.Alphabet(context.Background()); res.err != nil {
		return res
	}
	for doc, err := range r.Documents(context.Background()) {
		if res.err = err; err == nil {
			res.err = res.take(doc)
		}
		if res.err != nil {
			break
		}
	}
	res.summary = r.Summary()
	return res
}

func readString(opts Options, content string) result {
	opts.Stdin = strings.NewReader(content)
	return read(opts, "-")
}

func (r result) want(t *testing.T, want ...record) {
	t.Helper()
	if r.err != nil || !slices.Equal(r.records, want) {
		t.Errorf("got %.200q, %v\nwant %.200q", r.records, r.err, want)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

// inTree makes a directory of names and contents the working one.
func inTree(t *testing.T, pairs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(pairs, 2) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(pair[0]), 0o755), os.WriteFile(pair[0], []byte(pair[1]), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func closed(w io.Closer, out *bytes.Buffer) string {
	must(0, w.Close())
	return out.String()
}

func gzipped(s string) string { return gzipMember(s, nil) }

func gzipMember(s string, extra []byte) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Extra = extra
	must(io.WriteString(w, s))
	return closed(w, &out)
}

func bgzipped(s string) string {
	extra := []byte("BC\x02\x00\x00\x00")
	return gzipMember(s, extra) + gzipMember("", extra)
}

func zstded(s string) string {
	var out bytes.Buffer
	w := must(zstd.NewWriter(&out, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<16)))
	must(io.WriteString(w, s))
	return closed(w, &out)
}

func xzed(s string) string { return xzWith(xz.WriterConfig{DictCap: 1 << 16, BlockSize: 16}, s) }

func xzWith(config xz.WriterConfig, s string) string {
	var out bytes.Buffer
	w := must(config.NewWriter(&out))
	must(io.WriteString(w, s))
	return closed(w, &out)
}

func tarred(pairs ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		if target, link := strings.CutPrefix(pair[1], "-> "); link {
			must(0, w.WriteHeader(&tar.Header{Name: pair[0], Typeflag: tar.TypeSymlink, Linkname: target}))
			continue
		}
		must(0, w.WriteHeader(&tar.Header{Name: pair[0], Size: int64(len(pair[1]))}))
		must(io.WriteString(w, pair[1]))
	}
	return closed(w, &out)
}

func zipped(pairs ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		must(io.WriteString(must(w.Create(pair[0])), pair[1]))
	}
	return closed(w, &out)
}

// twoBit encodes one sequence, with a block of its own for each N and each
// lower-case letter.
func twoBit(order binary.AppendByteOrder, version uint32, name, sequence string) string {
	var out []byte
	words := func(list ...uint32) {
		for _, w := range list {
			out = order.AppendUint32(out, w)
		}
	}
	words(0x1a412743, version, 1, 0)
	out = append(append(out, byte(len(name))), name...)
	if version == 0 {
		words(uint32(len(out) + 4))
	} else {
		out = order.AppendUint64(out, uint64(len(out)+8))
	}
	words(uint32(len(sequence)))
	for _, members := range []string{"Nn", "acgtn"} {
		var starts []uint32
		for i := range len(sequence) {
			if strings.IndexByte(members, sequence[i]) >= 0 {
				starts = append(starts, uint32(i))
			}
		}
		words(uint32(len(starts)))
		words(starts...)
		words(slices.Repeat([]uint32{1}, len(starts))...)
	}
	words(0)
	packed := make([]byte, (len(sequence)+3)/4)
	for i := range len(sequence) {
		packed[i/4] |= byte(max(0, strings.IndexByte("tcag", sequence[i]|0x20))) << (6 - 2*(i%4))
	}
	return string(out) + string(packed)
}

// bzipped is ">a x\nACGT\n" as bzip2 writes it.
const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x6a\x93\x89\x38\x00\x00\x01\xdf\x80\x00\x10\x40\x00\x00\x01\x28\x80\x04\x00\x20\x00\x00\x40\x20\x00\x22\x01\x93\xd4\x20\xc9\x88\x61\x90\xf8\x0f\x17\x72\x45\x38\x50\x90\x6a\x93\x89\x38"
