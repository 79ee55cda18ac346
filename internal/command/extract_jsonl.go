package command

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/ixstore/ixstore/internal/command/rows"
	"github.com/ixstore/ixstore/query"
)

// writeRecord prints a region as a record that add reads back: its id, its text, and the fields of
// its metadata. What those cannot hold goes into the field _ixstore, which package corpus explains.
func (c *extractCommand) writeRecord(ctx context.Context, doc query.Document, r region) error {
	name := []byte(doc.Name)
	if !r.whole || r.reverse {
		name = fmt.Appendf(name, ":%d-%d(%s)", r.start, r.end, strandSign(r.reverse))
	}
	// The text may be too long to hold, so it is read twice.
	latin1 := !utf8.Valid(name)
	err := c.eachCharacters(ctx, doc, r, func(text []byte) error {
		latin1 = latin1 || !utf8.Valid(text)
		return nil
	})
	if err != nil {
		return err
	}
	spell := func(dst, text []byte) []byte {
		if latin1 {
			text, _ = charmap.ISO8859_1.NewDecoder().Bytes(text) // It defines every byte.
		}
		return rows.AppendStringContent(dst, text)
	}

	line := append(spell([]byte(`{"id":"`), name), `","text":"`...)
	err = c.eachCharacters(ctx, doc, r, func(text []byte) error {
		_, err := c.Out.Write(spell(line, text))
		line = line[:0]
		return err
	})
	if err != nil {
		return err
	}
	line = appendMetadataFields(append(line, '"'), doc.Metadata, latin1)
	_, err = c.Out.Write(append(line, "}\n"...))
	return err
}

// eachCharacters is eachRun with runs that split no UTF-8 character.
func (c *extractCommand) eachCharacters(ctx context.Context, doc query.Document, r region, use func(text []byte) error) error {
	var held []byte
	err := c.eachRun(ctx, doc, r, func(text []byte, _ int64) error {
		text = append(held, text...)
		end := len(text)
		for start := max(end-utf8.UTFMax+1, 0); start < end; start++ {
			if !utf8.FullRune(text[start:]) {
				end = start
			}
		}
		held = bytes.Clone(text[end:])
		return use(text[:end])
	})
	if err != nil {
		return err
	}
	return use(held)
}

// appendMetadataFields appends the rest of a record, each field after a comma.
func appendMetadataFields(line []byte, metadata json.RawMessage, latin1 bool) []byte {
	// In valid JSON a line end can only be white space.
	metadata = bytes.TrimSpace(bytes.Map(func(r rune) rune {
		if r == '\n' || r == '\r' {
			return ' '
		}
		return r
	}, metadata))
	switch {
	case len(metadata) == 0 && latin1:
		return append(line, `,"_ixstore":{"latin1":true}`...)
	case len(metadata) == 0:
		return line
	case latin1 || !standsBesideText(metadata):
		return fmt.Appendf(line, `,"_ixstore":{"latin1":%t,"metadata":%s}`, latin1, metadata)
	}
	return append(append(line, ','), metadata[1:len(metadata)-1]...)
}

// standsBesideText reports whether metadata is an object with fields, none of which a record needs itself.
func standsBesideText(metadata json.RawMessage) bool {
	var fields map[string]json.RawMessage
	if json.Unmarshal(metadata, &fields) != nil {
		return false
	}
	for key := range fields {
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "id", "text", "_ixstore":
			return false
		}
	}
	return len(fields) > 0
}
