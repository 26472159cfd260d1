package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// leastCPUMS is the least time that a workload takes.
	leastCPUMS = 0.001
	// slowCallMS is the latency from which a call is taken to wait, if CPU time was not read.
	slowCallMS = 5
	// Unlimited is the pool of a service that was never seen to queue.
	Unlimited = 1_000_000
)

// derive fills in the model. Whatever the limit on an operation was, the model
// gets that operation's measured rate at saturation, and its latency alone.
func (r *Result) derive() {
	operations := append([]Operation{r.Connection}, r.Calls...)
	m := &r.Model
	m.Cores, m.CoresBasis = r.cores(operations)
	m.Services = []Service{}

	var waits []poolWait
	for i, o := range operations {
		job := Job{Name: o.Name}
		job.CPUMS, job.Basis = r.cpu(o)
		m.Jobs = append(m.Jobs, job)
		if r.waits(o) {
			waits = append(waits, poolWait{i, o, r.placesInUse(o, job.CPUMS)})
		}
	}
	basis := Measured
	if !r.ReadCPU {
		basis = Assumed
	}
	held := m.addPools(waits, basis)
	if len(m.Services) > 1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the workload assumes %d separate pools; if they are one, "+
			"its calls will delay each other more than predicted", len(m.Services)))
	}

	for i, o := range operations {
		// An idle server is slower than a busy one by up to a few times its CPU time, which is no wait.
		job := &m.Jobs[i]
		if rest := o.UnloadedMS - r.modelledNetworkMS(o) - job.CPUMS - held[i]; rest > max(1, job.CPUMS, o.UnloadedMS/5) {
			if job.Calls == nil {
				if job.Calls = m.callsThatTake(r.waitOf(o, job.CPUMS), o.PerSecond); job.Calls != nil {
					continue
				}
			}
			name := o.Name + "-delay"
			m.Services = append(m.Services, Service{
				Name: name, Pool: Unlimited, TimeMS: rest, Variable: o.Variable, Basis: Assumed,
				AtLeast: max(1, int(o.PerSecond*rest/1000)),
			})
			job.Calls = append(job.Calls, name)
		}
	}

	connection := &m.Jobs[0]
	m.HandshakeMS = max(connection.CPUMS*r.handshakeShare(), leastCPUMS)
	connection.CPUMS = max(0, connection.CPUMS-m.HandshakeMS)
	r.explainOverflow("dialled", r.DialOverflow, !r.bootWaits())
	r.explainOverflow("booted", r.BootOverflow, r.bootWaits())
	r.warnOfBounds(operations)
	r.warnOfUnseenBacklog()
}

// waitOf returns the part of an operation's latency alone that is neither network nor CPU time.
// Where that lies in a boot, it leaves the handshake out, which an idle server is slow to do.
func (r *Result) waitOf(o Operation, cpuMS float64) float64 {
	if r.isConnection(o) && r.bootWaits() {
		return r.bootMS() - cpuMS*(1-r.handshakeShare())
	}
	return o.UnloadedMS - r.modelledNetworkMS(o) - cpuMS
}

// bootWaits reports whether a connection's calls to services belong to its boot, and not to its handshake.
func (r *Result) bootWaits() bool {
	h := r.Handshake
	return h != nil && (r.bootIsTheLimit() || !r.waits(r.Connection) && h.UnloadedMS < r.Connection.UnloadedMS/2)
}

// connectionPool returns the pool that limits connections, or nil.
func (m *Model) connectionPool() *Service {
	for i, s := range m.Services {
		if s.Pool != Unlimited && slices.Contains(m.Jobs[0].Calls, s.Name) {
			return &m.Services[i]
		}
	}
	return nil
}

// explainOverflow gives a crowd's failures to the pool in which it waited, or warns that the model lacks them.
func (r *Result) explainOverflow(did string, o *Overflow, inPool bool) {
	switch pool := r.Model.connectionPool(); {
	case o == nil:
	case pool != nil && inPool && o.WaitMS > 0:
		pool.TimeoutMS = max(o.WaitMS-r.RoundTripMS, o.WaitMS/2)
	case pool != nil && inPool && o.UnderWay > 0:
		pool.QueueLimit = new(max(0, o.UnderWay-pool.Pool))
	default:
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d chargers that %s at once failed (%s); "+
			"the workload does not have that failure",
			o.Failed, o.Crowd, did, o.Error))
	}
}

