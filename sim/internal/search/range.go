package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// A Range is the values of one numeric key that a plan may try.
type Range struct {
	Key   workloads.Number // in the first workload
	Typed string           // as the user named it
	Path  string           // the same, as a file would spell it
	Unit  string           // of the values; empty for a plain number
	Note  string           // what limits the range, if not the key's own bounds

	perUnit float64 // a value, as the workload has it
	values  []int64 // ascending
	start   int     // the nearest to the workload's own value
	items   []int   // of the first workload's bill, which take the key's value
}

// A keyTraits is what is known of a key beforehand.
type keyTraits struct {
	unit        string
	least, most int64
	lessIsSafer bool
}

var knownKeys = map[string]keyTraits{
	"aggregator.cores":     {"core", 1, 1024, false},
	"topology.aggregators": {"aggregator", 1, 10_000, false},
	"fleet.evs":            {"EV", 1, 10_000_000, true},
	"client.start_delay":   {"s", 0, 86_400, false},
}

var bounded = regexp.MustCompile(`^\s*(\d[\d_]*)?\s*\.\.\s*(\d[\d_]*)?\s*$`)

// NewRange returns the values of a key up to most, or a default if that is zero. The key may have
// bounds of its own, as in aggregator.cores=2..16. It keeps the values that the rest of each
// workload allows: a plan cannot have fewer aggregators than regions, say.
func NewRange(all []*workloads.Workload, key string, most int64, extra []scheme.Scheme) (*Range, error) {
	key, bounds, hasBounds := strings.Cut(key, "=")
	r, w := &Range{Typed: key, Path: yamlfile.Path(key)}, all[0]
	var fewest int64
	if hasBounds {
		ends := bounded.FindStringSubmatch(bounds)
		if ends == nil {
			return nil, fmt.Errorf("--vary %s: a plan chooses the values itself; give only the key, or its bounds as in %[1]s=2..16", key)
		}
		number := func(text string) int64 {
			n, _ := strconv.ParseInt(strings.ReplaceAll(text, "_", ""), 10, 64) // a missing end is 0, and a huge one is refused below
			return n
		}
		if fewest, most = number(ends[1]), cmp.Or(number(ends[2]), most); fewest > most && most > 0 {
			return nil, fmt.Errorf("--vary %s: the range from %d to %d is empty", key, fewest, most)
		}
	}
	var err error
	for i, each := range slices.Backward(all) {
		if r.Key, err = findKey(each, r.Path); err != nil && i > 0 {
			return nil, fmt.Errorf("%s: %w", each.Name, err)
		} else if err != nil {
			return nil, err
		}
	}
	r.chooseUnit()
	current := int64(math.Round(r.Key.Value / r.perUnit))
	least, byDefault := r.bounds(current)
	least = max(least, fewest)
	if most < 0 || float64(max(most, fewest))*r.perUnit > 10*r.Key.Max {
		return nil, fmt.Errorf("%d is out of range for %s", max(most, fewest), r.Path)
	}
	most = cmp.Or(most, byDefault)
	for _, each := range all {
		if longest, why := longestDelay(each); r.Key.Key == "client.start_delay" && longest < most {
			most, r.Note = longest, why
		}
	}
	r.values = roundValues(least, max(least, most), r.Unit == "core" || r.Unit == "aggregator")
	r.start, _ = slices.BinarySearch(r.values, current)
	if r.start = min(r.start, len(r.values)-1); r.Key.Absent || current < 0 {
		r.start = len(r.values) - 1
	}
	if err := r.checkEffect(w); err != nil {
		return nil, err
	}
	for _, each := range all {
		if err := r.trim(each, extra); err != nil {
			return nil, err
		}
	}
	r.findItems(w)
	return r, nil
}

// indexed writes a key with the places of services and messages for their names.
func indexed(w *workloads.Workload, key string) string {
	parts := strings.SplitN(key, ".", 3)
	if _, err := strconv.Atoi(parts[min(1, len(parts)-1)]); err == nil || len(parts) < 3 {
		return key
	}
	i := -1
	switch parts[0] {
	case "services":
		i = slices.IndexFunc(w.Services, func(s workloads.Service) bool { return yamlfile.Path(s.Name) == parts[1] })
	case "messages":
		i = slices.IndexFunc(w.Messages, func(m workloads.Message) bool { return yamlfile.Path(m.Name) == parts[1] })
	}
	if i < 0 {
		return key
	}
	return fmt.Sprint(parts[0], ".", i, ".", parts[2])
}

