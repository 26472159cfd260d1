package fit

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/workloads"
	"github.com/peaksim/peaksim/workloads/chargelog"
)

// fortnight runs from Monday 1 January 2024. Each weekday has three plug-ins
// at 17:xx and one at 08:xx, and each weekend day one at 11:xx. Of the 44, eleven
// each stay 1, 2, 4 and 8 hours.
func fortnight(t *testing.T) *Fit {
	t.Helper()
	text, n := "start,end\n", 0
	for day := range 14 {
		hours := []int{8, 17, 17, 17}
		if day%7 >= 5 {
			hours = []int{11}
		}
		for _, h := range hours {
			start := time.Date(2024, 1, 1+day, h, n, 7, 0, time.UTC)
			text += fmt.Sprintf("%s,%s\n", start.Format(time.DateTime), start.Add(time.Hour<<(n%4)).Format(time.DateTime))
			n++
		}
	}
	log, err := chargelog.Read("log", strings.NewReader(text), chargelog.Options{Timezone: "Europe/Oslo"})
	if err != nil {
		t.Fatal(err)
	}
	return OfLog("log\nevents: oops", log)
}

func TestWeekdaysAndWeekendsStandApart(t *testing.T) {
	f := fortnight(t)
	weekdays, weekends := f.Series[0], f.Series[1]
	if weekdays.Days != 10 || weekdays.Weights[17] != 30 || weekdays.Weights[8] != 10 || weekends.Days != 4 || weekends.Weights[11] != 4 {
		t.Errorf("%+v", f.Series)
	}
	if f.Stay.MedianS != 4*3600 || math.Abs(f.Stay.Sigma-math.Ln2*2/1.349) > 1e-9 {
		t.Errorf("%+v", f.Stay)
	}
	for _, want := range []string{"weekdays: 4.0 plug-ins a day", "weekends: 1.0 plug-ins a day", "17:00   75.0% " + strings.Repeat("█", 21) + " "} {
		if !strings.Contains(f.Text(), want) {
			t.Errorf("no %q in:\n%s", want, f.Text())
		}
	}
}

type oneAggregator struct{}

func (oneAggregator) Home(uint32) int { return 0 }
func (oneAggregator) Region(int) int  { return 0 }

func TestTheWorkloadKeepsTheRhythmAtAnySize(t *testing.T) {
	f := fortnight(t)
	for days, want := range map[string][3]float64{"": {0.25, 0, 0.75}, Weekends: {0, 1, 0}, "all": {10. / 44, 4. / 44, 30. / 44}} {
		s, err := f.Choose(days)
		if err != nil {
			t.Fatal(err)
		}
		const evs = 100_000
		w, err := workloads.Parse("fit.yaml", []byte(f.YAML(`a "name": [x]`, s)), fmt.Sprint("fleet.evs=", evs))
		if err != nil {
			t.Fatal(err)
		}
		var got [24]float64
		stream := w.Stream(1, oneAggregator{})
		for a, more := stream.Next(); more; a, more = stream.Next() {
			got[a.At/time.Hour] += 1.0 / evs
		}
		for i, hour := range []int{8, 11, 17} {
			if math.Abs(got[hour]-want[i]) > 0.005 {
				t.Errorf("%q: %.3f of the EVs come at %d, want %.3f", days, got[hour], hour, want[i])
			}
		}
	}
}
