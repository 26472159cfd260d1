package workloads

import (
	"fmt"
	"math"
	"slices"

	"github.com/peaksim/peaksim/internal/reason"
)

const (
	// maxPeriodic limits the sources that each hold a queue of all their EVs.
	maxPeriodic = 16
	// minCoverage is the least share of a Gaussian that a run may hold. Below
	// it, the whole fleet would be squeezed into the run's first or last moment.
	minCoverage = 1e-6
)

// check holds the keys against each other. The bounds of each key alone are in
// the types' tags.
func (w *Workload) check() error {
	for _, check := range []func() error{
		w.checkSchemes, w.checkTopology, w.checkBalancer, w.checkSources, w.checkServices, w.checkEvents, w.checkMessages, w.checkClient,
		w.checkPrices, w.warnOfIdleKeys,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (w *Workload) checkSchemes() error {
	if len(w.Schemes) == 0 || len(w.Schemes) > 100 || slices.Contains(w.Schemes, "") {
		return w.rejectf("schemes", "name from 1 to 100 schemes, as in [zhang]")
	}
	for i, name := range w.Schemes {
		if slices.Index(w.Schemes, name) < i {
			return w.rejectf(fmt.Sprintf("schemes.%d", i), "%q is listed twice; keep one", name)
		}
	}
	return nil
}

func (w *Workload) checkSources() error {
	var shares, dailyShares float64
	periodic, spec := 0, w.spec()
	for i, s := range w.Arrivals {
		if s.Kind == "periodic" {
			if periodic++; periodic > maxPeriodic {
				return w.rejectf(sourceKey(i, ""), "the limit is %d periodic sources", maxPeriodic)
			}
		}
		if !s.drawsOnFleet() {
			continue
		}
		shares += float64(s.Share)
		if s.daily() {
			dailyShares += float64(s.Share)
		}
		switch mass := spec.Coverage(w.source(s)); {
		case s.daily() && mass == 0:
			return w.rejectf(sourceKey(i, "curve"), "is zero all day; give some slot a weight")
		case s.daily(): // the run may see any part of its day
		case s.Kind == "curve" && mass == 0:
			return w.rejectf(sourceKey(i, "curve"), "is zero throughout the run, which starts at %s and lasts %s; change the curve, start or duration", w.Start, w.Duration)
		case s.Kind == "curve" || w.offset(s.Peak) <= w.end():
		case mass < minCoverage:
			return w.rejectf(sourceKey(i, "peak"), "%s is too far outside the run, which starts at %s and lasts %s; move it, or change start or duration", s.Peak, w.Start, w.Duration)
		default:
			w.warnf(reason.PastEnd, sourceKey(i, "peak"), "%s is outside the run, so all its EVs plug in on the peak's flank", s.Peak)
		}
	}
	if evs := dailyShares * float64(w.Fleet.EVs); math.Round(evs) > maxRequests { // a stream draws them all, however short the run
		return w.rejectf("arrivals", "about %.3g EVs would plug in each day; the limit is 100 million", evs)
	}
	if shares > 1+1e-9 {
		w.warnf(reason.ExtraEVs, "arrivals", "the shares of the curve and gaussian sources add up to %.4g, so more EVs plug in than fleet.evs", shares)
	}
	if spec.PluggedAtStart() > 0 && !spec.Reauthenticates() {
		w.warnf(reason.NoEffect, "fleet.evs", "has no effect without a curve, gaussian, timer or periodic source, or an outage")
	}
	return nil
}
