package command

import (
	"encoding/json"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/ixstore/ixstore/query"
)

// These are the messages of ripgrep's --json. Its statistics of files and bytes count only
// the documents that have a line, and of those the bytes up to the last line printed.

type jsonText struct {
	Text  *string `json:"text,omitempty"`
	Bytes []byte  `json:"bytes,omitempty"` // in base64, if it is not UTF-8
}

func textOrBytes(b []byte) jsonText {
	if !utf8.Valid(b) {
		return jsonText{Bytes: b}
	}
	return jsonText{Text: new(string(b))}
}

type jsonMatch struct {
	Match jsonText `json:"match"`
	Start int      `json:"start"`
	End   int      `json:"end"`
}

type jsonBegin struct {
	Path jsonText `json:"path"`
}

type jsonLine struct {
	Path    jsonText    `json:"path"`
	Lines   jsonText    `json:"lines"`
	Number  int64       `json:"line_number"`
	Offset  int64       `json:"absolute_offset"`
	Matches []jsonMatch `json:"submatches"`
}

type jsonEnd struct {
	Path         jsonText  `json:"path"`
	BinaryOffset *int64    `json:"binary_offset"`
	Stats        jsonStats `json:"stats"`
}

type jsonSummary struct {
	Elapsed jsonDuration `json:"elapsed_total"`
	Stats   jsonStats    `json:"stats"`
}

type jsonStats struct {
	Elapsed           jsonDuration `json:"elapsed"`
	Searches          int64        `json:"searches"`
	SearchesWithMatch int64        `json:"searches_with_match"`
	BytesSearched     int64        `json:"bytes_searched"`
	BytesPrinted      int64        `json:"bytes_printed"`
	MatchedLines      int64        `json:"matched_lines"`
	Matches           int64        `json:"matches"`
}

type jsonDuration struct {
	Seconds     int64  `json:"secs"`
	Nanoseconds int64  `json:"nanos"`
	Human       string `json:"human"`
}

func since(start time.Time) jsonDuration {
	d := time.Since(start)
	return jsonDuration{int64(d / time.Second), int64(d % time.Second), fmt.Sprintf("%.6fs", d.Seconds())}
}

type jsonPrinter struct {
	out   io.Writer
	start time.Time
	total jsonStats

	// Of the document at hand, if its stats have a search:
	id    uint64
	path  jsonText
	began time.Time
	stats jsonStats
}

func printMessage[T jsonBegin | jsonLine | jsonEnd | jsonSummary](p *jsonPrinter, kind string, data T) error {
	b, err := json.Marshal(struct {
		Type string `json:"type"`
		Data T      `json:"data"`
	}{kind, data})
	if err != nil {
		return err
	}
	n, err := p.out.Write(append(b, '\n'))
	p.stats.BytesPrinted += int64(n)
	return err
}

func (p *jsonPrinter) print(line *query.Line) error {
	if p.stats.Searches == 0 || line.DocumentID != p.id {
		if err := p.beginDocument(line); err != nil {
			return err
		}
	}
	text := line.Text
	if line.HasFeed {
		text = append(text, '\n')
	}
	message := jsonLine{Path: p.path, Lines: textOrBytes(text), Number: line.Number, Offset: line.Offset, Matches: []jsonMatch{}}
	for _, m := range line.Matches {
		message.Matches = append(message.Matches, jsonMatch{textOrBytes(text[m.Start:m.End]), m.Start, m.End})
	}
	p.stats.BytesSearched = line.Offset + int64(len(text))
	if line.Context {
		return printMessage(p, "context", message)
	}
	p.stats.MatchedLines++
	p.stats.Matches += int64(len(line.Matches))
	return printMessage(p, "match", message)
}

func (p *jsonPrinter) beginDocument(line *query.Line) error {
	if err := p.endDocument(); err != nil {
		return err
	}
	p.id = line.DocumentID
	p.path = textOrBytes([]byte(line.Document))
	p.began = time.Now()
	p.stats = jsonStats{Searches: 1, SearchesWithMatch: 1}
	return printMessage(p, "begin", jsonBegin{p.path})
}

func (p *jsonPrinter) endDocument() error {
	if p.stats.Searches == 0 {
		return nil
	}
	p.stats.Elapsed = since(p.began)
	p.total.Searches++
	p.total.SearchesWithMatch++
	p.total.BytesSearched += p.stats.BytesSearched
	p.total.BytesPrinted += p.stats.BytesPrinted
	p.total.MatchedLines += p.stats.MatchedLines
	p.total.Matches += p.stats.Matches
	return printMessage(p, "end", jsonEnd{Path: p.path, Stats: p.stats})
}

func (p *jsonPrinter) finish() error {
	if err := p.endDocument(); err != nil {
		return err
	}
	p.total.Elapsed = since(p.start)
	return printMessage(p, "summary", jsonSummary{p.total.Elapsed, p.total})
}
