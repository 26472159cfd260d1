package workloads

import (
	_ "embed"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/peaksim/peaksim/internal/yamlfile"
)

// Forever is the value of Retries that is written "forever".
const Forever = -1

// Client says how an EV or its charger connects, waits and retries.
type Client struct {
	// Like names a real client, which gives the defaults of the keys above Connection.
	Like    string   `json:"like,omitempty" oneof:"everest-1.6 everest-2 ocpp-go microocpp iso15118" absent:"none"`
	Timeout Duration `json:"timeout" default:"2s" min:"1ms" max:"24h"` // for each reply
	Retries int      `json:"retries" default:"5" min:"0" max:"1000" word:"forever=-1"`
	Backoff Backoff  `json:"backoff"`
	// A held connection is pinged this often, and dropped if no pong comes in time.
	Ping        Duration `json:"ping" default:"0s" max:"24h"` // zero: never
	PongTimeout Duration `json:"pong_timeout" default:"5s" min:"1ms" max:"24h"`
	// DialTimeout stands in for Timeout during the dial and the handshake, unless it is zero.
	DialTimeout Duration `json:"dial_timeout,omitempty" min:"1ms" max:"24h"`
	// OnTimeout says what a late reply does to a held connection. Empty is reconnect.
	OnTimeout string `json:"on_timeout,omitempty" oneof:"reconnect keep"`
	ClientPolicy

	Connection string   `json:"connection" default:"per-request" oneof:"per-request while-plugged-in always"`
	StartDelay Duration `json:"start_delay" default:"0s" max:"24h"` // each EV waits a random time up to this before it asks
	Failover   bool     `json:"failover" default:"false"`           // after a timeout or a refused dial, try an alternate aggregator
	// Mix divides the fleet among several clients. Nil means that all are alike.
	Mix *[]ClientShare `json:"mix,omitempty" items:"100" absent:"none"`
}

// A ClientShare is a part of the fleet. Its keys default to those of its Like or,
// without one, to the Client's.
type ClientShare struct {
	Share       Share    `json:"share" required:"true"`
	Like        string   `json:"like,omitempty" oneof:"everest-1.6 everest-2 ocpp-go microocpp iso15118" absent:"none"`
	Timeout     Duration `json:"timeout" min:"1ms" max:"24h"`
	Retries     int      `json:"retries" min:"0" max:"1000" word:"forever=-1"`
	Backoff     Backoff  `json:"backoff"`
	Ping        Duration `json:"ping" max:"24h"`
	PongTimeout Duration `json:"pong_timeout" min:"1ms" max:"24h"`
	DialTimeout Duration `json:"dial_timeout,omitempty" min:"1ms" max:"24h"`
	OnTimeout   string   `json:"on_timeout,omitempty" oneof:"reconnect keep"`
	ClientPolicy
}

// ClientPolicy has keys of both Client and ClientShare. Those that they declare themselves cannot
// move here, since programs name them in struct literals.
type ClientPolicy struct {
	// CallRetries is how often a request that fails on a held connection is sent again. Nil is Retries.
	CallRetries *int `json:"call_retries,omitempty" min:"0" max:"1000" word:"forever=-1"`
	// SetupTimeout is for an attempt's dial and handshake together, unless it is zero. Timeout then does not apply to them.
	SetupTimeout Duration `json:"setup_timeout,omitempty" min:"1ms" max:"24h" absent:"none"`
	// MessageAttempts is how often a buffered message is tried before it is lost. Zero leaves that to Retries.
	MessageAttempts int `json:"message_attempts,omitempty" min:"1" max:"1000" absent:"unlimited"`
}

// MarshalJSON writes Forever as its word.
func (c Client) MarshalJSON() ([]byte, error) { return yamlfile.MarshalKind(c, "") }

// MarshalJSON writes Forever as its word.
func (c ClientShare) MarshalJSON() ([]byte, error) { return yamlfile.MarshalKind(c, "") }

// Shares returns the parts of the fleet: Mix, or else the whole.
func (c Client) Shares() []ClientShare {
	if c.Mix != nil {
		return *c.Mix
	}
	whole := ClientShare{Share: 1}
	yamlfile.CopyKeys(&whole, &c, func(string, bool) bool { return true })
	return []ClientShare{whole}
}

// Holds reports whether connections are kept between requests.
func (c Client) Holds() bool { return c.Connection == "always" || c.Connection == "while-plugged-in" }

