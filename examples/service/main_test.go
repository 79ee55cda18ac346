package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/examples/internal/sample"
)

func TestClientsFindWhatTheyPut(t *testing.T) {
	st, s := sample.Store(t)
	routes := service{st, s}.routes()
	call := func(method, target, body string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		routes.ServeHTTP(w, httptest.NewRequest(method, target, strings.NewReader(body)))
		return w
	}
	var clients sync.WaitGroup
	for client := range 3 {
		clients.Go(func() {
			for version := range 5 {
				word := fmt.Sprintf("c%dv%d", client, version)
				put := call("PUT", fmt.Sprint("/documents/", client), "say "+word)
				var hits []result
				err := json.NewDecoder(call("GET", "/search?q="+word, "").Body).Decode(&hits)
				if put.Code != http.StatusOK || err != nil || len(hits) != 1 || hits[0].Start != 4 || hits[0].Text != word {
					t.Errorf("%s: put says %q; hits %v, error %v", word, put.Body, hits, err)
				}
			}
		})
	}
	clients.Wait()
	if code := call("GET", "/search", "").Code; code != http.StatusBadRequest || s.Info().Documents != 3 {
		t.Errorf("an empty search gives status %d, and %d documents are left", code, s.Info().Documents)
	}
}

func TestStalledUploadHoldsUpNoWriter(t *testing.T) {
	st, s := sample.Store(t)
	routes := service{st, s}.routes()
	body, upload := io.Pipe()
	var stalled sync.WaitGroup
	stalled.Go(func() { routes.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("PUT", "/documents/slow", body)) })
	defer stalled.Wait()
	defer upload.Close()
	// The write returns once the handler has read it, and is waiting for more.
	if _, err := upload.Write([]byte("the start")); err != nil {
		t.Fatal(err)
	}
	w, err := builder.NewWriter(t.Context(), st, builder.Options{})
	if err != nil {
		t.Fatalf("another writer gets %v", err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}