// cores returns as many as the server kept busy when its CPU was the limit. If it
// never was, they are the fewest that could have done the work.
func (r *Result) cores(operations []Operation) (int, Basis) {
	if !r.ReadCPU {
		return 1, Assumed
	}
	cores, basis := 1, Assumed
	for _, o := range operations {
		switch o.Limit {
		case ServerCPU:
			cores, basis = max(cores, wholeCores(*o.ServerCores)), Measured
		case SharedCPU:
			cores = max(cores, wholeCores(*o.ServerCores))
		default:
			cores = max(cores, int(math.Ceil(*o.ServerCores/saturation)))
		}
	}
	if cores >= r.CPUsAllowed && r.CPUsAllowed > 0 {
		cores = r.CPUsAllowed
	}
	return min(cores, 1024), basis
}

// waits reports whether a pool limits the operation. Without CPU time it assumes
// so of a slow call, provided that boots, not handshakes, limit connections.
func (r *Result) waits(o Operation) bool {
	if o.Limit != Server {
		return o.Limit == Waiting
	}
	if !r.bootIsTheLimit() || r.stageMS(r.Connection) < slowCallMS {
		return false
	}
	return r.stageMS(o) >= slowCallMS
}

// bootIsTheLimit reports whether connections queue for their boot: handshakes
// alone are much faster, or do not wait.
func (r *Result) bootIsTheLimit() bool {
	h := r.Handshake
	return h != nil && (h.PerSecond > 2*r.Connection.PerSecond || r.Connection.Limit == Waiting && h.Limit != Waiting)
}

func (r *Result) isConnection(o Operation) bool { return o.Name == r.Connection.Name }

// bootMS is the server's part of a boot's unloaded latency.
func (r *Result) bootMS() float64 {
	return r.Connection.UnloadedMS - r.Handshake.UnloadedMS - r.RoundTripMS
}

// stageMS is the server's part of the unloaded latency of the stage that limits an operation.
func (r *Result) stageMS(o Operation) float64 {
	switch {
	case !r.isConnection(o):
		return o.UnloadedMS - r.RoundTripMS
	case r.bootIsTheLimit():
		return r.bootMS()
	}
	trips := 2.0 // TCP, and the GET or the upgrade
	if !strings.HasPrefix(r.Target, "ws:") {
		trips++ // TLS 1.3
	}
	if r.Handshake != nil {
		trips++ // the boot
	}
	return o.UnloadedMS - trips*r.RoundTripMS
}

// modelledNetworkMS is what the model's link adds: a round trip for a call, and for a
// connection one each for TCP, its handshake and any boot.
func (r *Result) modelledNetworkMS(o Operation) float64 {
	switch {
	case !r.isConnection(o):
		return r.RoundTripMS
	case r.Handshake == nil:
		return 2 * r.RoundTripMS
	}
	return 3 * r.RoundTripMS
}

// cpu returns the operation's CPU time in the model. Unless a pool is the limit,
// that is the time at which the model's cores give the measured rate.
func (r *Result) cpu(o Operation) (ms float64, basis Basis) {
	cores := float64(r.Model.Cores)
	switch {
	case r.waits(o) && r.ReadCPU:
		return 1000 * *o.ServerCores / o.PerSecond, Measured
	case r.waits(o) && r.isConnection(o):
		return 1000 * cores / r.Handshake.PerSecond, Assumed
	case r.waits(o):
		return 0, Assumed
	case o.Limit.IsBound() && r.ReadCPU && r.isConnection(o) && r.Admission != nil && r.Admission.Rate != nil:
		// A slower server spreads the boots, so its rate turns fewer away. The loose bound would be optimistic.
		return 1000 * *o.ServerCores / o.PerSecond, Bound
	case o.Limit.IsBound():
		basis = Bound
	case r.ReadCPU:
		basis = Measured
	default:
		basis = Assumed
	}
	return 1000 * cores / o.PerSecond, basis
}

// handshakeShare is the part of a connection's CPU time that comes before its boot.
func (r *Result) handshakeShare() float64 {
	h, c := r.Handshake, r.Connection
	switch {
	case h == nil:
		return 1
	case r.ReadCPU && *c.ServerCores > 0:
		return min(1, (*h.ServerCores/h.PerSecond)/(*c.ServerCores/c.PerSecond))
	case r.waits(c):
		return 1
	}
	return min(1, c.PerSecond/h.PerSecond)
}

// placesInUse is Little's law: the rate at saturation, times the wait of one
// operation that has the pool to itself.
func (r *Result) placesInUse(o Operation, cpuMS float64) float64 {
	if r.isConnection(o) && r.bootIsTheLimit() {
		cpuMS *= 1 - r.handshakeShare()
	}
	return max(1, o.PerSecond*(r.stageMS(o)-cpuMS)/1000)
}

