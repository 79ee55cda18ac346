package server

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics have a registry of their own, so that a program may have several handlers.
type metrics struct {
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	handler  http.Handler
}

func newMetrics(h *Handler) *metrics {
	m := &metrics{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "ixstore_requests_total", Help: "Requests that have ended.",
		}, []string{"route", "status"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "ixstore_request_seconds", Help: "The time that requests have taken.",
			Buckets: prometheus.ExponentialBuckets(100e-6, 4, 10),
		}, []string{"route"}),
	}
	gauge := func(name, help string, value func() int64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "ixstore_" + name, Help: help}, func() float64 { return float64(value()) })
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		m.requests,
		m.seconds,
		gauge("searches_running", "Searches under way.", func() int64 { return int64(len(h.searching)) }),
		gauge("searches_waiting", "Requests that wait for their turn.", h.waiting.Load),
		gauge("generation", "The commit that the last request was answered from.", func() int64 { return int64(h.searcher.Info().Generation) }),
		gauge("documents", "The documents of that commit.", func() int64 { return h.searcher.Info().Documents }),
		gauge("segments", "The segments of that commit.", func() int64 { return int64(h.searcher.Info().Segments) }),
		gauge("cache_bytes", "The memory of resident pages.", func() int64 { return h.store.CacheStats().Bytes }),
		prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "ixstore_pages_read_total", Help: "Pages that were not resident."},
			func() float64 { return float64(h.searcher.Stats().PagesRead) }),
	)
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return m
}

func (m *metrics) observe(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.seconds.WithLabelValues(route).Observe(took.Seconds())
}

func (m *metrics) serve(w http.ResponseWriter, r *http.Request) int {
	m.handler.ServeHTTP(w, r)
	return http.StatusOK
}
