package results

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/reason"
)

// A Run is how one scheme fared.
type Run struct {
	Scheme       string `json:"scheme"`
	Kind         string `json:"kind"`
	SecurityBits int    `json:"security_bits"`
	Caveat       string `json:"caveat,omitempty"`
	// ServerUnseen marks a run against a real server. What only that could tell is then
	// unknown, and null in JSON: its waits, CPU, queue, energy, services and connections.
	ServerUnseen bool `json:"server_unseen,omitempty"`
	Outcome
	Bytes     Bytes     `json:"bytes"`
	Libp2p    Libp2p    `json:"libp2p"`
	Handshake Handshake `json:"handshake"`
	Gossip    Gossip    `json:"gossip"`
	Replays   int64     `json:"replays"`
	Dropped   int64     `json:"dropped_jobs"`

	// These are absent from results of releases that did not have them.
	WorstMinute *WorstMinute `json:"worst_minute"`
	Recovery    []Recovery   `json:"recovery"`
	Services    []Service    `json:"services"`
	Messages    []Message    `json:"messages"`
	Connections Connections  `json:"connections"`
	Offline     *Offline     `json:"offline,omitempty"`
	// Groups divides the requests, if any of them were returns.
	Groups []Group `json:"groups,omitempty"`
	// Bottleneck is the limit whose lifting would help most: cpu, a service's name,
	// max_connections, listen_backlog, admission or balancer. It is none if nothing waits
	// to speak of.
	Bottleneck string  `json:"bottleneck"`
	Delays     []Delay `json:"delays,omitempty"` // from which it was found
	// Findings are what is wrong with the run, whatever its SLOs. Clients has the figures behind the gravest.
	Findings []RunFinding `json:"findings"`
	Clients  *Clients     `json:"clients,omitempty"`
	Partial  bool         `json:"partial,omitempty"` // it was cut short, and has no verdict on what it did not play
	// Growing names the queues that still grew when the workload ended: cpu, a service's
	// name, or chargers for the messages that they had yet to send. An overload may wait elsewhere.
	Growing []string `json:"growing_queues,omitempty"`
	Cost    *float64 `json:"cost,omitempty"` // of the back end, if the workload has prices

	// SpanS is the workload's duration, or longer if work ran on past it.
	// Means over time and idle energy cover the span.
	SpanS       float64      `json:"span_s"`
	Percentiles []Percentile `json:"latency_percentiles"`
	SLO         []Verdict    `json:"slo"`
	Aggregators []Aggregator `json:"aggregators"`

	PerHandshake PerHandshake `json:"per_handshake,omitzero"`

	Seconds []Second `json:"-"` // timeseries.csv
	Live    *Live    `json:"-"` // written under host
	// Trace is what the followed EVs went through, in trace.csv. It is nil unless that was
	// asked for, and TraceCut says that it stops before the run's end.
	Trace    []TraceEvent `json:"-"`
	TraceCut bool         `json:"-"`

	latency, wait *histogram
}

// MarshalJSON writes null for what is unknown.
func (r Run) MarshalJSON() ([]byte, error) {
	type fields Run
	type aggregator struct {
		Aggregator
		WaitMs      *Wait            `json:"wait_ms"`
		CPU         *CPU             `json:"cpu"`
		Queue       *Queue           `json:"queue"`
		EnergyJ     *Energy          `json:"energy_j"`
		Connections *OpenConnections `json:"connections,omitempty"`
	}
	var text bytes.Buffer
	e := json.NewEncoder(&text)
	if e.SetEscapeHTML(false); !r.ServerUnseen {
		err := e.Encode(fields(r))
		return text.Bytes(), err
	}
	masked := struct {
		fields
		WaitMs      *Wait        `json:"wait_ms"`
		CPU         *CPU         `json:"cpu"`
		Queue       *Queue       `json:"queue"`
		EnergyJ     *Energy      `json:"energy_j"`
		Handshake   *Handshake   `json:"handshake"`
		Connections *Connections `json:"connections"`
		Services    []Service    `json:"services"`
		Bottleneck  *string      `json:"bottleneck"`
		Aggregators []aggregator `json:"aggregators"`
	}{fields: fields(r)}
	for _, a := range r.Aggregators {
		masked.Aggregators = append(masked.Aggregators, aggregator{Aggregator: a})
	}
	err := e.Encode(masked)
	return text.Bytes(), err
}

