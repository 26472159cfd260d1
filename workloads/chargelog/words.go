package chargelog

import (
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
)

// A wording is the text around a row's frame. Lines that one statement logged
// have the same shape: their punctuation, with a w for each word.
type wording struct {
	words [][]byte
	shape []byte
}

var endsWord = func() (ends [256]bool) {
	for c := range ends {
		ends[c] = c <= ' ' || strings.ContainsRune(`,;:=|"'()[]{}<>\`, rune(c))
	}
	return ends
}()

func (w *wording) split(r rows.Row) {
	w.words, w.shape = w.words[:0], w.shape[:0]
	for _, cell := range r.Cells {
		if frame, ok := ocpp.FindFrame(cell); ok {
			length, _ := ocpp.Close(cell[frame.Start:], 0)
			w.add(cell[:frame.Start])
			w.add(cell[frame.Start+length:])
		} else if len(cell) > 0 && cell[0] != '{' {
			w.add(cell)
		}
	}
}

func (w *wording) add(text []byte) {
	const mostWords = 100
	isDigit := func(i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }
	for i := 0; i < len(text) && len(w.shape) < 3*mostWords; {
		from := i
		for i < len(text) && (!endsWord[text[i]] || text[i] == ':' && i > from && isDigit(i-1) && isDigit(i+1)) {
			i++
		}
		if i > from {
			w.words, w.shape = append(w.words, text[from:i]), append(w.shape, 'w')
		} else if i++; text[from] > ' ' {
			w.shape = append(w.shape, text[from])
		}
	}
	w.shape = append(w.shape, 0)
}

// A wordPlace finds the charger's id among the words around a frame. It is given the
// place in one shape of line, and learns it for the others from the ids that it has met.
type wordPlace struct {
	first string
	index int
	met   map[uint64]bool
	votes map[string][]int // for each word of a shape, how often it was an id
	wording
}

func (p *wordPlace) learn(sample []rows.Row) {
	p.met, p.votes = map[uint64]bool{}, map[string][]int{}
	for range 2 { // a reply may come before any call names its charger
		for _, r := range sample {
			p.read(r)
		}
	}
}

func (p *wordPlace) read(r rows.Row) []byte {
	const mostShapes, enoughVotes = 10_000, 100
	if p.split(r); string(p.shape) == p.first {
		if len(p.met) < maxSites {
			p.met[xxhash.Sum64(p.words[p.index])] = true
		}
		return p.words[p.index]
	}
	votes := p.votes[string(p.shape)]
	if votes == nil && len(p.votes) < mostShapes {
		votes = make([]int, len(p.words))
		p.votes[string(p.shape)] = votes
	}
	if len(votes) == 0 {
		return nil
	}
	if slices.Max(votes) < enoughVotes {
		for i, word := range p.words {
			votes[i] += count(p.met[xxhash.Sum64(word)] || labelled(p.words, i))
		}
	}
	// Until the place is beyond doubt, only an id that is known or labelled counts.
	i := slices.Index(votes, slices.Max(votes))
	if votes[i] < enoughVotes && !p.met[xxhash.Sum64(p.words[i])] && !labelled(p.words, i) {
		return nil
	}
	return p.words[i]
}
