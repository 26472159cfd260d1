package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// calibrateHost measures in advance, where it can be interrupted, what the
// workload needs of the profile host.
func calibrateHost(ctx context.Context, w *workloads.Workload) error {
	names := []string{w.Fleet.Hardware, w.Aggregator.Hardware}
	for _, m := range w.Topology.Mix {
		names = append(names, m.Hardware)
	}
	if !slices.Contains(names, "host") {
		return nil
	}
	p, err := hardware.Bench{}.Load(ctx, "host", "")
	if err != nil || !w.Aggregator.ChargeChannel {
		return err
	}
	if _, has := p.Timing(hardware.Connection); has {
		return nil
	}
	d, err := MeasureConnection(ctx, p, 0)
	if err != nil {
		return fmt.Errorf("measuring %s: %w", hardware.Connection, err)
	}
	return hardware.AddToHost(ctx, hardware.ConnectionTiming(d))
}

// MeasureConnection returns the aggregator's CPU time for a live handshake of
// three messages, less its little cryptography. A process that is mostly asleep
// pays more for each, so a short run first finds the rate at which the longer
// one keeps it a third busy. Their lengths follow that of the bench, if it has one.
func MeasureConnection(ctx context.Context, p *hardware.Profile, length time.Duration) (time.Duration, error) {
	length = min(max(cmp.Or(length, 4*time.Second), time.Second), time.Minute)
	light := costmodel.Abbasinezhad()
	cryptography, err := p.Cost(light, hardware.Aggregator)
	if err != nil {
		return 0, err
	}
	w, err := workloads.Parse("calibration", []byte("{arrivals: [{kind: poisson, rate: 40}], topology: {latency: 0s}, client: {timeout: 1m, retries: 0}}"))
	if err != nil {
		return 0, err
	}
	w.Schemes = []string{light.Info().Name}
	var cost time.Duration
	for _, length := range []workloads.Duration{workloads.Duration(length / 8), workloads.Duration(length * 5 / 8)} {
		w.Duration, w.Live.Duration, w.Arrivals[0].Duration = length, length, length
		s, err := scenario.Resolve(w, scenario.Live, nil)
		if err != nil {
			return 0, err
		}
		s.Slice = s.LiveSlice()
		run, err := Play(ctx, s, 0, Options{Seed: w.Seed})
		if err := errors.Join(err, ctx.Err()); err != nil {
			return 0, err
		}
		if run.Succeeded == 0 {
			return 0, errors.New("no handshake over 127.0.0.1 succeeded")
		}
		cost = time.Duration(run.Live.MeasuredMs * 1e6)
		w.Arrivals[0].Rate = min(2000, max(4, 0.4/cost.Seconds()))
	}
	return max(time.Microsecond, cost-cryptography.Total(hardware.Aggregator)), nil
}
