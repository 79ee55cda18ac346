package corpus

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/ixstore/ixstore/codec"
)

// How far the detection of the alphabet looks.
const (
	probeLetters  = 256 << 10 // of each of the first probeDeep files
	probeDeep     = 64
	probeGlance   = 4 << 10  // of each later file
	probeFiles    = 2000     // of one directory or archive
	probeBytes    = 16 << 20 // read or unpacked for one file on disk
	probePipe     = 4 << 20  // kept of a pipe
	minPlainBases = 32       // fewer could be a word
)

var (
	errNextFile   = errors.New("enough of this file has been seen")
	errSeenEnough = errors.New("enough of this input has been seen")
	errNextInput  = errors.New("enough files have been seen")
)

// Alphabet returns [Options.Alphabet] if that is set. Otherwise it looks at the
// start of every file, and of the first pipe as far as that has arrived, and
// returns the narrowest alphabet for all of them. It consumes nothing, and must
// be called before [Reader.Documents], which then holds the input to it.
func (r *Reader) Alphabet(ctx context.Context) (codec.Alphabet, error) {
	if !r.valid() {
		return 0, errNotOpened
	}
	if ctx == nil {
		return 0, errNilContext
	}
	if r.alphabet != 0 {
		return r.alphabet, nil
	}
	if r.used {
		return 0, errors.New("the alphabet cannot be detected after the inputs have been read or closed")
	}
	s := r.newSession(ctx)
	defer s.close()
	s.silence()
	p := &probe{buf: make([]byte, sampleSize)}
	s.probe, s.deliver = p, p.look
	piped := false
	for _, in := range r.inputs {
		if p.bytes {
			break
		}
		if piped && in.piped() {
			continue // its writer may be waiting for the first to be drained
		}
		piped, p.inInput = piped || in.piped(), 0
		if err := s.readInput(in); err != nil && !errors.Is(err, errNextInput) {
			return 0, err
		}
	}
	r.alphabet, r.summary.Letters = p.verdict()
	return r.alphabet, nil
}

// A probe gathers the letters of a pass that reads only the start of each file.
type probe struct {
	buf            []byte
	files, inInput int
	budget         int

	format Format
	file   tally

	dna, protein, bytes bool
	plain               tally // the letters of formats that are not made for sequences
	t, u                int
}

func (p *probe) spend(n int) bool {
	p.budget -= n
	return p.budget >= 0
}

func (p *probe) readFile(s *session, f file, src io.Reader) error {
	p.budget, p.format, p.file = probeBytes, Auto, tally{}
	before := p.files
	err := s.readFile(f, src)
	if !errors.Is(err, errSeenEnough) {
		return err
	}
	if p.file.total == 0 && p.files == before && !p.format.holdsSequences() {
		p.bytes = true // nothing could be seen, and bytes take anything
	}
	return p.finish()
}

// readPipe puts back what it has read.
func (p *probe) readPipe(s *session, f file) error {
	var seen []byte
	var deadline time.Time
	defer func() { s.pipe.seen = append(seen, s.pipe.seen...) }()
	before := p.files
	return p.readFile(s, f, readerFunc(func(dst []byte) (int, error) {
		if deadline.IsZero() && (p.file.total > 0 || p.files > before) {
			deadline = time.Now().Add(patience)
		}
		if len(seen) >= probePipe || !s.pipe.wait(s.ctx, deadline) && s.ctx.Err() == nil {
			return 0, errSeenEnough
		}
		n, err := s.pipe.read(s.ctx, dst)
		seen = append(seen, dst[:n]...)
		return n, inFile(f.source, err)
	}))
}

// begin reports whether the letters of a file in this format need a look.
func (p *probe) begin(format Format) bool {
	p.format = format
	p.bytes = p.bytes || format == Raw
	p.dna = p.dna || format == TwoBit
	if format == TwoBit {
		p.t++
	}
	return format != Raw && format != TwoBit
}

func (p *probe) look(doc Document) error {
	limit := probeLetters
	if p.files >= probeDeep {
		limit = probeGlance
	}
	for p.file.total < limit {
		n, err := doc.Text.Read(p.buf)
		p.file.add(p.buf[:n])
		if !p.format.holdsSequences() && bases.span(p.buf[:n]) < n {
			break
		}
		if err != nil {
			return nil // the parser meets the same error
		}
	}
	return errNextFile
}

// finish judges a file by itself, so that a genome cannot outvote a protein.
func (p *probe) finish() error {
	t := &p.file
	n := t.residues()
	switch {
	case t.total == 0:
	case !p.format.holdsSequences():
		p.bytes = p.bytes || t.in(bases) < t.total
		for c, k := range &t.count {
			p.plain.count[c] += k
		}
		p.plain.total += t.total
	case t.in(letters[codec.Protein])*4 < t.total*3:
		p.bytes = true
	case t.nucleotides():
		p.dna = true // a stray letter is then an error, not a reason to give up the strands
	case t.of("EFIJLOPQXZ")+t.count['*'] == 0 && (t.in(bases)*2 >= n || n >= 20):
		p.dna = true // a protein of that length would have one of those
	default:
		p.protein = true
	}
	p.t, p.u = p.t+t.of("T"), p.u+t.of("U")
	*t = tally{}
	p.files++
	if p.inInput++; p.bytes || p.inInput >= probeFiles {
		return errNextInput
	}
	return nil
}

func (p *probe) verdict() (codec.Alphabet, string) {
	t := &p.plain
	plainDNA := t.total >= minPlainBases && min(t.of("A"), t.of("C"), t.of("G"), t.of("TU")) > 0
	a := codec.DNA
	switch {
	case p.bytes, !p.dna && !p.protein && !plainDNA:
		a = codec.Bytes
	case p.protein:
		a = codec.Protein
	case p.u > 0 && p.t == 0:
		return a, "RNA"
	}
	return a, letterNames[a]
}
