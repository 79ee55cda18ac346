package rankselect

import (
	"cmp"
	"errors"
	"slices"
)

// maxDepth bounds a code, so that its path fits an entry.
const maxDepth = 5

// huffmanDepths returns the depths of a four-way Huffman code, with 0 for the
// symbols that do not occur. To keep within maxDepth, it raises the least
// weights until the tree is flat enough.
func huffmanDepths(counts []int) []uint8 {
	var symbols []int
	for s, n := range counts {
		if n > 0 {
			symbols = append(symbols, s)
		}
	}
	slices.SortStableFunc(symbols, func(a, b int) int { return cmp.Compare(counts[a], counts[b]) })
	// Weightless leaves in front fill up the deepest node.
	pad := 0
	for n := len(symbols); n+pad < 4 || (n+pad-1)%3 != 0; {
		pad++
	}
	leaves := pad + len(symbols)
	nodes := leaves + (leaves-1)/3
	weight, parent, depth := make([]int, nodes), make([]int, nodes), make([]uint8, nodes)
	for floor := 1; ; floor *= 2 {
		for i, s := range symbols {
			weight[pad+i] = max(counts[s], floor)
		}
		// Leaves and inner nodes are two queues, each in order of weight.
		leaf, inner := 0, leaves
		for n := leaves; n < nodes; n++ {
			weight[n] = 0
			for range 4 {
				next := &inner
				if leaf < leaves && (inner == n || weight[leaf] <= weight[inner]) {
					next = &leaf
				}
				weight[n] += weight[*next]
				parent[*next] = n
				*next++
			}
		}
		for n := nodes - 2; n >= 0; n-- {
			depth[n] = depth[parent[n]] + 1
		}
		if slices.Max(depth) <= maxDepth {
			break
		}
	}
	depths := make([]uint8, len(counts))
	for i, s := range symbols {
		depths[s] = depth[pad+i]
	}
	return depths
}

// A child is what a digit of a node leads to.
//
//	leaf:  | the symbol's count before the page (48) | 1 | symbol (15) |
//	inner: | the node's first line (48)              | 0 | node   (15) |
//
// The zero child is unused, as the root is nobody's child.
type child uint64

const leafBit = 1 << 15

func (c child) isLeaf() bool  { return c&leafBit != 0 }
func (c child) index() uint16 { return uint16(c &^ leafBit) }
func (c child) value() uint64 { return uint64(c >> 16) }

// canonicalTree returns the nodes of the code with the given depths, breadth
// first, with no values in the children. On each level the leaves come first,
// in symbol order, and then the inner nodes. It uses the zeroed memory if that is enough.
func canonicalTree(depths []uint8, memory [][4]child) ([][4]child, error) {
	var leaves, inner [maxDepth + 1]int
	for _, d := range depths {
		if d > maxDepth {
			return nil, errors.New("a code is too long")
		}
		leaves[d]++
	}
	total := 1
	for d := maxDepth - 1; d >= 1; d-- {
		inner[d] = (leaves[d+1] + inner[d+1] + 3) / 4
		total += inner[d]
	}
	if inner[0] = 1; leaves[1]+inner[1] > 4 {
		return nil, errors.New("the codes are not a prefix code")
	}
	nodes := slices.Grow(memory[:0], total)[:total]
	var slot [maxDepth + 1]int // the next free digit of each level, counted across its parents
	first := 0
	for d := 1; d <= maxDepth; d++ {
		slot[d] = 4 * first
		first += inner[d-1]
		for i := range inner[d] {
			at := slot[d] + leaves[d] + i
			nodes[at/4][at%4] = child(first + i)
		}
	}
	for s, d := range depths {
		if d > 0 {
			nodes[slot[d]/4][slot[d]%4] = child(leafBit | s)
			slot[d]++
		}
	}
	return nodes, nil
}
