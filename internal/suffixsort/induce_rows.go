package suffixsort

// inducedList is the suffixes that some rows induce, in the order of those rows.
type inducedList struct {
	symbols  []int32 // the first symbol of each suffix
	contents []int32 // what its row will hold
}

// newInducedList returns an empty list in the given memory. It has room for one suffix in each word.
func newInducedList(memory []uint64) inducedList {
	numbers := asInt32s(memory)
	return inducedList{symbols: numbers[:0:len(memory)], contents: numbers[len(memory):][:0]}
}

// plainRead finishes those of some rows that wait for this pass, and appends the suffixes that they
// induce to a list. It is the Go twin of the assembly.
func (p *pass) plainRead(rows []int32, list *inducedList) {
	const blockLen = 1 << 10
	var indexes, positions [blockLen]int32
	t, keep, step := p.text, p.keep, p.step
	n := len(list.symbols)
	symbols, contents := list.symbols[:n+len(rows)], list.contents[:n+len(rows)]
	for ; len(rows) > 0; rows = rows[min(blockLen, len(rows)):] {
		// Which rows wait is unpredictable, so they are first listed without a branch.
		count := int32(0)
		for i, content := range rows[:min(blockLen, len(rows))] {
			indexes[count&(blockLen-1)], positions[count&(blockLen-1)] = int32(i), content&^secondPass-2
			count += bit(content^step >= 0)
		}
		waiting := positions[:count]
		t.prefetch(part(waiting, 0, prefetchAhead), 0, 3)
		for i, position := range waiting {
			if i%prefetchLen == 0 {
				t.prefetch(part(waiting, i+prefetchAhead, prefetchLen), 0, 3)
			}
			position += 2
			before, symbol := t.twoBefore(position)
			rows[indexes[i]] = keep.finished(position, symbol)
			symbols[n], contents[n] = symbol, p.induced(position-1, symbol, before)
			n += int(bit(symbol != 0)) // The separators are in place already.
		}
	}
	list.symbols, list.contents = symbols[:n], contents[:n]
}

// induced returns the content of the row of an induced suffix, given its first symbol and the one before.
func (p *pass) induced(position, symbol, before int32) int32 {
	if p.step > 0 {
		return position | bit(before < symbol)<<31
	}
	// An LMS suffix induces nothing in the second pass, so it is finished at once.
	finished := p.keep.finished(position, before)
	return finished ^ (finished^(position|secondPass))&-bit(before <= symbol)
}

// readSingly reads a bounded number of rows up to *end, and returns the next row. It serves a long
// run of one symbol, in which each row is filled only by the row before it.
func (p *pass) readSingly(row int32, end *int32) int32 {
	const most = 1 << 10
	t, rows, next, step := p.text, p.rows, p.next, p.step
	for n := 0; n < most && row != *end; n, row = n+1, row+step {
		if rows[row]^step < 0 {
			continue
		}
		position := rows[row] &^ secondPass
		before, symbol := t.twoBefore(position)
		rows[row] = p.keep.finished(position, symbol)
		switch {
		case symbol == 0:
			continue
		case before == symbol:
			// The run goes on. Deciding this by a branch lets the processor run ahead.
			rows[next[symbol]] = position - 1 | step&secondPass
		default:
			rows[next[symbol]] = p.induced(position-1, symbol, before)
		}
		next[symbol] += step
	}
	return row
}
