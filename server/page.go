package server

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"net/http"
	"path"
	"strings"

	"github.com/ixstore/ixstore/query/motif"
)

//go:embed page
var pageFiles embed.FS

// pageTypes does not ask the system, whose table may have any type for a script.
var pageTypes = map[string][]string{
	".html": {"text/html; charset=utf-8"},
	".css":  {"text/css; charset=utf-8"},
	".js":   {"text/javascript; charset=utf-8"},
}

// pagePolicy lets the page load only its own files, and turn no text into markup.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src blob: data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

func servePage(w http.ResponseWriter, r *http.Request) int {
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	content, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		return writeProblem(w, &problem{http.StatusNotFound, "there is no such route; /openapi.json lists them"})
	}
	w.Header().Set("Content-Security-Policy", pagePolicy)
	w.Header().Set("Cache-Control", "no-cache")
	return writeWhole(w, http.StatusOK, pageTypes[path.Ext(name)], content)
}

// maxDrawn bounds the letters of a drawing, whose layout takes more than linear time.
const maxDrawn = 2000

func serveDrawing(w http.ResponseWriter, r *http.Request) int {
	parameters := r.URL.Query()
	drawing := motif.Drawing{Sequence: parameters.Get("sequence"), Structure: parameters.Get("structure")}
	if len(drawing.Sequence) > maxDrawn {
		return writeProblem(w, &problem{http.StatusBadRequest, fmt.Sprintf("a drawing may have %d letters", maxDrawn)})
	}
	var image bytes.Buffer
	if err := motif.WriteSVG(&image, []motif.Drawing{drawing}); err != nil {
		return writeProblem(w, &problem{http.StatusBadRequest, err.Error()})
	}
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
	return writeWhole(w, http.StatusOK, []string{"image/svg+xml"}, image.Bytes())
}