// An Outcome holds the figures given both for a run and for each aggregator.
// A request counts at the EV's home, and an attempt where it was made.
type Outcome struct {
	Requests     int64       `json:"requests"`
	Succeeded    int64       `json:"succeeded"`
	Failed       int64       `json:"failed"`
	Unfinished   int64       `json:"unfinished"`
	Attempts     Attempts    `json:"attempts"`
	LatencyMs    Latency     `json:"latency_ms"`
	LatencyAllMs *LatencyAll `json:"latency_all_ms"` // nil in results of releases that did not have it
	WaitMs       Wait        `json:"wait_ms"`
	CPU          CPU         `json:"cpu"`
	Queue        Queue       `json:"queue"`
	EnergyJ      Energy      `json:"energy_j"`
}

// Attempts counts tries, and how those that did not succeed ended.
type Attempts struct {
	Total      int64 `json:"total"`
	TimedOut   int64 `json:"timed_out"`
	Rejected   int64 `json:"rejected"` // by a full queue
	Redirected int64 `json:"redirected"`
	Broken     int64 `json:"broken"` // by a bad message, unequal keys or a lost connection
}

// Latency covers the requests that succeeded.
type Latency struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P95  float64 `json:"p95"`
	P99  float64 `json:"p99"`
	Max  float64 `json:"max"`
}

// LatencyAll covers all requests, with a failure as slower than any success. A
// percentile is nil if it falls among the failures.
type LatencyAll struct {
	P50 *float64 `json:"p50"`
	P95 *float64 `json:"p95"`
	P99 *float64 `json:"p99"`
}

// WorstMinute is the worst that the requests begun within any 60 seconds fared.
type WorstMinute struct {
	// The minute with the highest 99th percentile over all its requests. That is nil
	// if it falls among the failures.
	AtS      int      `json:"at_s"`
	P99Ms    *float64 `json:"p99_ms"`
	Requests int64    `json:"requests"`
	// The minute with the largest share of failures, of those that have 30 requests or more.
	// If none has so many, it is of all minutes.
	FailedAtS   int     `json:"failed_at_s"`
	Failed      int64   `json:"failed"`
	FailedShare float64 `json:"failed_share"`
}

// A Service is how one service fared.
type Service struct {
	Name string `json:"name"`
	Pool int    `json:"pool"`
	// PerAggregator says that each aggregator has such a pool. Peak and SaturatedS are then
	// of the busiest, as the CPU's are, and the queue is the sum of all.
	PerAggregator bool    `json:"per_aggregator,omitempty"`
	Calls         int64   `json:"calls"`
	Failed        int64   `json:"failed"`      // of those: timed out, or met a full queue
	Utilisation   float64 `json:"utilisation"` // of the pool, over the span
	Peak          float64 `json:"peak"`        // in its busiest second
	SaturatedS    int     `json:"saturated_s"`
	WaitMs        Wait    `json:"wait_ms"`
	QueueMean     float64 `json:"queue_mean"`
	QueueMax      int     `json:"queue_max"`

	Seconds []ServiceSecond `json:"-"` // state.csv
}

// A ServiceSecond is one second of a service.
type ServiceSecond struct {
	Utilisation float64
	QueueMax    int
}

// A Message is how one kind of message on held connections fared. Each that came
// due counts as sent, and as answered or lost.
type Message struct {
	Name     string `json:"name"`
	Sent     int64  `json:"sent"`
	Answered int64  `json:"answered"`
	Lost     int64  `json:"lost"`
	// Failed counts those that an aggregator that was up refused, failed or answered too
	// late. One that is sent again may be answered as well.
	Failed    int64          `json:"failed"`
	LatencyMs MessageLatency `json:"latency_ms"` // of those answered
	// P99AllMs also covers those that failed and were never answered, as slower than any.
	// It is nil if it falls among them.
	P99AllMs *float64 `json:"p99_all_ms"`
}

// MessageLatency runs from when a message came due until its answer, and so
// includes any time for which it was kept.
type MessageLatency struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
}

// Connections counts those of all aggregators: Max, Refused, Dropped, Deferred and Throttled.
type Connections = limit.Connections

// OpenConnections counts those of one aggregator.
type OpenConnections struct {
	Max int `json:"max"`
	End int `json:"end"` // when the workload's duration ends
}

// Wait covers the attempts, or calls, that were admitted to a queue.
type Wait struct {
	Mean float64 `json:"mean"`
	P99  float64 `json:"p99"`
}

// CPU is the aggregators' load. Mean and Peak are fractions.
type CPU struct {
	BusyS      float64 `json:"busy_s"` // core-seconds
	Mean       float64 `json:"mean"`
	Peak       float64 `json:"peak"` // of the busiest aggregator, over any one second
	PeakAtS    int     `json:"peak_at_s"`
	SaturatedS int     `json:"saturated_s"` // the whole seconds for which any aggregator was at 95% or more
	// The start of the first such stretch and the end of the last.
	SaturatedFromS int `json:"saturated_from_s"`
	SaturatedToS   int `json:"saturated_to_s"`
}

