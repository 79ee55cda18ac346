package corpus

import (
	"bytes"
	"context"
	"iter"
)

// Names yields the names of documents in a file, or in standard input for "-". Each line has
// one, up to its first tab, with the escapes of [Regions]. Empty lines are passed over. An
// error is the last thing yielded.
func Names(ctx context.Context, path string, opts Options) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		err := parseOne(ctx, path, opts, func(s *session, b *buffer) error {
			for {
				line, _, err := s.nextLine(b)
				if atEnd(err) {
					return nil
				}
				if err != nil {
					return err
				}
				name, _, _ := bytes.Cut(bytes.TrimPrefix(line, []byte(utf8BOM)), []byte("\t"))
				if len(trimSpace(name)) > 0 && !yield(unescape(name), nil) {
					return errStopped
				}
			}
		})
		if err != nil {
			yield("", err)
		}
	}
}

// parseOne gives a parser the text of one file, unpacked and decoded.
func parseOne(ctx context.Context, path string, opts Options, parse func(*session, *buffer) error) error {
	opts.Format = Auto
	r, err := openOne(path, opts)
	if err != nil {
		return err
	}
	defer r.Close()
	s := r.newSession(ctx)
	s.parse = func(b *buffer) error { return parse(s, b) }
	return r.run(s)
}
