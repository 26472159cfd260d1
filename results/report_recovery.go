package results

import (
	"cmp"
	"fmt"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

func online(s *Second) uint32 { return s.Online }

// onlineTrack takes a step's lowest second, so that no outage is lost.
var onlineTrack = track{
	title: "Connected chargers", axis: linearCounts, empty: "none connected", height: 150,
	value: func(r *Run, from, to int) float64 {
		least := r.Seconds[from].Online
		for n := from; n < to; n++ {
			least = min(least, r.Seconds[n].Online)
		}
		return float64(least)
	},
}

func (s runSet) connectedSection() page.Section {
	if !s.ever(online) {
		return page.Section{}
	}
	text := "Chargers that are online, second by second."
	if s.step() > 1 {
		text = fmt.Sprintf("Each step is %s long and shows the fewest that were online in it.", stepWords(s.step()))
	}
	return page.Section{
		Title: "Connected chargers", Legend: s.schemes, Text: text,
		Figures: []page.Figure{{Name: "connected", Description: "connected chargers", Chart: s.wholeChart(onlineTrack)}},
	}
}

// mostOutages keeps the report small. The table has them all.
const mostOutages = 6

func (s runSet) recoverySections() (sections []page.Section) {
	for i, outage := range s.runs[0].Recovery {
		if len(sections) < mostOutages && s.some(func(r *Run) bool { return recoveryFrom(r, outage).Struck > 0 }) {
			sections = append(sections, s.recoverySection(i+1, outage))
		}
	}
	return sections
}

// recoveryFrom returns how a run came back from the same outage as another.
func recoveryFrom(r *Run, outage Recovery) *Recovery {
	return cmp.Or(find(r.Recovery, func(o Recovery) bool { return o.Event == outage.Event }), &Recovery{})
}

func (s runSet) recoverySection(number int, outage Recovery) page.Section {
	slowest := 0.0
	back := func(title string, time func(Recovery) *float64) chart.Quantity {
		return s.quantity(title, "", inMillis, func(r *Run) chart.Bar {
			switch o := *recoveryFrom(r, outage); {
			case o.Struck == 0:
				return chart.Bar{Text: "none struck"}
			case o.unfinished():
				return chart.Bar{Text: "outlasts the run", Beyond: true}
			case time(o) == nil:
				return chart.Bar{Text: recoveryText(nil), Beyond: true}
			default:
				slowest = max(slowest, *time(o))
				return inMillis.bar(1000 * *time(o))
			}
		})
	}
	name := fmt.Sprintf("the %s that ended at %s", outageName(outage), s.moment(int(outage.EndS)))
	section := page.Section{
		Title: "Recovery from " + name, Text: "The time from its end until a share of those that it struck were back, with any start delay.",
		Figures: []page.Figure{{Name: fmt.Sprint("recovery-", number), Description: "recovery from " + name, Chart: barChart(s.schemes, shareAxis([]chart.Quantity{
			back("Half back", func(o Recovery) *float64 { return o.P50S }),
			s.limited(back("99% back", func(o Recovery) *float64 { return o.P99S }), inMillis, "recovery"),
			back("All back", func(o Recovery) *float64 { return o.AllS }),
		})...)}},
	}
	margin := max(15, int(slowest/4))
	if from, to := max(0, int(outage.EndS)-margin), min(s.seconds(), int(outage.EndS+slowest)+margin); from < to && s.ever(online) {
		section.Legend, section.Figures = s.schemes, append(section.Figures, page.Figure{
			Name: fmt.Sprint("outage-", number), Description: "connected chargers after " + name,
			Chart: s.timeChart(from, to, roundStep(to-from, mostSteps), onlineTrack),
		})
	}
	return section
}
