package results

import (
	"slices"
)

func (d *Design) row(cells []*Cell) Row {
	point, scheme, _ := d.Locate(cells[0].Number)
	r := Row{Values: d.Values(point), Scheme: d.Schemes[scheme], Kind: cells[0].Kind, SecurityBits: cells[0].SecurityBits}
	var verdicts [][]Verdict
	var runs []*Run
	oldest := withOffline
	for _, c := range cells {
		verdicts, runs, oldest = append(verdicts, c.SLO), append(runs, c.run()), min(oldest, c.run().release())
	}
	if !slices.ContainsFunc(cells, func(c *Cell) bool { return c.Findings == nil }) { // an earlier release kept too little to judge by
		r.Findings = PoolFindings(runs)
	}
	r.SLO, r.MetIn = assessAll(verdicts), countOf(verdicts, allMet)
	for i := range figures {
		if f := &figures[i]; f.column != "" && f.since <= oldest {
			r.Figures = append(r.Figures, Figure{f.column, f.over(cells)})
		}
	}
	return r
}

// over estimates a figure, unless some cell has no value for it.
func (f *figure) over(cells []*Cell) *Estimate {
	var values []float64
	for _, c := range cells {
		r := c.run()
		v := f.read(r)
		if v == unbounded || f.ofSuccesses && r.Succeeded == 0 || f.since == withOffline && f.nothingToJudge(r) != "" {
			return nil
		}
		values = append(values, v)
	}
	return new(estimate(values, f.unit.most))
}

// tabulate pools cells, of which those not yet done are nil.
func tabulate(d Design, cells []*Cell) *Sweep {
	s := &Sweep{Design: d, Rows: []Row{}}
	for group := range slices.Chunk(cells, d.Replications) {
		if !slices.Contains(group, nil) {
			s.Rows = append(s.Rows, d.row(group))
		}
	}
	s.Done = countOf(cells, func(c *Cell) bool { return c != nil })
	s.Partial = s.Done < len(cells)
	return s
}
