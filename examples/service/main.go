// Service searches a store over HTTP while it takes new documents.
//
//	go run ./examples/service notes.ix
//	curl -X PUT --data-binary @README.md localhost:8080/documents/readme
//	curl 'localhost:8080/search?q=index'
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"log"
	"net/http"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: service [-listen ADDRESS] STORE")
	}
	st, err := store.Open(flag.Arg(0), store.Options{Create: true, Memory: 512 << 20})
	if err != nil {
		log.Fatal(err)
	}
	s, err := query.NewSearcher(st, query.Options{})
	if err != nil {
		log.Fatal(err)
	}
	server := http.Server{Addr: *address, Handler: service{st, s}.routes(), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

// A service needs no lock of its own: writers queue for the store's, and
// searches never wait.
type service struct {
	store    *store.Store
	searcher *query.Searcher
}

func (s service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("PUT /documents/{name...}", handler(s.put))
	mux.Handle("GET /search", handler(s.search))
	return mux
}

// put answers once the document is durable and searches see it.
func (s service) put(_ http.ResponseWriter, r *http.Request) error {
	w, err := builder.NewWriter(r.Context(), s.store, builder.Options{Replace: true, Wait: true})
	if err != nil {
		return err
	}
	defer w.Close()
	if err := w.Add(r.Context(), builder.Document{Name: r.PathValue("name"), Text: r.Body}); err != nil {
		return err
	}
	if err := w.Commit(r.Context()); err != nil {
		return err
	}
	return s.searcher.Refresh()
}

func (s service) search(w http.ResponseWriter, r *http.Request) error {
	hits := []query.Hit{}
	for hit, err := range s.searcher.Locate(r.Context(), []byte(r.FormValue("q")), query.Match{Limit: 100}) {
		if err != nil {
			return err
		}
		hits = append(hits, hit)
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(hits)
}

type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := h(w, r); errors.Is(err, query.ErrPattern) {
		http.Error(w, err.Error(), http.StatusBadRequest)
	} else if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}
