// Package limit lists what can keep work waiting or turn it away. All that the nodes, the planner
// and the results know of a limit is its row in table.go.
package limit

import (
	"fmt"
	"slices"
	"strings"
)

// A Limit is a row of the table, or the pool of a service.
type Limit uint16

// None is the bottleneck of a run in which nothing waits to speak of.
const None Limit = 0

// A Row describes a limit.
type Row struct {
	Name   string // in results
	Key    string // in a workload
	number string // the key within it that a plan can vary, if it is a section
	// Lift returns the settings that lift it, for the section that holds Key. Without one, Key is removed.
	Lift func(Values) []string

	EachAggregator bool // each has its own, so more aggregators lift it
	NeedsBusyCores bool // it is reached only while every core is busy, so more cores lift it
	timer          bool // it is a setting of time, as all of the client's are

	// Count returns how often it turned work away. The words then make the sentences
	// "The bottleneck is Title, which Verb 3 Nouns" and "Subject Verb 3 Nouns".
	Count                      func(Connections) int64
	Title, Subject, Verb, Noun string
	Remedy                     string // what lifts it, if not "raising Key"
}

// Values returns the number that a key has in the section that holds a limit's Key. Times are in seconds.
type Values func(key string) float64

// Connections counts those of all aggregators.
type Connections struct {
	Max       int64 `json:"max"`                 // open within one second
	Refused   int64 `json:"refused"`             // reset, past max_connections
	Dropped   int64 `json:"dropped"`             // dials, past listen_backlog
	Deferred  int64 `json:"deferred"`            // boots that admission control put off
	Throttled int64 `json:"throttled,omitempty"` // dials, past a balancer's rate
	Misrouted int64 `json:"misrouted,omitempty"` // dials that a balancer sent to a dead aggregator, while another was up
}

var table = []Row{None: {Name: "none"}}

func add(r Row) Limit {
	table = append(table, r)
	return Limit(len(table) - 1)
}

// Pool returns the limit that is the pool of a service, by its place in the workload.
func Pool(service int) Limit { return Limit(len(table) + service) }

// All returns the limits of a workload with so many services.
func All(services int) (all []Limit) {
	for l := None + 1; l < Pool(services); l++ {
		all = append(all, l)
	}
	return all
}

// Service returns the place of the service whose pool the limit is.
func (l Limit) Service() (service int, isPool bool) { return int(l - Pool(0)), l >= Pool(0) }

// Row returns what is known of the limit. A pool has no Name but its service's.
func (l Limit) Row() Row {
	if service, isPool := l.Service(); isPool {
		return poolRow(service)
	}
	return table[l]
}

// Name returns what results call the limit, given the names of the services.
func (l Limit) Name(services []string) string {
	if service, isPool := l.Service(); isPool {
		return services[service]
	}
	return table[l].Name
}

// Named undoes Name. A service comes before a row of the same name, and an unknown name is None.
func Named(name string, services []string) Limit {
	if service := slices.Index(services, name); service >= 0 {
		return Pool(service)
	}
	return Limit(max(0, slices.IndexFunc(table, func(r Row) bool { return r.Name == name && name != "" })))
}

// WithKey returns the limit that has a key, or None.
func WithKey(key string) Limit {
	var service uint8
	if _, err := fmt.Sscanf(key, poolKey, &service); err == nil {
		return Pool(int(service))
	}
	return Limit(max(0, slices.IndexFunc(table, func(r Row) bool { return r.Key == key })))
}

// Number returns the numeric key by which a plan can vary the limit.
func (r Row) Number() string { return strings.TrimSuffix(r.Key+"."+r.number, ".") }

// IsTimer reports whether the limit is a setting of waits and retries, which no capacity helps with.
func (r Row) IsTimer() bool { return r.timer || strings.HasPrefix(r.Key, "client.") }
