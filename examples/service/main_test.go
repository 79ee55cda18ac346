package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/ixstore/ixstore/examples/internal/sample"
	"github.com/ixstore/ixstore/query"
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
				var hits []query.Hit
				err := json.NewDecoder(call("GET", "/search?q="+word, "").Body).Decode(&hits)
				if put.Code != http.StatusOK || err != nil || len(hits) != 1 || hits[0].Start != 4 {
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
