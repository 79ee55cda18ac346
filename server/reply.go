package server

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
)

var (
	jsonType      = []string{"application/json"}
	jsonLinesType = []string{"application/x-ndjson"}
	textType      = []string{"text/plain; charset=utf-8"}
)

// These are never sent, and show only in the metrics. The first is nginx's.
const (
	statusClientLeft = 499
	statusAborted    = 599
)

// noteHeader carries what the command would say on standard error, such as that a list was cut.
const noteHeader = "Ixstore-Note"

// A problem is a refusal or a failure, as a client is told of it.
type problem struct {
	status  int
	message string
}

func (p *problem) Error() string { return p.message }

func (p *problem) line() []byte {
	line, _ := json.Marshal(map[string]string{"error": p.message}) // Strings cannot fail.
	return append(line, '\n')
}

func writeProblem(w http.ResponseWriter, p *problem) int {
	switch p.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	return writeWhole(w, p.status, jsonType, p.line())
}

func writeWhole(w http.ResponseWriter, status int, contentType []string, body []byte) int {
	w.Header()["Content-Type"] = contentType
	w.Header()["Content-Length"] = []string{strconv.Itoa(len(body))}
	w.WriteHeader(status)
	_, _ = w.Write(body) // Nobody is left to tell.
	return status
}

// heldBytes is how much of a reply is held back, so that an early failure can still have its status.
const heldBytes = 32 << 10

// A reply takes the rows of a command. A short one is sent whole, and a longer one is streamed.
type reply struct {
	w           http.ResponseWriter
	contentType []string
	deadline    time.Time
	maxRows     int64

	rows      int64
	held      []byte
	streaming bool
	inRow     bool // the last byte is no line feed
	notes     bytes.Buffer
}

func (r *reply) Write(p []byte) (int, error) {
	rows := int64(bytes.Count(p, []byte{'\n'}))
	if r.rows+rows > r.maxRows {
		return 0, &problem{http.StatusUnprocessableEntity, fmt.Sprintf("a reply may have %d rows; ask for fewer, as with limit or a filter", r.maxRows)}
	}
	r.rows += rows
	r.inRow = !bytes.HasSuffix(p, []byte{'\n'})
	if !r.streaming && len(r.held)+len(p) < heldBytes {
		r.held = append(r.held, p...)
		return len(p), nil
	}
	if !r.streaming {
		r.streaming = true
		r.w.Header()["Content-Type"] = r.contentType
		// A client that does not read must not keep its turn.
		_ = http.NewResponseController(r.w).SetWriteDeadline(r.deadline.Add(lastWords))
		_, _ = r.w.Write(r.held) // The next write fails too.
	}
	n, err := r.w.Write(p)
	if err != nil {
		return n, context.Canceled
	}
	return n, nil
}

func (r *reply) finish() int {
	key := noteHeader
	if r.streaming {
		key = http.TrailerPrefix + noteHeader
	}
	for note := range strings.Lines(r.notes.String()) {
		r.w.Header().Add(key, asciiOnly(strings.TrimPrefix(strings.TrimSpace(note), "ixctl: ")))
	}
	if r.streaming {
		return http.StatusOK
	}
	return writeWhole(r.w, http.StatusOK, r.contentType, r.held)
}

// asciiOnly escapes what a header cannot hold.
func asciiOnly(text string) string {
	quoted := strconv.QuoteToASCII(text)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

// fail ends the reply with a problem. Once the status has gone out, JSON Lines get it as their last
// line, and any other reply is cut off.
func (r *reply) fail(p *problem) int {
	switch {
	case !r.streaming:
		return writeProblem(r.w, p)
	case p.status == statusClientLeft:
	case r.inRow || r.contentType[0] != jsonLinesType[0]:
		return statusAborted
	default:
		_, _ = r.w.Write(p.line()) // Nobody is left to tell.
	}
	return p.status
}