// A poolWait is an operation whose rate a pool limits.
type poolWait struct {
	job int
	Operation
	places float64
}

// addPools gives operations that fill about as many places one pool, in which they compete.
// It returns how long each job holds a place.
//
// A service has one time. So each operation makes one call, or several if it holds a place for
// several times as long as the quickest. One that fits neither gets a pool of its own.
func (m *Model) addPools(waits []poolWait, basis Basis) (heldMS []float64) {
	heldMS = make([]float64, len(m.Jobs))
	for len(waits) > 0 {
		first, fastest := waits[0], waits[0].PerSecond
		alike := func(w poolWait) bool {
			return w.places > first.places/2 && w.places < 2*first.places && w.PerSecond < 10*first.PerSecond
		}
		var places []float64
		for _, w := range waits {
			if alike(w) {
				places = append(places, w.places)
			}
			if _, whole := multiple(w.PerSecond / first.PerSecond); alike(w) && whole {
				fastest = max(fastest, w.PerSecond)
			}
		}
		slices.Sort(places)
		s := Service{Name: "backend", Pool: int(math.Round(places[len(places)/2])), Basis: basis}
		if len(m.Services) > 0 {
			s.Name = fmt.Sprint("backend-", len(m.Services)+1)
		}
		firstCalls, _ := multiple(fastest / first.PerSecond)
		callsPerSecond := first.PerSecond * float64(firstCalls)
		s.TimeMS = 1000 * float64(s.Pool) / callsPerSecond
		waits = slices.DeleteFunc(waits, func(w poolWait) bool {
			calls, whole := multiple(callsPerSecond / w.PerSecond)
			if fits := whole && alike(w); !fits {
				return false
			}
			m.Jobs[w.job].Calls, heldMS[w.job], s.Variable = slices.Repeat([]string{s.Name}, calls), float64(calls)*s.TimeMS, w.Variable
			return true
		})
		m.Services = append(m.Services, s)
	}
	return heldMS
}

// callsThatTake explains a wait that never queued by a pool that other work filled, if that
// takes about as long and could have given the rate. Otherwise it returns nil.
func (m *Model) callsThatTake(waitMS, perSecond float64) []string {
	for _, s := range m.Services {
		calls, whole := multiple(waitMS / s.TimeMS)
		if s.Pool != Unlimited && whole && perSecond*float64(calls)*s.TimeMS/1000 < 1.1*float64(s.Pool) {
			return slices.Repeat([]string{s.Name}, calls)
		}
	}
	return nil
}

// multiple rounds a ratio of two rates to a count of calls, and reports whether that is within their noise.
func multiple(ratio float64) (calls int, whole bool) {
	const noise, most = 0.2, 20
	calls = min(max(1, int(math.Round(ratio))), most)
	return calls, math.Abs(ratio-float64(calls)) <= noise*float64(calls)
}

func (r *Result) warnOfBounds(operations []Operation) {
	for _, bound := range []struct {
		limit       Limit
		why, remedy string
	}{
		{Generator, "the load generator was the limit", "give it more cores, or a machine of its own"},
		{SharedCPU, "the server had to share its cores", "keep the load generator and other work off them"},
		{TooFew, "the chargers were too few to saturate the server", "raise --chargers"},
		{Refusals, "the server turned work away before it was saturated", "to see past that, lift its limit"},
		{Unclear, "a pool could not be told from a nearly full CPU", "keep the load generator and other work off the server's cores"},
	} {
		if names := namesOf(operations, func(o Operation) bool { return o.Limit == bound.limit }); names != "" {
			r.Warnings = append(r.Warnings,
				fmt.Sprintf("%s for %s, so each of those costs is an upper bound; %s", bound.why, names, bound.remedy))
		}
	}
	if names := namesOf(operations, func(o Operation) bool { return o.Late }); names != "" {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the server went on working after it had answered %s. The costs include that, "+
			"so it may answer a short burst sooner than predicted", names))
	}
	if c := r.Connection; r.ReadCPU && 1000**c.ServerCores/c.PerSecond < 0.01 {
		r.Warnings = append(r.Warnings, "the processes of --pid used almost no CPU time, so all the server's work counts as waiting; "+
			"check that they are the server's")
	}
}

func namesOf(operations []Operation, holds func(Operation) bool) string {
	var names []string
	for _, o := range operations {
		if holds(o) {
			names = append(names, o.Name)
		}
	}
	return strings.Join(names, ", ")
}