// noQuantity matches the numeric keys that only name or describe something.
var noQuantity = regexp.MustCompile(`^(version|error|(live|prices)\..*|events\.\d+\.(aggregator|region))$`)

func findKey(w *workloads.Workload, key string) (workloads.Number, error) {
	var keys []string
	key = indexed(w, key)
	for _, n := range w.Numbers() {
		if noQuantity.MatchString(n.Key) {
			continue
		}
		if keys = append(keys, n.Key); n.Key == key {
			return n, nil
		}
	}
	return workloads.Number{}, fmt.Errorf("a plan varies a numeric key of the workload, and %s is none; %s", yamlfile.Quote(key), yamlfile.Suggest(key, keys))
}

// chooseUnit picks one in which the workload's own value has two figures or more.
func (r *Range) chooseUnit() {
	v := r.Key.Value
	switch h, known := knownKeys[r.Key.Key]; {
	case known:
		r.Unit, r.perUnit = h.unit, 1
	case r.Key.Kind == workloads.Seconds && (v >= 10 || v == 0 && !strings.HasSuffix(r.Key.Key, ".cpu") && r.Key.Max > 5):
		r.Unit, r.perUnit = "s", 1
	case r.Key.Kind == workloads.Seconds && (v >= 0.01 || v == 0 && r.Key.Max <= 5):
		r.Unit, r.perUnit = "ms", 1e-3
	case r.Key.Kind == workloads.Seconds:
		r.Unit, r.perUnit = "µs", 1e-6
	case r.Key.Kind == workloads.BitRate:
		r.Unit, r.perUnit = "kbit/s", 1e3
	case r.Key.Kind == workloads.Fraction && v >= 0.1:
		r.Unit, r.perUnit = "%", 0.01
	case r.Key.Kind == workloads.Count || v >= 10 || r.Key.Absent:
		r.perUnit = 1
	default:
		r.Unit, r.perUnit = "thousandth", 1e-3
	}
}

// bounds are the key's own, but no higher than a thousand times its value.
func (r *Range) bounds(current int64) (least, most int64) {
	if h, known := knownKeys[r.Key.Key]; known {
		return h.least, max(h.most, current)
	}
	least = int64(math.Ceil(r.Key.Min/r.perUnit - 1e-9))
	if strings.HasPrefix(r.Key.Key, "arrivals.") && r.Key.Kind != workloads.Seconds {
		least = max(least, 1) // with no arrivals, any SLO would be met
	}
	most = 10_000_000
	if current > 0 {
		most = max(1000*current, 10_000)
	}
	return least, int64(min(float64(most), r.Key.Max/r.perUnit+1e-9))
}

// longestDelay returns, in seconds, the longest start delay that does not lean on
// the run's end. Steady load stops there only because the run does. A delay that
// pushed requests past it would find a calm that no real evening has.
func longestDelay(w *workloads.Workload) (seconds int64, why string) {
	end := time.Duration(w.Duration)
	if !scenario.LoadGoesOn(w) {
		return math.MaxInt64, ""
	}
	longest := end / 2
	for _, s := range w.Arrivals {
		if s.Kind == "burst" || s.Kind == "timer" {
			longest = min(longest, end-w.Firings(s)[0]-time.Duration(s.Spread))
		}
	}
	for _, e := range w.Events {
		if over := w.Offset(e.At) + time.Duration(e.Duration); e.Kind != "background" && over < end {
			longest = min(longest, end-over-time.Duration(e.Spread))
		}
	}
	seconds = int64(max(0, longest) / time.Second)
	return seconds, fmt.Sprintf("Delays over %d s were not tried, since they would push requests past the end of the other load. To try them, lengthen duration.", seconds)
}

