package chart

import (
	"math"
	"slices"
	"testing"
)

const (
	wires  = "stroke:#9AA3AE;stroke-width:1.4;"
	frames = "stroke-dasharray:4,3"
	boxed  = "fill:#F5F6F8"
)

func aggregators(n int) []Node {
	return slices.Repeat([]Node{{Name: "agg", Load: "50%", Detail: "2 wait", Colour: RGB(0x0072B2)}}, n)
}

func TestARegionRunsFromItsClientsDownToItsAggregators(t *testing.T) {
	region := Region{Clients: []string{"9 EVs", "3 attempts"}, Aggregators: aggregators(2)}
	region.Aggregators[1] = Node{Name: "idle", Load: "0%", Colour: paper}
	p := pictureOf(t, &Network{Title: "At six", Regions: []Region{region}}, 400)
	// Under the title's 30 come 42 for the clients, 20 of wire, and a frame with 8 around a row of 78.
	p.wantText("At six", fromLeft, px{0, 10})
	p.want("the clients", p.boxes(boxed), px{70, 30, 330, 72})
	p.want("their border", p.boxes("stroke:#9AA3AE;")[1:2], px{70, 30, 330, 72})
	p.wantText("9 EVs", centred, px{200, 42.5})
	p.wantText("3 attempts", centred, px{200, 59.5})
	p.want("the wire", p.lines(wires), px{200, 30, 200, 92})
	p.want("the frame", p.boxes(frames), px{70, 92, 330, 186})
	p.wantHeight(186 + 20)
	p.want("the aggregators", p.circles("stroke-width:0.8;"), px{163, 120, 19}, px{237, 120, 19})
	p.want("the busy one", p.circles(blueFill), px{163, 120, 19})
	p.wantText("50%", centred, px{163, 120})
	p.wantText("agg", centred, px{163, 139 + 0.7*17})
	p.wantText("2 wait", centred, px{163, 139 + 1.7*17})
	p.wantTips(tip{"agg\n50%\n2 wait", px{144, 101, 182, 139}}, tip{"idle\n0%\n", px{218, 101, 256, 139}})
	if p.styleOf("50%") != "fill:#FFFFFF" || p.styleOf("0%") != plainInk {
		t.Errorf("the load is written in %s on blue, and in %s on white", p.styleOf("50%"), p.styleOf("0%"))
	}
}

func TestABalancerAndANoteMakeARegionTaller(t *testing.T) {
	region := Region{Balancer: "hash", Note: digits(45), Aggregators: aggregators(5)}
	p := pictureOf(t, &Network{Regions: []Region{region}}, 400)
	p.want("the clients and the balancer", p.boxes(boxed), px{70, 30, 330, 72}, px{70, 92, 330, 116})
	p.wantText("hash", centred, px{200, 104})
	// Four would fit in a row, so five are three and two. The note is 300 wide.
	p.want("the aggregators", p.circles(blueFill), px{126, 164, 19}, px{200, 164, 19}, px{274, 164, 19}, px{126, 242, 19}, px{200, 242, 19})
	p.want("the frame", p.boxes(frames), px{41.85, 136, 358.15, 136 + 16 + 2*78 + 17})
	p.wantText(digits(45), centred, px{200, 313})
}

func TestLongLabelsAreCutToTheirCard(t *testing.T) {
	long := digits(99)
	region := Region{Clients: []string{long}, Note: long, Aggregators: []Node{{Name: long}}}
	// The card has 200 - 28 = 172. Its clients and note get 166 of that, and a name 70.
	pictureOf(t, &Network{Regions: []Region{region}}, 200).wantTexts(digits(23)+"…", digits(8)+"…", digits(23)+"…")
}

