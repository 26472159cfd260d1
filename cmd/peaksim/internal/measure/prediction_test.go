package measure

import (
	"flag"
	"fmt"
	"image/color"
	"math"
	"testing"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

// storm measures a real server with 1,000 chargers. It then has 4,000 come back to it
// after a second's outage, and returns that run and the model's.
func storm(b *testing.B, name string, sets ...string) (predicted, measured results.Run) {
	where, pids := targettest.External(b, name)
	server, err := target.New(where)
	if err != nil {
		b.Fatal(err)
	}
	o := Options{Chargers: 1000, Length: 15 * time.Second}
	if o.Server, err = Watch(pids); err != nil {
		b.Fatal(err)
	}
	result, err := Run(b.Context(), server, o)
	if err != nil {
		b.Fatal(err)
	}
	w, err := workloads.Parse(name, []byte(result.YAML(name)))
	if err == nil {
		w, err = w.With(append([]string{"fleet.evs=4000", "events.0.duration=1s", "live.duration=2s"}, sets...)...)
	}
	if err != nil {
		b.Fatal(err)
	}
	s, err := sim.Run(b.Context(), w, sim.Options{Engine: sim.Live, Target: (*sim.Target)(&where)})
	if err != nil {
		b.Fatal(err)
	}
	if testing.Verbose() {
		fmt.Printf("%s\n%s%q\n", result.Text(), s.Brief(), s.Setting.Warnings)
	}
	return s.Predicted[0], s.Runs[0]
}

// BenchmarkPrediction sets the predicted time until 99% of a storm are back beside the
// real one. Each iteration is a round of all the servers; docs/validation.md has the command.
func BenchmarkPrediction(b *testing.B) {
	names := []string{"NGINX", "STACK", "SLOW"}
	predicted, measured, ratios := make([]cputime.Series, 3), make([]cputime.Series, 3), make([]cputime.Series, 3)
	seconds := func(r results.Run) float64 {
		if r.Recovery[0].P99S == nil {
			return math.Inf(1)
		}
		return *r.Recovery[0].P99S
	}
	for b.Loop() {
		for i, name := range names {
			model, real := storm(b, name)
			predicted[i], measured[i], ratios[i] = append(predicted[i], seconds(model)), append(measured[i], seconds(real)), append(ratios[i], seconds(model)/seconds(real))
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, name := range names {
		b.Logf("%s: predicted %.1f s, measured %.1f s", name, predicted[i], measured[i])
		b.ReportMetric(ratios[i].Median(), name+"-ratio")
	}
	if *chartFile != "" {
		if err := drawStorms(predicted, measured, *chartFile); err != nil {
			b.Fatal(err)
		}
	}
}

var chartFile = flag.String("chart", "", "the SVG file in which BenchmarkPrediction draws its rounds")

func drawStorms(predicted, measured []cputime.Series, file string) error {
	const most = 64 // past the last tick, so that its label fits
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = "Time until 99% of 4,000 chargers are back", "measured, s", "predicted, s"
	p.Legend.Top, p.Legend.Left = true, true
	for _, slope := range []float64{0.75, 1.25, 1} {
		line := plotter.NewFunction(func(x float64) float64 { return slope * x })
		line.Color = color.Gray{Y: 130}
		if slope != 1 {
			line.Dashes = []vg.Length{3, 3}
		}
		if p.Add(line); slope > 1 {
			p.Legend.Add("25% off", line)
		}
	}
	for i, name := range []string{"nginx", "the stack", "the stack, pool of 2"} {
		var rounds plotter.XYs
		for n := range predicted[i] {
			rounds = append(rounds, plotter.XY{X: measured[i][n], Y: predicted[i][n]})
		}
		points, err := plotter.NewScatter(rounds)
		if err != nil {
			return err
		}
		points.GlyphStyle = draw.GlyphStyle{Color: plotutil.DarkColors[i], Radius: 4, Shape: plotutil.Shape(i)}
		p.Add(points)
		p.Legend.Add(name, points)
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, most, 0, most
	return p.Save(360, 320, file)
}

// BenchmarkAdmitted does the same for the number that a limit on connections lets in.
func BenchmarkAdmitted(b *testing.B) {
	var ratios cputime.Series
	for b.Loop() {
		model, real := storm(b, "LIMITED", "client.retries=3")
		b.Logf("predicted %d, measured %d", model.Recovery[0].Back, real.Recovery[0].Back)
		ratios = append(ratios, float64(model.Recovery[0].Back)/float64(real.Recovery[0].Back))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratios.Median(), "ratio")
}
