package measure

// A Result is what was observed of a server, and the model that follows from it.
type Result struct {
	Target      string  `json:"target"`
	Version     string  `json:"ocpp,omitempty"`
	Chargers    int     `json:"chargers"`
	ReadCPU     bool    `json:"read_cpu"`
	CPUsAllowed int     `json:"cpus_allowed,omitempty"` // by the server's affinity
	RoundTripMS float64 `json:"round_trip_ms"`
	HeartbeatS  float64 `json:"heartbeat_s,omitempty"` // as the boot's answer gave it

	Held           int        `json:"held"`            // the most connections that were open at once
	MaxConnections *int       `json:"max_connections"` // nil if no limit was found
	Burst          int        `json:"burst"`           // dials made at once, to find the backlog; 0 if none were
	ListenBacklog  *int       `json:"listen_backlog"`  // nil if none of them was dropped
	Socket         *Socket    `json:"socket"`          // nil unless the server listens on this Linux machine
	DialLimit      *RateLimit `json:"dial_limit"`      // nil if none was found
	DialOverflow   *Overflow  `json:"dial_overflow"`   // nil if none of the burst failed
	// SynLinearTimeouts is this machine's setting, which says how soon its TCP dials again.
	SynLinearTimeouts int `json:"syn_linear_timeouts"`

	Crowd        int        `json:"crowd"`         // boots sent at once, to find the next three
	CrowdWaitMS  float64    `json:"crowd_wait_ms"` // the longest that one of them waited, and was accepted
	Admission    *Admission `json:"admission"`     // nil if none was told to come back
	BootOverflow *Overflow  `json:"boot_overflow"` // nil if none failed

	// Handshake is a connection without its boot. For https:// there is only Connection.
	Handshake  *Operation  `json:"handshake,omitempty"`
	Connection Operation   `json:"connection"`
	Calls      []Operation `json:"calls"`

	Model    Model    `json:"model"`
	Warnings []string `json:"warnings"`
	Workload string   `json:"workload,omitempty"` // the file that was written
}

// A Socket is what the kernel says of the server's listening socket.
type Socket struct {
	Backlog    int  `json:"backlog"`
	SynCookies bool `json:"syn_cookies"`
}

// A RateLimit is a token bucket.
type RateLimit struct {
	PerSecond float64 `json:"per_second"`
	Burst     int     `json:"burst"`
}

// An Admission says when the server tells a boot to come back later.
type Admission struct {
	Rate      *RateLimit `json:"rate"`
	UnderWay  int        `json:"under_way,omitempty"` // without a rate: the most boots that it took at once
	IntervalS float64    `json:"interval_s"`          // the shortest that it gave
	SpreadS   float64    `json:"spread_s"`            // up to the longest
}

// An Overflow is a crowd of which some failed. At most one of its causes is set.
type Overflow struct {
	Crowd    int     `json:"crowd"`
	Failed   int     `json:"failed"`
	Error    string  `json:"error"`
	WaitMS   float64 `json:"wait_ms,omitempty"`   // they failed after so long
	UnderWay int     `json:"under_way,omitempty"` // they failed at once, while so many were served or waited
}

// An Operation is a kind of work, observed alone and then at saturation.
type Operation struct {
	Name       string  `json:"name"`
	UnloadedMS float64 `json:"unloaded_ms"` // mean latency, one at a time
	Variable   bool    `json:"variable"`    // that latency is spread more like an exponential than a constant

	Count     int     `json:"count"`
	InFlight  int     `json:"in_flight"`
	PerSecond float64 `json:"per_second"`
	LoadedMS  float64 `json:"loaded_ms"`
	Late      bool    `json:"works_after_answering"` // the time for that is in PerSecond
	// ServerCores is how many cores the server kept busy, or nil if that was not read.
	ServerCores    *float64 `json:"server_cores"`
	GeneratorCores float64  `json:"generator_cores"`
	Limit          Limit    `json:"limit"`
}

// A Limit is what kept the rate from being higher.
type Limit string

// The limits.
const (
	ServerCPU Limit = "cpu"        // a thread of the server, or all its cores, never rested
	SharedCPU Limit = "shared-cpu" // the same, but other processes took part of those cores
	Waiting   Limit = "waiting"    // work queued while the server's CPU had time to spare
	Server    Limit = "server"     // work queued, and the server's CPU time was not read
	Generator Limit = "generator"  // this process's CPU
	TooFew    Limit = "chargers"   // the rate still rose with every charger at work
	Refusals  Limit = "refusals"   // the server refused more before a queue formed
	Unclear   Limit = "unclear"    // work queued while the server's CPU was nearly full, so either may be the cause
)

// IsBound reports whether the server could do more than was measured.
func (l Limit) IsBound() bool { return l != ServerCPU && l != Waiting && l != Server }

// A Model is the server in a workload's terms.
type Model struct {
	Cores       int       `json:"cores"`
	CoresBasis  Basis     `json:"cores_basis"`
	HandshakeMS float64   `json:"handshake_cpu_ms"` // synthetic.mean
	Jobs        []Job     `json:"jobs"`             // the connection, less its handshake, and then each call
	Services    []Service `json:"services"`
}

// A Job is CPU time, and then calls to services.
type Job struct {
	Name  string   `json:"name"`
	CPUMS float64  `json:"cpu_ms"`
	Basis Basis    `json:"cpu_basis"`
	Calls []string `json:"calls,omitempty"`
}

// A Service is a wait that takes no CPU time.
type Service struct {
	Name     string  `json:"name"`
	Pool     int     `json:"pool"`
	TimeMS   float64 `json:"time_ms"`
	Variable bool    `json:"exponential"`
	Basis    Basis   `json:"pool_basis"`
	// AtLeast is how many places were seen in use, of a pool that is Unlimited.
	AtLeast    int     `json:"pool_at_least,omitempty"`
	TimeoutMS  float64 `json:"timeout_ms,omitempty"`
	QueueLimit *int    `json:"queue_limit,omitempty"`
}

// A Basis says how far to trust a figure.
type Basis string

// The bases.
const (
	Measured Basis = "measured"
	Bound    Basis = "bound" // the true cost is at most this
	Assumed  Basis = "assumed"
)
