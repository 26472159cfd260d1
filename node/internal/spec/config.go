// Package spec declares each setting of the nodes, once. The parts of the nodes read them here, and
// package node has their exported names. A method on one of these types would be exported too.
package spec

import (
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
)

// Config describes the nodes of one run of one scheme.
type Config struct {
	Seed     uint64
	Scheme   scheme.Scheme
	Map      *topology.Map
	Link     topology.Link
	Client   Client
	Machines []Aggregator // one for each aggregator
	Queueing Queueing
	Gossip   Gossip
	Backend  Backend
	Balancer Balancer
	Held     *Held // nil if each request has a connection of its own
	Outages  outage.Schedule
	// OutageEnds gives the end of each event that an Arrival may come back from.
	//
	// Deprecated: Use Outages.
	OutageEnds []time.Duration
	// Part, if set, says which aggregators these nodes play. The others, and their
	// EVs, must be unable to affect them.
	Part []bool
	// Untraced says that the observer follows no EV, and spares asking it of each.
	Untraced bool
}

// Plays reports whether the nodes have an aggregator and its EVs.
func Plays(c *Config, aggregator int32) bool { return c.Part == nil || c.Part[aggregator] }

// A Balancer stands before the aggregators of each region, unless its Kind is empty.
type Balancer struct {
	Kind   string        // round-robin, least-connections, random or hash
	Detect time.Duration // until it learns of a crash, and of its end
	Rate   float64       // dials a second; zero: unlimited
}

// Client describes every EV.
type Client struct {
	Steps     []time.Duration // CPU time of the scheme's steps; the even ones are the EV's
	Timeout   time.Duration   // for the dial, and for each reply
	Retries   int             // negative: forever
	Backoff   Backoff
	Failover  bool          // after a timeout or a refused dial, try the next aggregator that knows the EV
	RadioTail time.Duration // how long the radio stays awake after use
	Wired     bool          // there is no radio, so no wake-ups are counted
	// Mix, if set, divides the EVs among policies, in place of Timeout, Retries
	// and Backoff.
	Mix []Policy
}

// Policies returns a client's Mix, or else the one policy that its other fields give.
func Policies(c Client) []Policy {
	if len(c.Mix) > 0 {
		return c.Mix
	}
	return []Policy{{Share: 1, Timeout: c.Timeout, Retries: c.Retries, Backoff: c.Backoff}}
}

// A Policy is how a share of the EVs wait and retry.
type Policy struct {
	Share             float64
	Timeout           time.Duration
	DialTimeout       time.Duration // in its place for the dial and the handshake, unless zero
	KeepsConnection   bool          // a late reply on a held connection fails only that call
	Retries           int
	Backoff           Backoff
	ClockOffset       time.Duration // the most by which an EV's timers lag the others'
	Ping, PongTimeout time.Duration // on a held connection; zero: it is never pinged
	SetupTimeout      time.Duration // for the dial and the handshake together, unless zero
	CallRetries       *int          // of a request on a held connection; nil: Retries
	MessageAttempts   int           // at a buffered message; zero: one more than Retries
}

// Backoff is how long an EV waits before a retry.
type Backoff struct {
	Kind         BackoffKind
	Base         time.Duration
	Range        time.Duration // for OCPP
	Doublings    int
	WholeSeconds bool // OCPP draws its random parts in whole seconds
	// Restart, unless zero, is OCPP's wait after its longest. Its waits then begin again.
	Restart time.Duration
}

// A BackoffKind is a rule for the wait before retry n, counted from 0.
type BackoffKind string

const (
	// Fixed waits Base.
	Fixed BackoffKind = "fixed"
	// OCPP first waits Base + U(0, Range). Each later wait is twice the one
	// before plus a new U(0, Range), and stops growing after Doublings.
	OCPP BackoffKind = "ocpp"
	// FullJitter waits U(0, Base × 2^min(n, Doublings)).
	FullJitter BackoffKind = "full-jitter"
)

// An Aggregator is one aggregator's hardware, and what befalls it.
type Aggregator struct {
	Cores       int
	Steps       []time.Duration // CPU time of the scheme's steps; the odd ones are the aggregator's
	Exponential bool            // Steps are the means of exponential times
	Ahead       time.Duration   // the part of step 1 that can be precomputed
	Connection  time.Duration   // charged with step 1, for libp2p's own channel
	Background  []background.Window
	// Deprecated: Use Config.Outages.
	Outages []background.Window
}

// FreeAt returns the share of each core that background loads leave at time t, and when
// that next changes. Each load takes its share of what the others leave.
func (m *Aggregator) FreeAt(t time.Duration) (free float64, until time.Duration) {
	return background.Loads(m.Background).FreeAt(t)
}

// Queueing is how every aggregator treats its jobs.
type Queueing struct {
	Limit       int // waiting places; math.MaxInt for no limit
	Discipline  Discipline
	DropExpired bool // skip a job whose EV has hung up
	Precompute  int  // how many ephemeral values to keep ready
}

// A Discipline says which waiting job is served next.
type Discipline string

const (
	// FIFO serves the oldest job.
	FIFO Discipline = "fifo"
	// LIFO serves the newest job.
	LIFO Discipline = "lifo"
	// FinishFirst serves handshakes under way before new ones, each oldest
	// first. In a full queue, the newest new one makes room for them.
	FinishFirst Discipline = "finish-first"
)

// Gossip is how aggregators share their load. The zero value turns it off.
type Gossip struct {
	Interval      time.Duration // beacons leave only at multiples of this
	Latency       time.Duration // between neighbours
	RedirectAbove time.Duration // the backlog from which an aggregator is overloaded
}

// Backend is what every aggregator does besides the scheme, and its limits. The
// zero value does nothing and has none.
type Backend struct {
	Services           []Service
	Connect, Authorize Work
	// Nil means no limit.
	ListenBacklog, MaxConnections *int
	LinearResends                 int           // of a dial that the backlog dropped, a second apart, before the waits double
	SynCookies                    bool          // a dial may get through, and have its first message dropped instead
	Timeout                       time.Duration // for each of the EV's handshake messages; zero: none
	Admission                     Admission
	Ping                          *Work         // for each pong; nil if they are free and instant
	IdleTimeout, MaxAge           time.Duration // after which a held connection is closed; zero: never
}

// Work is some CPU time, and then calls to services.
type Work struct {
	CPU   time.Duration
	Calls []int // indices into the services
}

// A Service is a pool of places that all aggregators share, or that each has for itself.
type Service struct {
	Name          string
	Pool          int
	Time          time.Duration
	Exponential   bool          // Time is the mean
	Timeout       time.Duration // of the wait for a place; zero: none
	QueueLimit    int
	PerAggregator bool
	// These lists may be nil. They are pointers so that programs can go on comparing services with ==.
	Calls      *[]int               // other services, called in turn after Time while the place is held
	Background *[]background.Window // each takes a share of its speed
}

// Admission says when a boot is told to come back later. Zero is no limit.
type Admission struct {
	Rate             float64 // boots a second
	Backlog          int     // waiting jobs
	Interval, Spread time.Duration
}

// An Arrival is an EV's wish to authenticate, or a replayed first message.
type Arrival struct {
	At         time.Duration // as planned
	Until      time.Duration // from when the EV no longer retries
	EV         uint32
	Aggregator int32 // its home
	Replay     bool
	Lost       bool   // the EV lost power before it could try
	Outage     uint16 // the event that it comes back from, counted from 1
}
