package segment

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/ixstore/ixstore/codec"
)

// A Piece is an entry of a segment's document table. The entry is read-only.
type Piece struct {
	*codec.Piece
	Segment *Segment
	Index   uint64
}

// Deleted reports whether the piece's document has been deleted, or is not selected.
func (p Piece) Deleted() (bool, error) {
	if p.Segment.selection != nil {
		return !p.Segment.selection.pieces.Contains(p.Index), nil
	}
	if p.Segment.Deleted == 0 {
		return false, nil
	}
	return p.Segment.IsDead(p.Index)
}

// Piece returns the piece with the given index.
func (s *Segment) Piece(index uint64) (Piece, error) {
	per := s.PageItems(codec.PartPieces)
	page, err := s.pieces.get(index / per)
	if err != nil {
		return Piece{}, err
	}
	if index%per >= uint64(len(*page)) {
		return Piece{}, s.Damaged("it refers to a piece that it does not have")
	}
	return Piece{&(*page)[index%per], s, index}, nil
}

// PieceAt returns the piece that holds a position, or that the separator there
// follows.
func (s *Segment) PieceAt(position uint64) (Piece, error) {
	number, err := s.tablePageOf(position)
	if err != nil {
		return Piece{}, err
	}
	page, err := s.pieces.get(number)
	if err != nil {
		return Piece{}, err
	}
	pieces := *page
	i := sort.Search(len(pieces), func(i int) bool { return pieces[i].End() >= position })
	if i == len(pieces) || pieces[i].Start > position {
		return Piece{}, s.Damaged("a position lies in no piece")
	}
	return Piece{&pieces[i], s, number*s.PageItems(codec.PartPieces) + uint64(i)}, nil
}

// tablePageOf looks up in the directory which page of the document table has the
// piece at a position. A table of one page has no directory.
func (s *Segment) tablePageOf(position uint64) (uint64, error) {
	if s.Pages(codec.PartPieces) <= 1 {
		return 0, nil
	}
	number, err := lastWhere(s.Pages(codec.PartDirectory), func(i uint64) (bool, error) {
		starts, err := s.directory.get(i)
		return err == nil && (*starts)[0] <= position, err
	})
	if err != nil {
		return 0, err
	}
	starts, err := s.directory.get(number)
	if err != nil {
		return 0, err
	}
	after, _ := slices.BinarySearch(*starts, position+1)
	return number*s.PageItems(codec.PartDirectory) + uint64(max(after, 1)-1), nil
}

// lastWhere returns the last i below n for which holds is true, given that it
// is true up to some point. It takes holds(0) for granted.
func lastWhere(n uint64, holds func(i uint64) (bool, error)) (uint64, error) {
	lo := uint64(0)
	for lo+1 < n {
		mid := lo + (n-lo)/2
		ok, err := holds(mid)
		if err != nil {
			return 0, err
		}
		if ok {
			lo = mid
		} else {
			n = mid
		}
	}
	return lo, nil
}

// AllPieces yields the document table in order, deleted pieces included.
func (s *Segment) AllPieces() iter.Seq2[Piece, error] {
	return func(yield func(Piece, error) bool) {
		index := uint64(0)
		for number := range s.Pages(codec.PartPieces) {
			page, err := s.PiecesPage(number)
			if err != nil {
				yield(Piece{}, err)
				return
			}
			for i := range *page {
				if !yield(Piece{&(*page)[i], s, index}, nil) {
					return
				}
				index++
			}
		}
	}
}

// LivePieces is AllPieces without the deleted ones.
func (s *Segment) LivePieces() iter.Seq2[Piece, error] {
	return func(yield func(Piece, error) bool) {
		for p, err := range s.AllPieces() {
			deleted := false
			if err == nil {
				deleted, err = p.Deleted()
			}
			if err != nil {
				yield(p, err)
				return
			}
			if !deleted && !yield(p, nil) {
				return
			}
		}
	}
}

// WithHash returns the entries of the name look-up that have a given hash.
func (s *Segment) WithHash(hash uint64) (codec.Names, error) {
	page, err := s.names.get(codec.NamePage(hash, s.Pages(codec.PartNames)))
	if err != nil {
		return nil, err
	}
	return WithHash(*page, hash), nil
}

// WithHash returns the entries of a page that have a given hash.
func WithHash(names codec.Names, hash uint64) codec.Names {
	i, _ := slices.BinarySearchFunc(names, hash, func(n codec.Name, hash uint64) int { return cmp.Compare(n.Hash, hash) })
	end := i
	for end < len(names) && names[end].Hash == hash {
		end++
	}
	return names[i:end]
}