// Queue counts waiting jobs at one aggregator: on average, and at the most.
type Queue struct {
	Mean float64 `json:"mean"`
	Max  int     `json:"max"`
}

// Energy is estimated. An aggregator's own entry has no EV parts.
type Energy struct {
	AggregatorActive float64 `json:"aggregator_active"`
	AggregatorIdle   float64 `json:"aggregator_idle"`
	EVCPU            float64 `json:"ev_cpu"`
	Radio            float64 `json:"radio"`
}

// PerHandshake is the estimated energy of all handshakes, the failed ones too, for each
// one that succeeded. It leaves out idle power, background load and messages.
type PerHandshake struct {
	Count       int64   `json:"handshakes"`
	AggregatorJ float64 `json:"aggregator_j"`
	EVJ         float64 `json:"ev_j"` // its CPU and its radio
}

// Bytes counts both directions of the EVs' connections.
type Bytes struct {
	Scheme int64 `json:"scheme"`
	Wire   int64 `json:"wire"` // with framing and libp2p's channel, without TCP/IP headers
}

// Libp2p counts what was really created. Both are zero on the model engine.
type Libp2p struct {
	Hosts   int64 `json:"hosts"`
	Streams int64 `json:"streams"`
}

// Handshake is what one undisturbed handshake costs.
type Handshake struct {
	AggregatorMs float64 `json:"aggregator_ms"` // averaged over the aggregators
	EVMs         float64 `json:"ev_ms"`
	Messages     int     `json:"messages"`
	Bytes        int     `json:"bytes"`
	Basis        string  `json:"basis"` // of the times: measured, published or estimated
}

// Gossip is the aggregators' talk of their load, and what came of it.
type Gossip struct {
	Beacons     int64   `json:"beacons"`
	Received    int64   `json:"received"`      // by a neighbour
	Bytes       int64   `json:"payload_bytes"` // of those received
	Redirects   int64   `json:"redirects"`
	Misdirected int64   `json:"misdirected"` // to a neighbour by then overloaded or down
	MeanAgeS    float64 `json:"mean_age_s"`  // of the beacons acted on
	MaxAgeS     float64 `json:"max_age_s"`
}

// A Percentile is one point of the latency of successes.
type Percentile struct {
	P  float64 `json:"p"`
	Ms float64 `json:"ms"`
}

// A Machine is an aggregator's hardware.
type Machine struct {
	Name     string  `json:"name"`
	Region   int     `json:"region"`
	Hardware string  `json:"hardware"`
	Cores    int     `json:"cores"`
	IdleW    float64 `json:"idle_w"`
	MaxW     float64 `json:"max_w"`
}

// An Aggregator is how one aggregator fared.
type Aggregator struct {
	Machine
	Outcome
	Connections *OpenConnections `json:"connections,omitempty"` // nil if unknown

	// Bins is its part of aggregators.csv. Each is BinS seconds long.
	Bins []Bin `json:"-"`
	BinS int   `json:"-"`
}

// A Second is one second of a run, over all aggregators.
type Second struct {
	Requests, Attempts, Succeeded, Failed, TimedOut, Rejected uint32

	QueueMax                    uint32
	CPUMean, CPUPeak, QueueMean float64
	LatencyMeanMs, LatencyMaxMs float64 // of the requests that succeeded in it

	// These are in state.csv: EVs plugged in and chargers online at its end, the most
	// connections open, and the messages that came due.
	PluggedIn, Online, Connections, Messages uint32
}

// A Bin is some seconds of one aggregator.
type Bin struct {
	CPUMean, CPUPeak float64 // the peak is the busiest second's
	QueueMax         int
	Connections      int // the most that were open
}

// A Verdict says whether a run met an SLO. Limit and Value are in Unit: "ms",
// "fraction" or "count".
type Verdict struct {
	SLO   string  `json:"slo"`
	Unit  string  `json:"unit"`
	Limit float64 `json:"limit"`
	// Value is null for a latency that falls among the failures, and if there is nothing
	// to judge. Reason then says which.
	Value  *float64 `json:"value"`
	Met    bool     `json:"met"`
	Reason string   `json:"reason,omitempty"`

	code reason.Code
}

const (
	unitMs       = "ms"
	unitFraction = "fraction"
	unitCount    = "count"
)

// Check reports requests that do not add up.
func (r *Run) Check() error {
	if r.Unfinished < 0 || r.Requests != r.Succeeded+r.Failed+r.Unfinished {
		return fmt.Errorf("%s: %d requests, but %d succeeded, %d failed and %d are unfinished",
			r.Scheme, r.Requests, r.Succeeded, r.Failed, r.Unfinished)
	}
	return nil
}
