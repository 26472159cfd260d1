package page

import (
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

func figure(name string, half bool) Figure {
	bars := &chart.Bars{Rows: []chart.Key{{}}, Quantities: []chart.Quantity{{X: chart.Axis{Max: 1, Ticks: chart.Fixed(nil)}, Bars: []chart.Bar{{}}}}}
	return Figure{Name: name, Description: "the " + name, Chart: bars, Half: half}
}

func example() *Page {
	schemes := []Scheme{
		{Name: "zhang", Nature: "protocol", Style: chart.NthStyle(0), Answer: "3 cores", Badges: []Badge{{"Met", Good}}, Sentence: "It took 5 ms."},
		{Name: "tls13", Nature: "cost model", Style: chart.NthStyle(1)},
	}
	return &Page{
		Title: "depot", Kind: "peaksim run", Partial: "Stopped.", Headline: "a\x00b\tc\nd\xff", Tone: Bad, Schemes: schemes,
		Opening: Section{Text: "2 kJ for 3 schemes", Figures: []Figure{figure("load", false)}},
		Sections: []Section{{
			Title: "Latency", Legend: schemes, Scale: []chart.Key{{Label: "idle"}},
			Figures: []Figure{figure("latency", true), {Name: "broken", Chart: &chart.HeatMap{}}},
			Tables:  []Table{{Title: "Open", Words: 1, Rows: [][]string{{"scheme", "p99"}, {"zhang", "5"}}}, {Title: "Shut", Folded: true}},
		}},
	}
}

func TestAPageHasEachPartInItsPlace(t *testing.T) {
	var b strings.Builder
	if err := example().Write(&b); err != nil {
		t.Fatal(err)
	}
	rest := b.String()
	for _, want := range []string{
		"<title>depot: peaksim run (partial)</title>", styleSheet,
		`section:has(input[value="#0072B2"]:not(:checked)) figure [style*="#0072B2"] { display: none }`, `input[value="#D55E00"]`,
		"<strong>Partial.</strong> Stopped.", "<h2 class=\"headline bad\">a\uFFFDb\tc\nd\uFFFD</h2>",
		`<figure id="load" class="full">`, `class="wide" role="img" aria-label="the load" width="1000"`,
		`class="narrow" role="img" aria-label="the load" width="340"`,
		"2\u00a0kJ for 3 schemes", `<a href="#section-0">Latency</a>`,
		`<strong>3 cores</strong> <span class="good">Met</span>`, "It took 5\u00a0ms.",
		`<section id="section-0">`, `checked value="#0072B2">`,
		"zhang <small>protocol; 3 cores</small>", "tls13 <small>cost model</small>", " idle</span>",
		`<figure id="latency">`, `aria-label="the latency" width="484"`, `aria-label="the latency" width="340"`,
		`<figure id="broken" class="full"><p class="notice fault">cannot draw the chart: `,
		"<details open><summary>Open", `<tr><th class="w">scheme</th><th>p99</th></tr>`, `<tr><td class="w">zhang</td><td>5</td></tr>`,
		"<details><summary>Shut",
	} {
		_, after, found := strings.Cut(rest, want)
		if !found {
			t.Fatalf("the page lacks %.200q, or has it too early", want)
		}
		rest = after
	}
}

func TestControlCharactersBecomeSpaces(t *testing.T) {
	var b strings.Builder
	if err := (&Page{Title: "a\x1b\rb"}).Write(&b); err != nil || !strings.Contains(b.String(), "<h1>a  b</h1>") {
		t.Errorf("the title is not cleaned (%v)", err)
	}
}

func TestAFigureIsFoundByItsName(t *testing.T) {
	p := example()
	if got, want := p.Names(), []string{"load", "latency", "broken"}; !slices.Equal(got, want) {
		t.Errorf("the figures are %q, want %q", got, want)
	}
	svg, found, err := p.SVG("latency")
	if !found || err != nil {
		t.Fatal(found, err)
	}
	for _, want := range []string{
		`width="860"`, ">depot: the latency<", ">zhang (protocol; 3 cores)<", ">tls13 (cost model)<", ">idle<", "</svg>\n",
	} {
		if !strings.Contains(svg, want) {
			t.Errorf("the figure lacks %q", want)
		}
	}
	if _, found, err := p.SVG("broken"); !found || err == nil {
		t.Errorf("a figure that cannot be drawn gives %v, %v", found, err)
	}
	if svg, found, err := p.SVG("other"); svg != "" || found || err != nil {
		t.Errorf("an unknown figure gives %q, %v, %v", svg, found, err)
	}
}
