package corpus

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"strings"
	"testing"
)

func TestGzipHeaders(t *testing.T) {
	extra := []byte("XY\x01\x00zBC\x02\x00\x00\x00")
	block := gzipMember("text", extra)
	readString(Options{}, block+gzipMember("", extra)).want(t, record{"stdin", "", "text"})
	wantError(t, readString(Options{}, block).err, "bgzip", "end mark is missing")

	// A name, a comment and the header's own checksum. Go's gzip stops at 511 bytes.
	long := strings.Repeat("x", 2*sampleSize) + "\x00"
	header := "\x1f\x8b\x08\x1a\x00\x00\x00\x00\x00\xff" + long + long
	sum := binary.LittleEndian.AppendUint16(nil, uint16(crc32.ChecksumIEEE([]byte(header))))
	readString(Options{}, header+string(sum)+gzipped("text")[10:]).want(t, record{"stdin", "", "text"})
	wantError(t, readString(Options{}, gzipped("text")+"this is no gzip").err, "stdin", "no gzip header")

	reserved := []byte(gzipped("text"))
	reserved[3] |= 0x20
	wantError(t, readString(Options{}, string(reserved)).err, "stdin", "reserved flags")
}

func TestZstdFrames(t *testing.T) {
	const skippable = "\x5a\x2a\x4d\x18\x03\x00\x00\x00abc"
	file := skippable + zstded("te") + skippable + zstded("xt") + skippable
	readString(Options{}, file).want(t, record{"stdin", "", "text"})
	for cut := 1; cut < len(skippable); cut++ {
		wantError(t, readString(Options{}, file[:len(file)-cut]).err, "stdin: the zstd data is truncated")
	}
	wantUnsupported(t, "\x28\xb5\x2f\xfd\x01\x00\x07\x09\x00\x00x", "dictionary")
}

func TestXZStreams(t *testing.T) {
	const padding = "\x00\x00\x00\x00"
	readString(Options{}, xzed("te")+padding+xzed("xt")+padding).want(t, record{"stdin", "", "text"})
	wantUnsupported(t, xzFiltered, "filter")
}

// xzFiltered is "text" as xz --x86 --lzma2=preset=0 writes it.
const xzFiltered = "\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x01\x04\x00\x21\x01\x0c\x00\xd6\x7c\x18\xaf\x01\x00\x03\x74\x65\x78\x74\x00\x55\xcd\xe8\x33\xff\x4a\x0c\x17\x00\x01\x1c\x04\x6f\x2c\x9c\xc1\x1f\xb6\xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a"

func wantUnsupported(t *testing.T, file, cause string) {
	t.Helper()
	err := readString(Options{}, file).err
	if wantError(t, err, "stdin", cause); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want an unsupported operation", err)
	}
}

func TestTarMemberTypes(t *testing.T) {
	archive := func(name string, kind byte) string {
		var out bytes.Buffer
		w := tar.NewWriter(&out)
		must(0, w.WriteHeader(&tar.Header{Name: name, Typeflag: kind, Size: 600, Format: tar.FormatGNU}))
		must(w.Write(make([]byte, 600)))
		must(0, w.Flush())
		return out.String()
	}
	readString(Options{}, archive("d", 'D')+tarred("d/a", "text")).want(t, record{"d/a", "", "text"})
	wantError(t, readString(Options{}, archive("d", 'D')).err, "truncated")
	wantUnsupported(t, archive("a", 'M')+tarred(), "later volume")
}

func TestOldTarWithSignedChecksum(t *testing.T) {
	file := []byte(tarred("xx", "text"))
	copy(file, "é")
	clear(file[257:tarBlock])
	copy(file[148:], "        ")
	sum := 0
	for _, c := range file[:tarBlock] {
		sum += int(int8(c))
	}
	copy(file[148:], fmt.Sprintf("%06o\x00", sum))
	readString(Options{}, string(file)).want(t, record{"é", "", "text"})
}

func TestZipMembers(t *testing.T) {
	unicodePath := func(of string) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte("up\x07\x00\x01"), crc32.ChecksumIEEE([]byte(of))), "ж"...)
	}
	piped := &zip.FileHeader{Name: "-"}
	piped.SetMode(fs.ModeNamedPipe | 0o600)
	for _, mark := range []string{"", "PK00", "PK\x07\x08"} {
		out := bytes.NewBufferString(mark)
		w := zip.NewWriter(out)
		w.SetOffset(int64(len(mark)))
		must(w.Create(`folder\`))
		for _, h := range []zip.FileHeader{
			{Name: "caf\x82", NonUTF8: true},
			{Name: "thé", NonUTF8: true},
			{Name: "\xa6", NonUTF8: true, Extra: unicodePath("\xa6")},
			{Name: "renamed", Extra: unicodePath("\xa6")},
			*piped,
		} {
			must(io.WriteString(must(w.CreateHeader(&h)), "text"))
		}
		var want []record
		for _, name := range []string{"café", "thé", "ж", "renamed", "-"} {
			want = append(want, record{name, "", "text"})
		}
		readString(Options{}, closed(w, out)).want(t, want...)
	}
}

func TestArchiveThatStartsWithOtherData(t *testing.T) {
	inTree(t, "run.zip", "#!/bin/sh\n"+zipped("a", "text"))
	if got := read(Options{}, "run.zip"); len(got.warnings) != 1 || !strings.Contains(got.warnings[0], "does not start like an archive") {
		t.Errorf("got warnings %q", got.warnings)
	}
}

// The control character keeps these from being detected as text.
func TestMarkDecidesTheByteOrderOfANamedEncoding(t *testing.T) {
	readString(Options{Encoding: "utf-16"}, "\xfe\xff\x00a\x00\x01").want(t, record{"stdin", "", "a\x01"})
	readString(Options{Encoding: "utf-32"}, "\x00\x00\xfe\xff\x00\x00\x00a\x00\x00\x00\x01").want(t, record{"stdin", "", "a\x01"})
}

func TestGzipTrailer(t *testing.T) {
	for back := 1; back <= 8; back++ {
		file := []byte(gzipped("text"))
		file[len(file)-back] ^= 1
		wantError(t, readString(Options{}, string(file)).err, "stdin: the gzip data is damaged: checksum mismatch")
	}
}
