package corpus

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
)

// Regions yields the rows of a BED file, or of standard input for "-". It passes
// over track, browser and comment lines and a row of column names, and undoes
// the escapes \t, \n, \r, \\ and \xHH in names and labels. An error is the last
// thing yielded.
func Regions(ctx context.Context, path string, opts Options) iter.Seq2[Region, error] {
	return func(yield func(Region, error) bool) {
		opts := opts
		opts.Format = Auto
		r, err := openOne(path, opts)
		if err == nil {
			defer r.Close()
			s := r.newSession(ctx)
			s.parse = func(b *buffer) error { return s.readBED(b, yield) }
			err = r.run(s)
		}
		if err != nil {
			yield(Region{}, err)
		}
	}
}

func (s *session) readBED(b *buffer, yield func(Region, error) bool) error {
	for first := true; ; {
		line, n, err := s.nextLine(b)
		if atEnd(err) {
			return nil
		} else if err != nil {
			return err
		}
		trimmed := tidy(line)
		if len(trimmed) == 0 {
			continue
		}
		columns := bedColumns(bytes.TrimPrefix(line, []byte(utf8BOM)))
		region, err := parseRegion(columns)
		// A document may be called "track" or "#1", so a row with tabs counts
		// if it is valid. A '#' with no strand after it is a row commented out.
		word, _, _ := bytes.Cut(columns[0], []byte(" "))
		switch {
		case trimmed[0] == '#' && (err != nil || len(columns) < 6):
			continue
		case err != nil && (string(word) == "track" || string(word) == "browser"):
			continue
		case err != nil && first && len(columns) >= 3 && bytes.HasSuffix(bytes.ToLower(columns[1]), []byte("start")):
		case err != nil:
			err = s.tolerate(s.errorf(n, "", "%w", err))
			if err != nil {
				return err
			}
		default:
			if err := s.ctx.Err(); err != nil {
				return err
			}
			if region.Line = n; !yield(region, nil) {
				return errStopped
			}
		}
		first = false
	}
}

// bedColumns returns the first six columns and the rest. Spaces separate only
// in a line without tabs, since names may contain them.
func bedColumns(line []byte) [][]byte {
	if bytes.IndexByte(trimSpace(line), '\t') >= 0 {
		return bytes.SplitN(line, []byte("\t"), 7)
	}
	var columns [][]byte
	for column := range bytes.FieldsFuncSeq(line, func(r rune) bool { return r == ' ' || r == '\t' }) {
		if columns = append(columns, column); len(columns) == 7 {
			break
		}
	}
	return columns
}

func parseRegion(columns [][]byte) (r Region, err error) {
	if len(columns) < 3 || len(columns[0]) == 0 {
		return r, errors.New("a BED row needs a name, a start and an end, separated by tabs")
	}
	for i, to := range [...]*int64{&r.Start, &r.End} {
		if *to, err = strconv.ParseInt(string(trimSpace(columns[i+1])), 10, 64); err != nil || *to < 0 {
			return r, fmt.Errorf("column %d is %.40q, not a position", i+2, columns[i+1])
		}
	}
	if r.End < r.Start {
		return r, fmt.Errorf("the end %d is before the start %d", r.End, r.Start)
	}
	r.Name = unescape(columns[0])
	if len(columns) > 3 {
		r.Label = unescape(columns[3])
	}
	if len(columns) > 5 {
		switch string(trimSpace(columns[5])) {
		case "-":
			r.Reverse = true
		case "+", ".", "":
		default:
			return r, fmt.Errorf("column 6 is %.40q, not a strand (+, - or .)", columns[5])
		}
	}
	return r, nil
}

// unescape keeps a backslash that starts no escape, as other programs write them.
func unescape(p []byte) string {
	if bytes.IndexByte(p, '\\') < 0 {
		return string(p)
	}
	out := make([]byte, 0, len(p))
	for i := 0; i < len(p); i++ {
		c := p[i]
		if c == '\\' && i+1 < len(p) {
			switch e := p[i+1]; {
			case e == 't' || e == 'n' || e == 'r' || e == '\\':
				c, i = escapes[e], i+1
			case e == 'x' && i+3 < len(p) && hexValue(p[i+2])|hexValue(p[i+3]) >= 0:
				c, i = byte(hexValue(p[i+2])<<4|hexValue(p[i+3])), i+3
			}
		}
		out = append(out, c)
	}
	return string(out)
}
