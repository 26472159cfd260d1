package spec

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/wire"
)

// Totals are the sums of a run that have no place in time.
type Totals struct {
	Scheme, Wire     wire.Traffic // the scheme's messages; all bytes on the EVs' connections
	Held             wire.Traffic // the messages on held connections
	EVBusyNs         float64      // a large fleet would overflow a Duration
	Wakeups          int64        // of the EVs' radios
	AwakeMicros      int64        // how much longer than their tails chargers' radios were kept awake
	Handshakes       int64        // that succeeded
	HandshakeWakeups int64        // those of Wakeups that a handshake caused
	Replays          int64
	Calls            int64 // whose first job was done, replays too
	Dropped          int64 // jobs skipped because their EV had gone
	Hosts            int64 // distinct libp2p hosts
	Streams          int64

	DialsDropped int64 // by a full listen backlog
	OverLimit    int64 // connections reset because the aggregator had too many
	Throttled    int64 // dials past a balancer's rate
	Misrouted    int64 // dials that a balancer sent to a dead aggregator, while another was up
	Deferred     int64 // boots told to come back later

	Beacons, Heard int64   // published; received by a neighbour
	BeaconBytes    int64   // the payload of those received
	Redirects      int64   // of EVs, as issued; the EV may have gone by then
	Misdirected    int64   // redirects to a neighbour that was by then overloaded or down
	BeaconAgeS     float64 // summed over redirects
	OldestBeacon   time.Duration
}

// Add adds the totals of another part of the same run.
func (t *Totals) Add(u Totals) {
	t.Scheme.Add(u.Scheme)
	t.Wire.Add(u.Wire)
	t.Held.Add(u.Held)
	t.EVBusyNs, t.Wakeups, t.AwakeMicros = t.EVBusyNs+u.EVBusyNs, t.Wakeups+u.Wakeups, t.AwakeMicros+u.AwakeMicros
	t.Replays, t.Calls, t.Dropped = t.Replays+u.Replays, t.Calls+u.Calls, t.Dropped+u.Dropped
	t.Handshakes, t.HandshakeWakeups = t.Handshakes+u.Handshakes, t.HandshakeWakeups+u.HandshakeWakeups
	t.Throttled, t.Misrouted = t.Throttled+u.Throttled, t.Misrouted+u.Misrouted
	t.Hosts, t.Streams = t.Hosts+u.Hosts, t.Streams+u.Streams
	t.DialsDropped, t.OverLimit, t.Deferred = t.DialsDropped+u.DialsDropped, t.OverLimit+u.OverLimit, t.Deferred+u.Deferred
	t.Beacons, t.Heard, t.BeaconBytes = t.Beacons+u.Beacons, t.Heard+u.Heard, t.BeaconBytes+u.BeaconBytes
	t.Redirects, t.Misdirected = t.Redirects+u.Redirects, t.Misdirected+u.Misdirected
	t.BeaconAgeS, t.OldestBeacon = t.BeaconAgeS+u.BeaconAgeS, max(t.OldestBeacon, u.OldestBeacon)
}
