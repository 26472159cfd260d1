package noiseik

import (
	"cmp"
	"crypto/ecdh"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"io"

	"github.com/flynn/noise"
)

// A keyring is X25519 for one side of one handshake. noise.DH25519 derives the
// public key again for every shared secret, which doubles its cost; a keyring
// keeps the parsed keys instead.
type keyring struct {
	static, ephemeral *ecdh.PrivateKey
}

func (k *keyring) GenerateKeypair(random io.Reader) (noise.DHKey, error) {
	var err error
	if k.ephemeral, err = drawKey(random); err != nil {
		return noise.DHKey{}, err
	}
	return pair(k.ephemeral), nil
}

func (k *keyring) DH(private, public []byte) ([]byte, error) {
	key := k.static
	if k.ephemeral != nil && subtle.ConstantTimeCompare(private, k.ephemeral.Bytes()) == 1 {
		key = k.ephemeral
	}
	peer, err := ecdh.X25519().NewPublicKey(public)
	if err != nil {
		return nil, err
	}
	return key.ECDH(peer)
}

func (*keyring) DHLen() int     { return keyBytes }
func (*keyring) DHName() string { return noise.DH25519.DHName() }

func pair(key *ecdh.PrivateKey) noise.DHKey {
	return noise.DHKey{Private: key.Bytes(), Public: key.PublicKey().Bytes()}
}

// drawKey derives a key from bytes, since ecdh's GenerateKey ignores its reader.
func drawKey(random io.Reader) (*ecdh.PrivateKey, error) {
	seed, err := draw(random)
	if err != nil {
		return nil, err
	}
	return ecdh.X25519().NewPrivateKey(seed)
}

func draw(random io.Reader) ([]byte, error) {
	key := make([]byte, keyBytes)
	if _, err := io.ReadFull(cmp.Or(random, rand.Reader), key); err != nil {
		return nil, fmt.Errorf("noise-ik: drawing a key: %w", err)
	}
	return key, nil
}