// roundValues lists the numbers from least to most: all of them, or else in steps
// of 1 to 2.5%, as in 100, 102 ... 200, 205 ... 500, 510 ... 1000, 1020.
func roundValues(least, most int64, all bool) []int64 {
	values := []int64{least}
	for v, scale := int64(0), int64(1); v < most; {
		if v > least {
			values = append(values, v)
		}
		if v >= 1000*scale {
			scale *= 10
		}
		switch {
		case all || v < 100:
			v++
		case v < 200*scale:
			v += 2 * scale
		case v < 500*scale:
			v += 5 * scale
		default:
			v += 10 * scale
		}
	}
	if most > least {
		values = append(values, most)
	}
	return values
}

func (r *Range) number(value int64) float64 {
	if r.perUnit < 1 {
		return float64(value) / math.Round(1/r.perUnit) // 7 / 100 is 0.07, which 7 × 0.01 is not
	}
	return float64(value) * r.perUnit
}

// With returns the workload with one of the values.
func (r *Range) With(w *workloads.Workload, value int64) (*workloads.Workload, error) {
	key := r.Key
	key.Key = r.Path
	return w.WithNumber(key, r.number(value))
}

// Set writes a value as --set takes it.
func (r *Range) Set(value int64) string { return r.Path + "=" + r.Key.Format(r.number(value)) }

// trim drops the values at either end that are refused, and those that reach past the run's end,
// where requests vanish: a length of time that brings a new warning, or aggregators whose rollout does.
func (r *Range) trim(w *workloads.Workload, extra []scheme.Scheme) error {
	check := func(i int) error {
		varied, err := r.With(w, r.values[i])
		if err != nil {
			return err
		}
		if i < r.start && r.isDailyFleet(w) && !w.Client.Holds() && varied.ExpectedRequests() < 10 { // an empty evening meets no SLO
			return errors.New("with fewer EVs a day, the run may have no request to judge; lengthen duration")
		}
		before, warnings := w.CodedWarnings(), varied.CodedWarnings()
		for _, v := range warnings {
			late := r.Key.Kind == workloads.Seconds || v.Code == reason.OutlastsRun
			known := slices.ContainsFunc(before, func(b reason.Warning) bool { return b.Code == v.Code && b.Key == v.Key })
			if late && !known && len(warnings) > len(before) {
				return errors.New(v.Text)
			}
		}
		_, err = engine.Prepare(context.Background(), varied, scenario.Model, extra)
		return err
	}
	if err := check(r.start); err != nil {
		return err
	}
	from := sort.Search(r.start, func(i int) bool { return check(i) == nil })
	to := r.start + sort.Search(len(r.values)-r.start, func(i int) bool { return check(r.start+i) != nil })
	switch { // with nothing to choose from, say what forbids the next value
	case to-from > 1 || len(r.values) == 1:
	case to < len(r.values):
		return check(to)
	case from > 0:
		return check(from - 1)
	}
	if to < len(r.values) {
		r.Note = fmt.Sprintf("Larger values were not tried for %s: %v.", r.Path, check(to))
	}
	r.values, r.start = r.values[from:to], r.start-from
	return nil
}

// isDailyFleet reports whether the key counts a day's EVs, of which a short run sees few.
func (r *Range) isDailyFleet(w *workloads.Workload) bool {
	return r.Key.Key == "fleet.evs" && slices.ContainsFunc(w.Arrivals, func(s workloads.Source) bool { return s.Per == "day" })
}

// checkEffect refuses a key that the workload plainly makes no use of.
func (r *Range) checkEffect(w *workloads.Workload) error {
	one, errOne := r.With(w, 1)
	large := int64(1000)
	if r.isDailyFleet(w) {
		large = 10_000_000
	}
	many, errMany := r.With(w, large)
	switch {
	case errOne != nil || errMany != nil: // trim will say why, if it matters
	case r.Key.Key == "fleet.evs" && one.Size() == many.Size() || r.Key.Key == "fleet.evs" && !w.Client.Holds() && one.ExpectedRequests() == many.ExpectedRequests():
		return w.Reject("arrivals", errors.New("none of them depends on fleet.evs; add a curve, gaussian or timer, or vary their own rate or count"))
	case r.Key.Key == "aggregator.cores" && len(w.Topology.Mix) > 0 &&
		slices.EqualFunc(one.Topology.Mix, many.Topology.Mix, func(a, b workloads.Machine) bool { return a.Cores == b.Cores }):
		return w.Reject("topology.mix", errors.New("every entry has cores of its own, so aggregator.cores has no effect; remove some"))
	}
	return nil
}
