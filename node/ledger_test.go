package node

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// playTo plays on events alone up to a time, and leaves the nodes unfinished.
func playTo(c Config, o Observer, script func(*Nodes), end time.Duration) *Nodes {
	n := New(c, new(clock.Clock), o)
	n.ConnectDirectly()
	script(n)
	n.clock.Steps(math.MaxInt, end)
	return n
}

func wantDelays(t *testing.T, l Ledger, want ...Delay) {
	t.Helper()
	if !reflect.DeepEqual(l.Delays, want) {
		t.Errorf("delays %+v, want %+v", l.Delays, want)
	}
}

func wantSeconds(t *testing.T, what string, got float64, want time.Duration) {
	t.Helper()
	if math.Abs(got-want.Seconds()) > 1e-12 {
		t.Errorf("%s = %v s, want %v", what, got, want)
	}
}

// Three first messages wait 0, 10 and 20 ms. The last messages come at 10, 20 and 30 ms, and begin at 30, 31 and 32.
func TestTheLedgerOfThreeRequests(t *testing.T) {
	c := plain(2)
	c.Part = []bool{true, false}
	l := playTo(c, &eventLog{}, arrive(0, 0, 0), time.Minute).Finish(time.Minute)
	wantSeconds(t, "the wait for cores", l.CoreWaitS, (30+20+11+2)*ms)
	wantDelays(t, l, Delay{Message: -1, Limit: "cpu", Micros: 63_000, Longest: 22 * ms})
	wantTimes(t, "the handshakes' CPU time", l.HandshakeCPU, 33, 0)
	want(t, "requests, most open and regions", [...]int{l.Requests, l.MostOpen, len(l.BeaconAgeS)}, [...]int{0, 3, 1})

	// At 15 ms, the third EV's first message and the first EV's last still wait.
	l = playTo(c, &eventLog{}, arrive(0, 0, 0), 15*ms).Finish(15 * ms)
	wantSeconds(t, "the wait by 15 ms", l.CoreWaitS, (10+15+5)*ms)
	wantDelays(t, l, Delay{Message: -1, Limit: "cpu", Micros: 20_000, Longest: 15 * ms})
	want(t, "requests under way", l.Requests, 3)
}

func TestTheLedgerNamesAMessageAndItsService(t *testing.T) {
	n := playTo(withDatabase(3, 0, math.MaxInt), &eventLog{}, nobody, time.Minute)
	l := n.Finish(time.Minute)
	wantSeconds(t, "the wait for the database", l.ServiceWaitS[0], (100+200)*ms)
	wantDelays(t, l, Delay{Message: 0, Limit: "db", Micros: 300_000, Longest: 200 * ms})
}

// An EV that does not retry is held up for as long as it would have waited, which is a minute.
func TestEachThrottledDialCostsARefusal(t *testing.T) {
	c := plain(1)
	c.Balancer = Balancer{Kind: "round-robin", Rate: 1}
	l := playTo(c, &eventLog{}, arrive(0, 0, 0), time.Hour).Finish(time.Hour)
	wantDelays(t, l, Delay{Message: -1, Limit: "balancer", Micros: 2 * 60e6, Longest: time.Minute})
}

// The first message has the core from 47 to 57 s, and the second waits at its charger until then.
func TestTheLedgerCountsUnsentMessagesAndNoPings(t *testing.T) {
	c := held(1, once("slow", 47*second, Work{CPU: 10 * second}), once("next", 47*second+ms, Work{}))
	c.Backend.Ping = &Work{}
	c.Client.Mix[0].Timeout, c.Client.Mix[0].Ping, c.Client.Mix[0].PongTimeout = time.Minute, second, time.Minute
	l := playTo(c, &eventLog{}, nobody, time.Minute).Finish(time.Minute)
	want(t, "unsent at 48, 54 and 60 s", l.Unsent, [...]int64{1, 1, 0})
	if len(l.Delays) != 1 || l.Delays[0].Message != -1 {
		t.Errorf("a late pong is part of being online, and no message: %+v", l.Delays)
	}
}

func TestNodesCountWhatIsOpenAndWhatWasSent(t *testing.T) {
	c := plain(2)
	c.Part = []bool{true, false}
	n := playTo(c, &eventLog{}, func(n *Nodes) {
		n.Arrive(0, clock.Never, 1, 0)
		n.Arrive(0, clock.Never, 2, 0)
		n.Replay(3, 0)
		want(t, "another part's arrival is admitted", n.Admit(&Arrival{Aggregator: 1}), false)
	}, ms)
	connections, messages := n.Work()
	want(t, "open, connections and messages", [...]int64{int64(n.Open()), connections, messages}, [...]int64{3, 3, 0})
	_, messages = playTo(held(2, once("meter", second, Work{})), &eventLog{}, nobody, time.Minute).Work()
	want(t, "messages on held connections", messages, 2)
}