func TestManyAggregatorsShrinkToDots(t *testing.T) {
	// In a chart of 444, they have 400 × 190 pixels around x = 222, from y = 100. A dot is 3 narrower than its cell.
	for _, c := range []struct {
		count              int
		first, last, frame px
		loads, names       int
	}{
		{10, px{74, 120, 19}, px{370, 198, 19}, px{29, 92, 415, 264}, 10, 10},
		{11, px{117, 120.5, 19.5}, px{285, 162.5, 19.5}, px{72, 92, 372, 192}, 11, 0}, // cells of at most 42, six and five
		{190, px{42, 109.5, 8.5}, px{402, 289.5, 8.5}, px{14, 92, 430, 308}, 0, 0},    // cells of 20, in ten rows of 19
		{720, px{29.5, 105, 4}, px{414.5, 314, 4}, px{14, 92, 430, 328}, 0, 0},        // cells of at least 11, in 20 rows of 36
	} {
		p := pictureOf(t, &Network{Regions: []Region{{Aggregators: aggregators(c.count)}}}, 444)
		dots := p.circles(blueFill)
		p.want("the first and the last", []px{dots[0], dots[c.count-1]}, c.first, c.last)
		p.want("the frame", p.boxes(frames), c.frame)
		if loads, names := len(p.places("50%", centred)), len(p.places("agg", centred)); loads != c.loads || names != c.names {
			t.Errorf("of %d aggregators, %d have their load written and %d their name", c.count, loads, names)
		}
	}
}

func TestLinkedAggregatorsStandOnACircle(t *testing.T) {
	linked := func(n int, width float64) *picture {
		return pictureOf(t, &Network{Regions: []Region{{Aggregators: aggregators(n), Links: [][2]int{{0, 2}}}}}, width)
	}
	// Four are a square on a circle of radius 40, which touches y = 100.
	p, half := linked(4, 400), 40/math.Sqrt2
	left, right, bottom := 200-half, 200+half, 119+2*half
	p.want("four", p.circles(blueFill), px{left, 119, 19}, px{right, 119, 19}, px{right, bottom, 19}, px{left, bottom, 19})
	p.want("the link", p.lines("stroke:#7F93B2"), px{left, 119, right, bottom})
	p.wantHeight(bottom + 19 + 8 + 20)
	p.wantTexts("50%", "50%", "50%", "50%")

	// Six have a radius of 6 × 9, which is also a hexagon's side.
	p.want("six", linked(6, 400).circles(blueFill)[:2], px{173, 119, 19}, px{227, 119, 19})

	// A card of 150 allows a radius of 48. Neighbours among twelve are then 2 × 48 sin 15° = 24.8 apart, and keep a gap of 2.
	p.want("twelve", linked(12, 178).circles(blueFill)[:2], px{76.6, 111.4, 11.4}, px{101.4, 111.4, 11.4})
}

func TestEveryRegionIsWiredToTheServices(t *testing.T) {
	n := &Network{Regions: slices.Repeat([]Region{{Aggregators: aggregators(1)}}, 4), Tiers: [][]Node{
		{{Name: "auth", Load: "9%", Detail: "0 waiting", Colour: RGB(0xD55E00), Called: true, Calls: []string{"db", "not drawn"}}, {Name: "log"}},
		{{Name: "db"}},
	}}
	p := pictureOf(t, n, 500)
	// Three cards would fit across, so four are two and two. Each is 229 × 156, and 14 from the next.
	p.want("the frames", p.boxes(frames), px{14, 92, 243, 186}, px{257, 92, 486, 186}, px{14, 268, 243, 362}, px{257, 268, 486, 362})
	p.want("the wires", p.lines(wires),
		px{128.5, 30, 128.5, 92}, px{128.5, 186, 128.5, 196, 7, 196, 7, 372, 250, 372}, // the upper ones go round by the left
		px{371.5, 30, 371.5, 92}, px{371.5, 186, 371.5, 196, 7, 196, 7, 372, 250, 372},
		px{128.5, 206, 128.5, 268}, px{128.5, 362, 128.5, 372, 250, 372},
		px{371.5, 206, 371.5, 268}, px{371.5, 362, 371.5, 372, 250, 372},
		px{250, 372, 130, 372, 130, 382}, px{130, 428, 250, 448}) // to auth, and from there to db
	p.want("the services", p.boxes(boxed)[4:], px{14, 382, 246, 428}, px{254, 382, 486, 428}, px{134, 448, 366, 494})
	p.want("auth's load", p.boxes("fill:#D55E00"), px{14.5, 382.5, 245.5, 388})
	p.wantText("auth: 9%", centred, px{130, 396.5})
	p.wantHeight(494 + 20)
	p.tips = p.tips[4:5]
	p.wantTips(tip{"auth\n9%\n0 waiting", px{14, 382, 246, 428}})

	// On a phone, two services share the width.
	n.Regions = n.Regions[:1]
	p = pictureOf(t, n, 300)
	p.want("the services", p.boxes(boxed)[1:3], px{4, 206, 146, 252}, px{154, 206, 296, 252})
}
