package workloads

import (
	"encoding/json"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/workloads/internal/arrivals"
)

// A Source is one entry of arrivals. Its kind decides which keys apply; the
// other fields are zero.
type Source struct {
	Kind string `json:"kind" required:"true" oneof:"curve gaussian poisson burst log timer periodic replay"`

	Curve  Curve     `json:"curve" kinds:"curve=home-weekday"`
	Column string    `json:"column,omitempty" kinds:"curve"` // of a table file
	Peak   TimeOfDay `json:"peak" kinds:"gaussian!"`
	SD     Duration  `json:"sd" kinds:"gaussian!" min:"1ms" max:"24h"`
	// Per is "day" if the source's EVs plug in every 24 hours. With "run" or "" they all plug in during the run.
	Per string `json:"per,omitempty" kinds:"curve gaussian" oneof:"run day"`

	At       TimeOfDay `json:"at" kinds:"poisson burst timer! replay"`
	Duration Duration  `json:"duration" kinds:"poisson replay" min:"1ms" max:"14d"`
	Rate     float64   `json:"rate" kinds:"poisson! replay!" min:"0" max:"1e9"` // a second
	Count    int       `json:"count" kinds:"burst!" min:"0" max:"100_000_000"`
	Every    Duration  `json:"every,omitempty" kinds:"periodic! timer" min:"1ms" max:"14d"`
	// Share is of fleet.evs for a curve or gaussian, and of the plugged-in EVs
	// for a timer or periodic source.
	Share  Share    `json:"share" kinds:"curve gaussian timer periodic" default:"1"`
	Spread Duration `json:"spread" kinds:"burst=0s timer=2s" max:"14d"`

	File     string `json:"file" kinds:"log!"`
	Timezone string `json:"timezone,omitempty" kinds:"log"`
	// Date is the local date on which the run starts, written 2006-01-02.
	// Loading replaces "busiest" with the date that it stands for.
	Date  string  `json:"date" kinds:"log=busiest"`
	Scale float64 `json:"scale" kinds:"log=1" min:"0" max:"100_000_000"` // EVs for each logged session

	// These override what the log reader would choose; see chargelog.Options.
	StartColumn   string `json:"start_column,omitempty" kinds:"log"`
	EndColumn     string `json:"end_column,omitempty" kinds:"log"`
	SiteColumn    string `json:"site_column,omitempty" kinds:"log"`
	VehicleColumn string `json:"vehicle_column,omitempty" kinds:"log"`
	DateOrder     string `json:"date_order,omitempty" kinds:"log" oneof:"day-first month-first year-first"`
	Sheet         string `json:"sheet,omitempty" kinds:"log"`
	StampsIn      string `json:"stamps_in,omitempty" kinds:"log"`
	Encoding      string `json:"encoding,omitempty" kinds:"log"`
	Where         string `json:"where,omitempty" kinds:"log"` // COLUMN=VALUE, one a line

	weights []float64         // of a curve, wherever it came from
	excerpt *arrivals.Excerpt // of a log
}

// MarshalJSON writes the keys that the source's kind takes.
func (s Source) MarshalJSON() ([]byte, error) { return yamlfile.MarshalKind(s, s.Kind) }

// drawsOnFleet reports whether the source plugs in the EVs of fleet.evs.
func (s Source) drawsOnFleet() bool { return s.Kind == "curve" || s.Kind == "gaussian" }

// daily reports whether they plug in every 24 hours.
func (s Source) daily() bool { return s.drawsOnFleet() && s.Per == "day" }

// A Curve says how a day's plug-ins are spread over the local clock. One of
// its fields is set.
type Curve struct {
	// Name is a built-in curve's, or the path of a table of time against share.
	Name string `form:"text"`
	// Weights belong to equal slots that cover 24 hours from midnight.
	Weights []float64 `form:"list" min:"0" max:"1e12" items:"86400"`
}

// MarshalJSON writes the name or the list of weights.
func (c Curve) MarshalJSON() ([]byte, error) {
	if c.Weights != nil {
		return json.Marshal(c.Weights)
	}
	return json.Marshal(c.Name)
}

// homeWeekday is the share of a weekday's home plug-ins in each half hour from
// midnight, from 26,046 plug-ins at 12 Norwegian sites (Sørensen et al. 2024,
// Zenodo record 13896176).
var homeWeekday = []float64{
	0.00952, 0.00664, 0.00526, 0.00369, 0.00330, 0.00280, 0.00215, 0.00541, 0.00541, 0.00338, 0.00196, 0.00115,
	0.00157, 0.00238, 0.00311, 0.00538, 0.00737, 0.00741, 0.00872, 0.00726, 0.00868, 0.01029, 0.01183, 0.01305,
	0.01616, 0.01382, 0.01651, 0.01966, 0.02457, 0.03505, 0.04062, 0.05602, 0.06112, 0.06327, 0.04987, 0.03912,
	0.03724, 0.03958, 0.04189, 0.04246, 0.04546, 0.04381, 0.04181, 0.03559, 0.03532, 0.02753, 0.02058, 0.01520,
}

var builtInCurves = map[string][]float64{"home-weekday": homeWeekday}
