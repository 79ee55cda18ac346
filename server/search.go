package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/ixstore/ixstore/internal/command"
)

// search answers a request for a command, and returns its status.
func (h *Handler) search(w http.ResponseWriter, r *http.Request, name string) int {
	ctx, cancel := context.WithTimeout(r.Context(), h.opts.Timeout)
	defer cancel()
	out := &reply{w: w, maxRows: h.opts.MaxRows}
	out.deadline, _ = ctx.Deadline()
	err := h.takeTurn(ctx)
	if err == nil {
		defer func() { <-h.searching }()
		err = h.run(ctx, r, name, out)
	}
	if err != nil {
		return out.fail(h.explain(err))
	}
	return out.finish()
}

// takeTurn waits until fewer searches are under way than may be.
func (h *Handler) takeTurn(ctx context.Context) error {
	select {
	case h.searching <- struct{}{}:
		return nil
	default:
	}
	defer h.waiting.Add(-1)
	if h.waiting.Add(1) > maxWaiting {
		return &problem{http.StatusServiceUnavailable, fmt.Sprintf("the server is busy with %d searches, and %d more wait", h.opts.MaxSearches, maxWaiting)}
	}
	select {
	case h.searching <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (h *Handler) run(ctx context.Context, r *http.Request, name string, out *reply) error {
	// The body is read only now, so that the requests that wait hold no memory.
	parameters, err := h.parametersOf(out.w, r, out.deadline)
	if err != nil {
		return err
	}
	request, err := command.NewRequest(name, parameters, out, &out.notes)
	if err != nil {
		return err
	}
	out.contentType = textType
	if request.JSON() {
		out.contentType = jsonLinesType
	}
	snapshot, err := h.snapshot()
	if err != nil {
		return err
	}
	return errors.Join(request.Run(ctx, command.Target{Store: h.store, Snapshot: snapshot}), snapshot.Close())
}

// lastWords is how long a client has past its deadline to take the news of that.
const lastWords = time.Second
