// Package pki issues the X.509 certificates of a simulated deployment. The same
// randomness gives the same keys and certificates, in any process.
package pki

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"fmt"
	"io"
	"math/big"
	"time"
)

// Now is the instant at which every certificate is checked. It is fixed because
// a simulation's clock may be virtual or real.
func Now() time.Time { return time.Date(2025, time.July, 1, 0, 0, 0, 0, time.UTC) }

// A Profile is the shape of a deployment's certificates.
type Profile struct {
	Curve  elliptic.Curve
	SubCAs int // between the root and a leaf
	// Revocation adds the addresses of a revocation list and an OCSP responder.
	// They are carried and parsed, and never contacted.
	Revocation bool
	// Longest makes every key sign again until its signature has the greatest
	// possible length. It is for measuring messages.
	Longest bool
}

// A Role is what a leaf certificate entitles its holder to be.
type Role string

// The roles. Each has sub-CAs of its own.
const (
	Aggregator Role = "aggregator"
	EV         Role = "ev"
)

func (r Role) usage() []x509.ExtKeyUsage {
	if r == Aggregator {
		return []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
	}
	return []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
}

// Name returns the host name in a party's certificate. It is a digest of the id,
// so that every id gives a valid name of one length.
func (r Role) Name(id string) string {
	digest := sha256.Sum256([]byte(id))
	return hex.EncodeToString(digest[:12]) + "." + string(r) + ".example"
}

// An Authority is a root and its sub-CAs. It is safe for concurrent use.
type Authority struct {
	Roots   Roots
	profile Profile
	issuers map[Role]issuer
}

type issuer struct {
	certificate *x509.Certificate
	key         crypto.Signer
	chain       [][]byte // its own certificate and those above, without the root
}

// New creates an authority. A nil source of randomness means crypto/rand.
func New(p Profile, random io.Reader) (*Authority, error) {
	root, err := p.newIssuer("Root CA", p.SubCAs, nil, random)
	if err != nil {
		return nil, err
	}
	a := &Authority{Roots: Roots{x509.NewCertPool()}, profile: p, issuers: map[Role]issuer{}}
	a.Roots.Pool.AddCert(root.certificate)
	for _, role := range []Role{Aggregator, EV} {
		ca := root
		for level := 1; level <= p.SubCAs; level++ {
			if ca, err = p.newIssuer(fmt.Sprintf("Sub-CA %d (%s)", level, role), p.SubCAs-level, &ca, random); err != nil {
				return nil, err
			}
		}
		a.issuers[role] = ca
	}
	return a, nil
}

// Issue returns a new key and its chain, from the leaf to the last sub-CA.
func (a *Authority) Issue(role Role, id string, random io.Reader) (tls.Certificate, error) {
	name, ca := role.Name(id), a.issuers[role]
	template := &x509.Certificate{KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: role.usage()}
	if role == Aggregator {
		template.DNSNames = []string{name}
	}
	der, key, err := a.profile.certify(name, template, &ca, random)
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.Certificate{Certificate: append([][]byte{der}, ca.chain...), PrivateKey: key}, nil
}

// newIssuer makes a CA that may have so many others below it. With no parent it
// is a root.
func (p Profile) newIssuer(name string, below int, parent *issuer, random io.Reader) (issuer, error) {
	der, key, err := p.certify(name, &x509.Certificate{
		IsCA: true, MaxPathLen: below, MaxPathLenZero: below == 0,
		KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
	}, parent, random)
	if err != nil {
		return issuer{}, err
	}
	ca := issuer{key: key}
	if parent != nil {
		ca.chain = append([][]byte{der}, parent.chain...)
	}
	ca.certificate, err = x509.ParseCertificate(der)
	return ca, err
}

// certify draws a key, completes the template for it and has the parent sign.
// Only the signature varies in length.
func (p Profile) certify(name string, template *x509.Certificate, parent *issuer, random io.Reader) ([]byte, crypto.Signer, error) {
	private, err := drawKey(p.Curve, random)
	if err != nil {
		return nil, nil, err
	}
	public, err := private.PublicKey.Bytes()
	if err != nil {
		return nil, nil, err
	}
	var key crypto.Signer = private
	if p.Longest {
		key = longestSigner{private}
	}
	digest := sha256.Sum256(public)
	template.SubjectKeyId = digest[:20]
	template.SerialNumber = new(big.Int).SetBytes(append([]byte{1}, digest[20:]...))
	template.Subject = pkix.Name{Country: []string{"NO"}, Organization: []string{"Example Charging"}, CommonName: name}
	template.NotBefore, template.NotAfter = Now().AddDate(0, -1, 0), Now().AddDate(1, 0, 0)
	template.BasicConstraintsValid = true
	if parent == nil {
		parent = &issuer{certificate: template, key: key}
	} else if p.Revocation {
		template.OCSPServer = []string{"http://ocsp.pki.charging.example"}
		template.CRLDistributionPoints = []string{"http://crl.pki.charging.example/issuer.crl"}
	}
	// With no source of randomness, ECDSA signs as in RFC 6979.
	der, err := x509.CreateCertificate(nil, template, parent.certificate, key.Public(), parent.key)
	if err != nil {
		return nil, nil, fmt.Errorf("certifying %s: %w", name, err)
	}
	return der, key, nil
}

// drawKey derives a key from bytes, since ecdsa.GenerateKey ignores its reader.
// The 64 spare bits make the reduction's bias negligible.
func drawKey(curve elliptic.Curve, random io.Reader) (*ecdsa.PrivateKey, error) {
	order, one := curve.Params().N, big.NewInt(1)
	size := (order.BitLen() + 7) / 8
	seed := make([]byte, size+8)
	if _, err := io.ReadFull(cmp.Or(random, rand.Reader), seed); err != nil {
		return nil, fmt.Errorf("drawing a key: %w", err)
	}
	d := new(big.Int).SetBytes(seed)
	d.Mod(d, new(big.Int).Sub(order, one)).Add(d, one)
	return ecdsa.ParseRawPrivateKey(curve, d.FillBytes(seed[:size]))
}

type longestSigner struct{ *ecdsa.PrivateKey }

func (s longestSigner) Sign(_ io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	for {
		signature, err := s.PrivateKey.Sign(rand.Reader, digest, opts)
		if err != nil || len(signature) == longestSignature(s.Curve) {
			return signature, err
		}
	}
}

// longestSignature is the length in DER of a sequence of two signed integers as
// wide as the curve's order.
func longestSignature(curve elliptic.Curve) int {
	content := 2 * (2 + curve.Params().N.BitLen()/8 + 1)
	if content < 128 {
		return 2 + content
	}
	return 3 + content
}

// Roots are what a party trusts, parsed once.
type Roots struct{ Pool *x509.CertPool }

// Verify checks that a chain, leaf first, leads to a root and grants the role.
func (r Roots) Verify(role Role, chain []*x509.Certificate) error {
	if len(chain) == 0 {
		return fmt.Errorf("the %s sent no certificate", role)
	}
	options := x509.VerifyOptions{Roots: r.Pool, Intermediates: x509.NewCertPool(), CurrentTime: Now(), KeyUsages: role.usage()}
	for _, c := range chain[1:] {
		options.Intermediates.AddCert(c)
	}
	_, err := chain[0].Verify(options)
	return err
}