// Backoff is the wait before a retry.
type Backoff struct {
	Kind      string   `json:"kind" default:"full-jitter" oneof:"fixed ocpp full-jitter" switchable:"true"`
	Base      Duration `json:"base" default:"1s" max:"24h"`
	Range     Duration `json:"range" kinds:"ocpp=2s" max:"24h"` // the random part of each wait
	Doublings int      `json:"doublings" kinds:"ocpp=2 full-jitter=5" min:"0" max:"30"`
	// WholeSeconds draws the random part in whole seconds, which keeps a fleet in step.
	WholeSeconds bool `json:"whole_seconds" kinds:"ocpp=false"`
	// Restart, unless zero, is the wait after the longest one. The waits then begin again.
	Restart Duration `json:"restart" kinds:"ocpp=0s" max:"24h"`
}

// MarshalJSON writes the keys that the back-off's kind takes.
func (b Backoff) MarshalJSON() ([]byte, error) { return yamlfile.MarshalKind(b, b.Kind) }

//go:embed clients.yaml
var clientsFile []byte

var realClients = sync.OnceValues(func() (*yamlfile.Document, error) { return yamlfile.Parse("clients.yaml", clientsFile) })

// withLikes returns doc with the defaults that each like in it stands for.
func withLikes(doc *yamlfile.Document) (*yamlfile.Document, error) {
	clients, err := realClients()
	for i, at := 0, "client"; doc.Has(at) && err == nil; i, at = i+1, fmt.Sprint("client.mix.", i) {
		like := likeAt(doc, at)
		keys := clients.KeysAt(like)
		// The waits of another kind of back-off would not mean the same.
		if kind := yamlfile.FoldName(doc.Text(at + ".backoff.kind")); kind == "" || kind == clients.Text(like+".backoff.kind") {
			for _, key := range backoffKeys {
				keys = append(keys, "backoff."+key)
			}
		}
		for _, key := range keys {
			if value := clients.Text(like + "." + key); value != "" {
				// If that fails the file has the wrong shape, which decoding reports.
				if next, err := doc.Default(at+"."+key, value); err == nil {
					doc = next
				}
			}
		}
		if at != "client" {
			doc = withClientsBackoff(doc, at+".backoff")
		}
	}
	return doc, err
}

// withClientsBackoff completes the back-off of a part of the mix that names no kind, from the
// client's own. It does not if the part has a key that the client's kind lacks.
func withClientsBackoff(doc *yamlfile.Document, at string) *yamlfile.Document {
	fixed := yamlfile.FoldName(doc.Text("client.backoff.kind")) == "fixed"
	if !doc.Has(at) || doc.Has(at+".kind") || fixed && doc.Has(at+".doublings") {
		return doc
	}
	for _, key := range backoffKeys {
		if value := doc.Text("client.backoff." + key); value != "" {
			if next, err := doc.Default(at+"."+key, value); err == nil {
				doc = next
			}
		}
	}
	return doc
}

var backoffKeys = []string{"kind", "base", "range", "doublings", "whole_seconds", "restart"}

func (w *Workload) fillClientMix() {
	c := &w.Client
	if c.Mix == nil || len(*c.Mix) == 0 {
		c.Mix = nil
		return
	}
	for i := range *c.Mix {
		m, key := &(*c.Mix)[i], fmt.Sprintf("client.mix.%d.", i)
		// An optional key that a part's own like leaves out has no value in that client.
		yamlfile.CopyKeys(m, c, func(name string, optional bool) bool {
			return name != "like" && !w.given(key+name) && (!optional || m.Like == "")
		})
	}
}

// maxBackoff keeps base × 2^doublings far from overflowing a Duration.
const maxBackoff = 365 * day

func (w *Workload) checkClient() error {
	var sum float64
	for i, c := range w.Client.Shares() {
		key, b := "client", c.Backoff
		if w.Client.Mix != nil {
			key = fmt.Sprint("client.mix.", i)
		}
		longest := math.Ldexp(float64(b.Base+b.Range), b.Doublings)
		switch sum += float64(c.Share); {
		case longest > float64(maxBackoff):
			return w.rejectf(key+".backoff.doublings", "the longest wait would pass the limit of 365d; lower base or doublings")
		case (c.Retries == Forever || c.CallRetries != nil && *c.CallRetries == Forever) && longest < float64(10*millisecond):
			return w.rejectf(key+".backoff.base", "a client that retries forever must wait in between; make it 10ms or more")
		case b.WholeSeconds && time.Duration(b.Range)%time.Second != 0:
			return w.rejectf(key+".backoff.range", "must be whole seconds, unless whole_seconds is false")
		}
	}
	if math.Abs(sum-1) > 0.011 { // three times 33% will do
		return w.rejectf("client.mix", "the shares add up to %.4g%%; make them 100%%", 100*sum)
	}
	return nil
}

// likeAt returns the real client that the mapping at a path names, as clients.yaml spells it.
func likeAt(doc *yamlfile.Document, at string) string {
	return strings.ReplaceAll(yamlfile.FoldName(strings.TrimSpace(doc.Text(at+".like"))), ".", "-")
}
