package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sync/singleflight"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bucket"
)

const (
	// cachedBlocks index blocks take 4 MiB and cover about 8 GB of pages.
	cachedBlocks = 512
	// scanBytes is how much a scan asks for at once.
	scanBytes = 4 << 20
	// fetches is how often bytes are fetched before a bad checksum is blamed
	// on the bucket rather than on the way from it.
	fetches = 2
)

// A remote is a store in a bucket.
type remote struct {
	bucket bucket.Bucket
	url    string
	ctx    context.Context // for calls that have none; ends with the Store
	cancel context.CancelFunc

	loading singleflight.Group
	mu      sync.Mutex
	blocks  map[blockID][]uint64
}

type blockID struct {
	token token
	block uint64
}

func openRemote(ctx context.Context, url string) (*remote, error) {
	b, err := bucket.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	r := &remote{bucket: b, url: strings.TrimRight(url, "/") + "/", blocks: map[blockID][]uint64{}}
	r.ctx, r.cancel = context.WithCancel(ctx)
	return r, nil
}

func (r *remote) close() {
	r.cancel()
	r.bucket.Close()
}

// head returns the head, and its version even if it is damaged.
func (r *remote) head() (h *head, version string, err error) {
	for range fetches {
		var b []byte
		b, version, err = r.bucket.Get(r.ctx, markerFile, maxHeadBytes)
		if errors.Is(err, bucket.ErrMissing) {
			return nil, "", fmt.Errorf("%w: %w", ErrNotFound, err)
		} else if err != nil {
			return nil, "", err
		}
		if h, err = decodeHead(r.url+markerFile, b); err == nil {
			break
		}
	}
	return h, version, err
}

func (s *Store) latestRemote() (*view, error) {
	h, _, err := s.remote.head()
	if err != nil {
		return nil, err
	}
	return s.share(fmt.Sprint(xxhash.Sum64(h.encode())), func(string) (*view, error) {
		c, err := codec.DecodeCatalog(h.catalog)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.remote.url+markerFile, err)
		}
		return &view{source: published{s.remote, h}, catalog: c, objects: h.objects}, nil
	})
}

func (r *remote) size() (int64, error) {
	h, _, err := r.head()
	if err != nil {
		return 0, err
	}
	total := uint64(len(h.encode()))
	for i, o := range h.objects {
		total += h.sizes[i] + o.indexBytes()
	}
	return int64(total), nil
}

// fetch reads a range of a stream until intact accepts it.
func (r *remote) fetch(ctx context.Context, t token, stream string, start, end uint64, intact func([]byte) bool) error {
	b := make([]byte, end-start)
	for range fetches {
		for at := start; at < end; {
			n := min(end-at, chunkBytes-at%chunkBytes)
			name := chunkName(t, stream, at/chunkBytes)
			err := r.bucket.ReadAt(ctx, name, b[at-start:][:n], int64(at%chunkBytes))
			if errors.Is(err, bucket.ErrMissing) {
				return damaged(r.url+name, "it is missing or truncated, or later backups have removed this snapshot")
			} else if err != nil {
				return err
			}
			at += n
		}
		if intact(b) {
			return nil
		}
	}
	return damaged(r.url+chunkName(t, stream, start/chunkBytes), "checksum mismatch")
}

// offsets returns an index block. Readers of one block share one request.
func (r *remote) offsets(ctx context.Context, o *object, block uint64) ([]uint64, error) {
	id := blockID{o.token, block}
	r.mu.Lock()
	offsets := r.blocks[id]
	r.mu.Unlock()
	if offsets != nil {
		return offsets, nil
	}
	loaded := r.loading.DoChan(fmt.Sprint(id), func() (any, error) { return r.loadOffsets(o, id) })
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case result := <-loaded:
		return result.Val.([]uint64), result.Err
	}
}

func (r *remote) loadOffsets(o *object, id blockID) (offsets []uint64, err error) {
	start, pages := id.block*indexBlockBytes, min(o.total()-id.block*blockPages, blockPages)
	err = r.fetch(r.ctx, o.token, indexStream, start, start+8+4*pages+sealBytes, func(b []byte) bool {
		b, ok := unseal(o.token, indexStream, id.block, b)
		if ok {
			offsets, ok = decodeIndexBlock(b)
		}
		return ok
	})
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for victim := range r.blocks { // a random one
		if len(r.blocks) < cachedBlocks {
			break
		}
		delete(r.blocks, victim)
	}
	r.blocks[id] = offsets
	return offsets, nil
}

// run fetches the page at key, and as many of the next count-1 as suit one request.
func (r *remote) run(ctx context.Context, o *object, key codec.Key, count uint64) ([][]byte, error) {
	first := o.first(key.Part) + key.Page
	offsets, err := r.offsets(ctx, o, first/blockPages)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", key, err)
	}
	if first%blockPages+1 >= uint64(len(offsets)) {
		return nil, damaged(fmt.Sprintf("%s: %v", r.url+markerFile, key), "the page is missing")
	}
	offsets = offsets[first%blockPages:]
	n := 1
	for uint64(n) < count && n+1 < len(offsets) && offsets[n+1]-offsets[0] <= scanBytes {
		n++
	}
	pages, at := make([][]byte, n), key
	err = r.fetch(ctx, o.token, pageStream, offsets[0], offsets[n], func(b []byte) (ok bool) {
		for i := range pages {
			at.Page = key.Page + uint64(i)
			if pages[i], ok = unseal(o.token, pageStream, first+uint64(i), b[offsets[i]-offsets[0]:offsets[i+1]-offsets[0]]); !ok {
				break
			}
		}
		return ok
	})
	if err != nil {
		return nil, fmt.Errorf("%v: %w", at, err)
	}
	return pages, nil
}

// A published commit is a source in a bucket.
type published struct {
	remote *remote
	head   *head
}

func (p published) close() error { return nil }

func (p published) read(key codec.Key, use func([]byte) error) error {
	if key == (codec.Key{}) {
		return use(p.head.catalog)
	}
	return p.scan(p.remote.ctx, key, 1, use)
}

func (p published) scan(ctx context.Context, key codec.Key, count uint64, use func([]byte) error) error {
	i, _ := p.head.objects.find(key.Object)
	for end := key.Page + count; key.Page < end; {
		pages, err := p.remote.run(ctx, &p.head.objects[i], key, end-key.Page)
		if p.remote.ctx.Err() != nil {
			return ErrClosed
		} else if err != nil {
			return err
		}
		for _, page := range pages {
			if err := use(page); err != nil {
				return err
			}
		}
		key.Page += uint64(len(pages))
	}
	return nil
}

func (published) slow() bool { return true }
