package tlsflight

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/internal/pki"
)

type authority struct {
	protocol *protocol
	ca       *pki.Authority
}

// config returns the settings that both sides share.
func (a authority) config() *tls.Config {
	spec := a.protocol.spec
	return &tls.Config{
		Time: pki.Now, MinVersion: spec.Version, MaxVersion: spec.Version,
		CurvePreferences: []tls.CurveID{spec.Group}, CipherSuites: spec.Suites,
		SessionTicketsDisabled: !spec.Resume, DynamicRecordSizingDisabled: true,
	}
}

func (a authority) RegisterAggregator(id string, random io.Reader) (scheme.Aggregator, error) {
	g, err := a.newAggregator(id, random)
	if err != nil {
		return nil, err
	}
	return g, nil
}

type aggregator struct {
	authority
	name    string
	script  script
	issuing script // the full handshake that earns an EV its ticket
}

func (a authority) newAggregator(id string, random io.Reader) (*aggregator, error) {
	credential, err := a.ca.Issue(pki.Aggregator, id, random)
	if err != nil {
		return nil, err
	}
	g := &aggregator{authority: a, name: pki.Aggregator.Name(id)}
	config := a.config()
	config.Certificates = []tls.Certificate{credential}
	switch spec := a.protocol.spec; {
	case spec.Login != nil:
		g.script = newScript(tls.Server, config, func(channel io.ReadWriter) error {
			return spec.Login.Aggregator(channel, a.ca.Roots)
		})
	case spec.Resume:
		return g, g.useTickets(config, random)
	default:
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, a.ca.Roots.Pool
		g.script = newScript(tls.Server, config, nil)
	}
	return g, nil
}

// useTickets makes the aggregator issue tickets at registration, and accept
// nothing else afterwards.
func (g *aggregator) useTickets(config *tls.Config, random io.Reader) error {
	var key [32]byte
	if _, err := io.ReadFull(cmp.Or(random, rand.Reader), key[:]); err != nil {
		return fmt.Errorf("drawing a ticket key: %w", err)
	}
	config.SetSessionTicketKeys([][32]byte{key})
	// If crypto/tls verified the chain itself, it would put the root into every
	// ticket, and parse it again at every resumption.
	config.ClientAuth = tls.RequireAnyClientCert
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if state.DidResume {
			return nil
		}
		return g.ca.Roots.Verify(pki.EV, state.PeerCertificates)
	}
	g.issuing = newScript(tls.Server, config, nil)

	resuming := config.Clone()
	resuming.Certificates = nil
	resuming.GetCertificate = func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		return nil, errors.New("the EV has no ticket of this aggregator's")
	}
	g.script = newScript(tls.Server, resuming, nil)
	return nil
}

func (g *aggregator) Accept(io.Reader) scheme.Session { return g.protocol.newSession(1, g.script) }

func (g *aggregator) RegisterEV(id string, random io.Reader) (scheme.EV, error) {
	v, err := g.newEV(id, random)
	if err != nil {
		return nil, err
	}
	return v, nil
}

type ev struct {
	protocol *protocol
	script   script
}

func (g *aggregator) newEV(id string, random io.Reader) (*ev, error) {
	credential, err := g.ca.Issue(pki.EV, id, random)
	if err != nil {
		return nil, err
	}
	spec, config := g.protocol.spec, g.config()
	config.RootCAs, config.ServerName = g.ca.Roots.Pool, g.name
	if spec.Login != nil {
		login := func(channel io.ReadWriter) error { return spec.Login.EV(channel, credential) }
		return &ev{g.protocol, newScript(tls.Client, config, login)}, nil
	}
	// Given Certificates, crypto/tls would parse its own chain to choose one.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &credential, nil }
	if !spec.Resume {
		return &ev{g.protocol, newScript(tls.Client, config, nil)}, nil
	}
	wallet := new(wallet)
	config.ClientSessionCache = wallet
	v := &ev{g.protocol, newScript(tls.Client, config, readTicket)}
	// Three flights, then the ticket, then the step that reads it.
	if _, err := converse(v.script, g.issuing, 5); err != nil {
		return nil, fmt.Errorf("fetching a ticket: %w", err)
	}
	if wallet.ticket == nil {
		return nil, errors.New("the aggregator issued no ticket")
	}
	return v, nil
}

func (v *ev) Connect(io.Reader) scheme.Session { return v.protocol.newSession(0, v.script) }

// readTicket has crypto/tls process the records that follow the handshake.
func readTicket(channel io.ReadWriter) error {
	_, err := channel.Read(make([]byte, 1))
	switch {
	case errors.Is(err, errDrained):
		return nil
	case err == nil:
		return errors.New("data came in place of a ticket")
	}
	return err
}

// A wallet keeps the ticket from registration. It ignores later tickets and
// evictions, so that no handshake depends on another's outcome.
type wallet struct{ ticket *tls.ClientSessionState }

func (w *wallet) Get(string) (*tls.ClientSessionState, bool) { return w.ticket, w.ticket != nil }

func (w *wallet) Put(_ string, ticket *tls.ClientSessionState) {
	if w.ticket == nil {
		w.ticket = ticket
	}
}
