package results

import (
	"encoding/csv"
	"io"
	"slices"

	"github.com/peaksim/peaksim/results/internal/csvfile"
)

// writeSweepCSV writes sweep.csv: a row for each point and scheme.
func writeSweepCSV(s *Sweep, w io.Writer) error {
	out := csv.NewWriter(w)
	var header []string
	for _, a := range s.Axes {
		header = append(header, csvfile.Text(a.Key))
	}
	header = append(header, "scheme", "kind", "security_bits", "replications", "slo_met_in")
	for _, f := range s.Rows[0].Figures {
		header = append(header, f.Name, f.Name+"_low", f.Name+"_high")
	}
	judged := slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Findings != nil })
	if judged {
		header = append(header, "findings")
	}
	_ = out.Write(header) // the writer keeps its first error
	for _, r := range s.Rows {
		var fields []string
		for _, v := range r.Values {
			fields = append(fields, csvfile.Text(v))
		}
		met := ""
		if len(r.SLO) > 0 {
			met = csvfile.Integer(r.MetIn)
		}
		fields = append(fields, csvfile.Text(r.Scheme), csvfile.Text(r.Kind), csvfile.Integer(r.SecurityBits), csvfile.Integer(s.Replications), met)
		for _, f := range r.Figures {
			switch {
			case f.Value == nil:
				fields = append(fields, "", "", "")
			case s.Replications == 1:
				fields = append(fields, csvfile.Number(f.Value.Mean), "", "")
			default:
				fields = append(fields, csvfile.Number(f.Value.Mean), csvfile.Number(f.Value.Low), csvfile.Number(f.Value.High))
			}
		}
		if judged {
			fields = append(fields, csvfile.Text(s.findingsText(&r)))
		}
		_ = out.Write(fields)
	}
	out.Flush()
	return out.Error()
}
