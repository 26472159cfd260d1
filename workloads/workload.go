// Package workloads describes what an evening asks of the aggregators: the
// workload format, its presets, and the arrivals that a workload generates.
package workloads

import (
	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// A Workload is a checked workload file with its defaults filled in. Get one
// from Load or Parse. Marshalled as JSON, it is a workload file again.
//
// Its fields may be changed while nothing else uses it. Runs, plans, sweeps and
// its own methods then go by the fields, and check them as they would a file.
type Workload struct {
	Version    int        `json:"version" default:"1" min:"1" max:"1"`
	Name       string     `json:"name"`
	Seed       uint64     `json:"seed" default:"1"`
	Start      TimeOfDay  `json:"start" default:"16:00"`
	Duration   Duration   `json:"duration" default:"6h" min:"1ms" max:"14d"`
	Schemes    []string   `json:"schemes" default:"zhang" items:"100"`
	Synthetic  Synthetic  `json:"synthetic"`
	TLS13      TLS13      `json:"tls13"`
	Fleet      Fleet      `json:"fleet"`
	Arrivals   []Source   `json:"arrivals" items:"1000"`
	Events     []Event    `json:"events" items:"1000" absent:"none"`
	Topology   Topology   `json:"topology"`
	Aggregator Aggregator `json:"aggregator"`
	Services   []Service  `json:"services,omitempty" items:"100" absent:"none"`
	Client     Client     `json:"client"`
	Messages   []Message  `json:"messages,omitempty" items:"100" absent:"none"`
	Gossip     Gossip     `json:"gossip"`
	Live       Live       `json:"live"`
	SLO        []string   `json:"slo" items:"100" absent:"none"`
	// Error is the factor by which the back end's times in this workload may be wrong.
	// Zero takes that of the aggregators' hardware profile.
	Error  float64 `json:"error,omitempty" min:"1" max:"100"`
	Prices *Prices `json:"prices,omitempty" absent:"none"`

	// These are keys of a file. Loading merges what they stand for into the other fields, and
	// leaves them empty.
	Extends []string  `json:"extends,omitempty"` // files or presets; later ones win, and this file over all
	Assumed *struct{} `json:"assumed,omitempty"` // keys that give way to those of any layer

	input    input
	doc      *yamlfile.Document // the input's, with the defaults of client.like
	warnings []reason.Warning
	size     Size
}

// Synthetic is the aggregator's cost under the scheme of that name.
type Synthetic struct {
	Distribution string   `json:"distribution" default:"exponential" oneof:"exponential constant"` // exponential or constant
	Mean         Duration `json:"mean" default:"10ms" min:"1us" max:"1h"`
}

// TLS13 holds the options of the schemes tls13 and tls13-pq.
type TLS13 struct {
	Resumption bool `json:"resumption" default:"false"` // every EV holds a ticket from an earlier session
}

// Fleet describes the vehicles.
type Fleet struct {
	EVs      int    `json:"evs" min:"0" max:"100_000_000"`
	Hardware string `json:"hardware" default:"cortex-a7"`               // a profile's name or file
	Radio    string `json:"radio" default:"none" oneof:"none wifi lte"` // none, wifi or lte
	Stay     Stay   `json:"stay"`
	// Alternates is how many neighbours of its own aggregator each EV is also
	// registered with. Nil means all of them.
	Alternates *int `json:"alternates,omitempty" min:"0" max:"10_000" absent:"all"`
}

// Stay is the log-normal time from plugging in to leaving.
type Stay struct {
	Median Duration `json:"median" default:"0s" max:"365d"` // zero: nobody leaves
	Sigma  float64  `json:"sigma" default:"0.5" min:"0" max:"5"`
}

// A Machine is an aggregator's hardware.
type Machine struct {
	Hardware string   `json:"hardware" default:"cortex-a7"` // a profile's name or file
	Cores    int      `json:"cores" default:"1" min:"1" max:"1024"`
	IdleW    *float64 `json:"idle_w,omitempty" min:"0" max:"100_000"` // nil: the profile's
	MaxW     *float64 `json:"max_w,omitempty" min:"0" max:"100_000"`
}

// Aggregator describes the aggregators and how they treat their queue.
type Aggregator struct {
	Machine
	QueueLimit    *int   `json:"queue_limit,omitempty" min:"0" max:"1_000_000_000" absent:"unlimited"` // waiting places; nil: unlimited
	Discipline    string `json:"discipline" default:"fifo" oneof:"fifo lifo finish-first"`             // fifo, lifo or finish-first
	DropExpired   bool   `json:"drop_expired" default:"false"`
	Precompute    int    `json:"precompute" default:"0" min:"0" max:"100_000_000"` // how many ephemeral values are kept ready
	ChargeChannel bool   `json:"charge_channel" default:"false"`

	Connect        *Work      `json:"connect,omitempty" absent:"none"`                                          // for each new connection, after the scheme's last step
	Authorize      *Work      `json:"authorize,omitempty" absent:"none"`                                        // then for each request of an EV
	ListenBacklog  *int       `json:"listen_backlog,omitempty" min:"0" max:"1_000_000_000" absent:"unlimited"`  // nil: unlimited
	MaxConnections *int       `json:"max_connections,omitempty" min:"0" max:"1_000_000_000" absent:"unlimited"` // nil: unlimited
	Timeout        Duration   `json:"timeout,omitempty" max:"24h" absent:"none"`                                // for each of the EV's handshake messages; zero: none
	Admission      *Admission `json:"admission,omitempty" absent:"none"`

	Ping *Work `json:"ping,omitempty" absent:"none"` // for each pong; nil: they are free and instant
	// A held connection is closed after so long without a message or ping, or at this age.
	IdleTimeout Duration `json:"idle_timeout,omitempty" min:"1ms" max:"14d" absent:"none"` // zero: never
	MaxAge      Duration `json:"max_age,omitempty" min:"1ms" max:"365d" absent:"none"`
	// SynCookies says that a dial gets through whenever the listen backlog has room, as on Linux.
	// If that is gone when its first message comes, the message is dropped instead.
	SynCookies bool `json:"syn_cookies,omitempty" default:"false"`
}

// Gossip says how aggregators share their load and redirect EVs.
type Gossip struct {
	Enabled       bool     `json:"enabled" default:"false"`
	Interval      Duration `json:"interval" default:"250ms" min:"1ms" max:"1h"` // the least time between two beacons of one aggregator
	Latency       Duration `json:"latency" default:"5ms" max:"5s"`              // between neighbours, one way
	RedirectAbove Duration `json:"redirect_above" default:"250ms" max:"24h"`    // the backlog at which an aggregator is overloaded
}

// Live picks the slice of the evening that the live engine plays.
type Live struct {
	From       *TimeOfDay `json:"from,omitempty"` // nil: the busiest slice
	Duration   Duration   `json:"duration" default:"20s" min:"1ms" max:"1h"`
	Aggregator int        `json:"aggregator" default:"1" min:"1" max:"10_000"` // counted from 1
}
