package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"image/color"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// wiring is what a stored workload says of who talks to whom.
type wiring struct {
	Topology struct {
		Neighbours string
		Balancer   *struct{ Kind string }
	}
	Gossip     struct{ Enabled bool }
	Client     struct{ Failover bool }
	Aggregator struct{ Connect, Authorize, Ping caller }
	Messages   []caller
	Services   []caller
}

type caller struct {
	Name  string
	Calls []string
}

// These keep the picture legible.
const (
	mostRegions = 12
	mostDrawn   = 400 // aggregators
	mostInTier  = 4
	mostTiers   = 4
)

// networkSection draws the run that fared worst, at its worst moment.
func (s runSet) networkSection(workload json.RawMessage) page.Section {
	var w wiring
	_ = json.Unmarshal(workload, &w) // what it does not say is not drawn
	shown, at, worst := -1, 0, severity{}
	for i, r := range s.runs {
		if _, when, now := (runSet{s.Setting, s.runs[i : i+1], nil}).worstMinute(); !r.ServerUnseen && (shown < 0 || now.worseThan(worst)) {
			shown, at, worst = i, when, now
		}
	}
	if shown < 0 || at >= len(s.runs[shown].Seconds) {
		return page.Section{}
	}
	r := s.runs[shown]
	network := &chart.Network{
		Title: "At " + s.moment(at), Unit: "with " + s.schemes[shown].Name, Regions: w.regions(r, at), Tiers: w.tiers(r, at),
	}
	section := page.Section{
		Title: "The network at the worst moment",
		Text: fmt.Sprintf("Each circle is an aggregator, with its CPU load in the busiest second of the %s around then.",
			stepWords(max(1, r.Aggregators[0].BinS))),
		Figures: []page.Figure{{Name: "network", Description: "the network and its load at the worst moment", Chart: network}},
	}
	if len(network.Tiers) > 0 {
		section.Text += " Under them are the services, with the use of their pools in that second."
	}
	for _, sh := range shades {
		section.Scale = append(section.Scale, chart.Key{Style: chart.Block(chart.RGB(sh.colour)), Label: sh.label})
	}
	return section
}

func loadColour(load float64) color.RGBA { return chart.RGB(shades[shade(load)].colour) }

func loadText(load float64) string { return fmt.Sprintf("%.0f%%", 100*asSaved(load)) }

func binAt(a *Aggregator, second int) Bin {
	if i := second / max(1, a.BinS); i < len(a.Bins) {
		return a.Bins[i]
	}
	return Bin{}
}

// regions returns a card for each region or, if there are many, one for all.
func (w *wiring) regions(r *Run, at int) (cards []chart.Region) {
	regions := r.Aggregators[len(r.Aggregators)-1].Region
	for rest := r.Aggregators; len(rest) > 0; {
		size := slices.IndexFunc(rest, func(a Aggregator) bool { return a.Region != rest[0].Region })
		if size < 0 || regions > mostRegions {
			size = len(rest)
		}
		card := chart.Region{Clients: clientLines(r, rest[:size], at)}
		if b := w.Topology.Balancer; b != nil && regions > mostRegions {
			card.Balancer = "a " + b.Kind + " balancer in each region"
		} else if b != nil {
			card.Balancer = b.Kind + " balancer"
		}
		w.place(&card, r, rest[:size], at)
		if regions > mostRegions {
			card.Links, card.Note = nil, prose.Plural(regions, "region")+"; "+cmp.Or(card.Note, prose.Plural(size, "aggregator"))
		}
		cards, rest = append(cards, card), rest[size:]
	}
	return cards
}

func clientLines(r *Run, group []Aggregator, at int) []string {
	now := r.Seconds[at]
	switch {
	case len(group) < len(r.Aggregators):
		var requests, connections int64
		for i := range group {
			requests, connections = requests+group[i].Requests, connections+int64(binAt(&group[i], at).Connections)
		}
		if client(r) == "charger" && group[0].Connections != nil {
			return []string{fmt.Sprint("Region ", group[0].Region, "'s chargers"), prose.Plural(connections, "connection")}
		}
		return []string{fmt.Sprint("Region ", group[0].Region, "'s ", client(r), "s"), prose.Plural(requests, "request") + " in all"}
	case client(r) == "charger":
		return []string{prose.Plural(int64(now.Online), "charger") + " online", prose.Plural(int64(now.Attempts), "attempt") + " in that second"}
	case r.WorstMinute == nil: // the first release did not count them
		return []string{"EVs", prose.Plural(int64(now.Attempts), "attempt") + " in that second"}
	}
	return []string{prose.Plural(int64(now.PluggedIn), "EV") + " plugged in", prose.Plural(int64(now.Attempts), "attempt") + " in that second"}
}

// place puts aggregators on a card, with the links between them if EVs can be sent along those.
func (w *wiring) place(card *chart.Region, r *Run, group []Aggregator, at int) {
	each := chart.CeilDiv(len(group), mostDrawn)
	for some := range slices.Chunk(group, each) {
		a := slices.MaxFunc(some, func(a, b Aggregator) int {
			return cmp.Compare(asSaved(binAt(&a, at).CPUPeak), asSaved(binAt(&b, at).CPUPeak))
		})
		b := binAt(&a, at)
		detail := prose.Count(b.QueueMax) + " wait"
		if client(r) == "charger" && a.Connections != nil {
			detail = prose.Count(b.Connections) + " open"
		}
		card.Aggregators = append(card.Aggregators, chart.Node{Name: a.Name, Load: loadText(b.CPUPeak), Detail: detail, Colour: loadColour(b.CPUPeak)})
	}
	n, linked := len(group), w.Gossip.Enabled || w.Client.Failover
	switch shape := w.Topology.Neighbours; {
	case each > 1:
		card.Note = fmt.Sprintf("each is the busiest of %d", each)
	case linked && n > chart.MostLinked:
		card.Note = fmt.Sprintf("%d, linked as a %s", n, shape)
	case linked:
		for i := range n {
			for j := range i {
				if shape == "mesh" || shape == "star" && j == 0 || shape == "ring" && (j == i-1 || j == 0 && i == n-1) {
					card.Links = append(card.Links, [2]int{j, i})
				}
			}
		}
	}
}

// tiers puts each service under all that call it.
func (w *wiring) tiers(r *Run, at int) [][]chart.Node {
	var called []string
	for _, c := range append([]caller{w.Aggregator.Connect, w.Aggregator.Authorize, w.Aggregator.Ping}, w.Messages...) {
		called = append(called, c.Calls...)
	}
	depths, calls := map[string]int{}, map[string][]string{}
	for range mostTiers - 1 {
		for _, s := range w.Services {
			calls[s.Name] = s.Calls
			for _, callee := range s.Calls {
				depths[callee] = min(mostTiers-1, max(depths[callee], depths[s.Name]+1))
			}
		}
	}
	tiers := make([][]chart.Node, mostTiers)
	for _, v := range r.Services {
		if tier := &tiers[depths[v.Name]]; len(*tier) < mostInTier && at < len(v.Seconds) {
			now := v.Seconds[at]
			*tier = append(*tier, chart.Node{
				Name: v.Name, Load: loadText(now.Utilisation) + " of " + poolText(v), Detail: prose.Count(now.QueueMax) + " waiting",
				Colour: loadColour(now.Utilisation), Calls: calls[v.Name], Called: slices.Contains(called, v.Name),
			})
		}
	}
	return slices.DeleteFunc(tiers, func(tier []chart.Node) bool { return len(tier) == 0 })
}
