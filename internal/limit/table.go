package limit

import "fmt"

// Plenty is more cores, or places in a pool, than any run can keep busy.
const Plenty = 1 << 20

// The limits of the back end, and then the timers, which no capacity helps with. Results list them in this order.
var (
	// CPU is lifted on the machines themselves, since a workload cannot state Plenty of cores.
	CPU = add(Row{Name: "cpu", Key: "aggregator.cores", EachAggregator: true, Remedy: "more cores"})

	ListenBacklog = add(Row{
		Name: "listen_backlog", Key: "aggregator.listen_backlog", EachAggregator: true, NeedsBusyCores: true,
		Count: func(c Connections) int64 { return c.Dropped }, Title: "listen_backlog", Subject: "The listen backlog", Verb: "dropped", Noun: "dial",
	})
	MaxConnections = add(Row{
		Name: "max_connections", Key: "aggregator.max_connections", EachAggregator: true,
		Count: func(c Connections) int64 { return c.Refused }, Title: "max_connections", Subject: "max_connections", Verb: "reset", Noun: "connection",
	})
	BalancerRate = add(Row{
		Name: "balancer", Key: "topology.balancer.rate",
		Count: func(c Connections) int64 { return c.Throttled },
		Title: "the balancer's rate limit", Subject: "The balancer's rate limit", Verb: "refused", Noun: "dial",
	})
	// BalancerDetect has the rate's name, since to a reader both are the balancer.
	BalancerDetect = add(Row{
		Name: "balancer", Key: "topology.balancer.detect", Remedy: "a shorter topology.balancer.detect",
		Count: func(c Connections) int64 { return c.Misrouted },
		Title: "the balancer's slow detection", Subject: "The balancer's slow detection", Verb: "sent a dead aggregator", Noun: "dial",
	})
	Admission = add(Row{
		Name: "admission", Key: "aggregator.admission", number: "rate", EachAggregator: true,
		Count: func(c Connections) int64 { return c.Deferred }, Title: "admission control", Subject: "Admission control", Verb: "put off", Noun: "boot",
	})
	// Queue is never the bottleneck: the jobs that it refuses are charged to the CPU.
	Queue = add(Row{Name: "queue_limit", Key: "aggregator.queue_limit"})

	_ = add(Row{Key: "client.backoff", Remedy: "a shorter back-off (client.backoff)", Lift: func(value Values) []string {
		sets := []string{"backoff={kind: full-jitter, base: 1s, doublings: 0}"}
		if value("retries") > 0 { // to retry for as long as before takes more retries
			sets = append(sets, "retries=1000")
		}
		return sets
	}})
	_ = add(Row{Key: "client.retries", Remedy: "more retries (client.retries)", Lift: func(value Values) []string {
		if n := value("retries"); n < 0 || n >= 20 { // below zero is forever
			return nil
		}
		return []string{"retries=20"}
	}})
	_ = add(tenTimesAsLong("timeout"))
	_ = add(tenTimesAsLong("dial_timeout"))
	_ = add(tenTimesAsLong("setup_timeout"))
	_ = add(Row{Key: "client.start_delay", Remedy: "a shorter client.start_delay"})
	_ = add(Row{Key: "client.ping", Remedy: "more frequent pings (client.ping)", Lift: func(Values) []string {
		return []string{"ping=5s", "pong_timeout=5s"}
	}})
	_ = add(Row{Key: "aggregator.timeout", Remedy: "a longer aggregator.timeout", timer: true})
	_ = add(Row{Key: "aggregator.idle_timeout", Remedy: "a longer aggregator.idle_timeout", timer: true})
	_ = add(Row{Key: "aggregator.max_age", Remedy: "a longer aggregator.max_age", timer: true})
)

// tenTimesAsLong is the row of one of the client's timeouts.
func tenTimesAsLong(key string) Row {
	return Row{Key: "client." + key, Remedy: "a longer client." + key, Lift: func(value Values) []string {
		if value(key) == 0 { // it has none
			return nil
		}
		return []string{fmt.Sprintf("%s=%.9fs", key, min(10*value(key), 24*3600))}
	}}
}

// poolKey takes the service's place in the workload.
const poolKey = "services.%d.pool"

func poolRow(service int) Row {
	return Row{Key: fmt.Sprintf(poolKey, service), Lift: func(value Values) []string {
		return []string{fmt.Sprintf("pool=%.0f", max(Plenty, value("pool")))}
	}}
}
