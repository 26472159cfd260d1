package paper

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/scheme"
)

// Text lays the report out for a terminal.
func (r *Report) Text() string {
	var b strings.Builder
	section := func(title string, words int, rows [][]string, findings []string) {
		b.WriteString("\n" + termtext.Wrap(title) + termtext.Table(words, rows))
		for _, sentence := range findings {
			b.WriteString(termtext.Wrap(sentence))
		}
	}
	b.WriteString(termtext.Wrap("Here: " + r.Machine))
	b.WriteString(termtext.Wrap(fmt.Sprintf("Times are ms of CPU on one core. Those measured here are the %s. "+
		"The paper's come from older machines, so compare ratios, not times.", r.Method)))

	rows := [][]string{{"BITS OF n", "PAPER", "MATRIX HERE", "LADDER HERE"}}
	for _, e := range r.Chebyshev {
		rows = append(rows, []string{strconv.Itoa(e.DegreeBits), fmt.Sprintf("%.6f", e.PublishedMs), measured(e.MatrixMs), measured(e.LadderMs)})
	}
	section("Table I: T_n(x) mod a 256-bit p. The paper used a Celeron G3900T.", 0, rows, r.Findings.Chebyshev)

	rows = [][]string{
		{"", "", "", "EV", "", "AGGREGATOR", "", "BITS", ""},
		{"SCHEME", "KIND", "SECURITY", "PAPER", "HERE", "PAPER", "HERE", "PAPER", "HERE"},
	}
	rivals := r.Findings.Rivals
	for _, h := range r.where(func(h Handshake) bool { return h.Published != nil || h.Priced != nil }) {
		there, label := cmp.Or(h.Published, h.Priced), h.label()
		if h.Priced != nil {
			label[0] += "*"
			rivals = append([]string{"* Not in the paper: its operations are priced with times estimated from the paper's tables."}, r.Findings.Rivals...)
		}
		rows = append(rows, append(label,
			fmt.Sprintf("%.3f", there.EVMs), measured(h.Measured.EVMs),
			fmt.Sprintf("%.3f", there.AggregatorMs), measured(h.Measured.AggregatorMs),
			strconv.Itoa(there.Bits), strconv.Itoa(h.Measured.Bits)))
	}
	section("Tables IV and V: one handshake. The paper used a Pentium G850. A "+string(scheme.CostModel)+
		" does the published operations and sends the published bits, but authenticates nobody.", 3, rows, rivals)

	rows = [][]string{{"SCHEME", "KIND", "SECURITY", "EV", "AGGREGATOR", "BYTES"}}
	for _, h := range r.strong() {
		rows = append(rows, append(h.label(), measured(h.Measured.EVMs), measured(h.Measured.AggregatorMs), strconv.Itoa(h.Measured.Bits/8)))
	}
	section("Equal security: the protocols of 128 bits or more, measured here.", 3, rows, r.Findings.EqualSecurity)

	rows = [][]string{{"SCHEME", "KIND", "SECURITY", "MEASURED", "SPREAD", "HOST", "ERROR", "RETIMED", "ERROR"}}
	for _, h := range r.Schemes {
		rows = append(rows, append(h.label(), measured(h.Measured.AggregatorMs), fmt.Sprintf("%.0f%%", 100*h.AggregatorSpread),
			measured(h.HostMs), signed(h.miss(h.HostMs)), measured(h.RetimedMs), signed(h.miss(h.RetimedMs))))
	}
	section("The aggregator's side of real handshakes, and its prediction from operations: by the cached profile host, "+
		"and retimed between the handshakes, which cancels a change in the machine's speed.", 3, rows, r.Findings.Prediction)
	return b.String()
}

func measured(ms float64) string { return fmt.Sprintf("%.4f", ms) }

func (h Handshake) label() []string {
	security := termtext.Security(h.SecurityBits)
	return []string{h.Scheme, string(h.Kind), security}
}
