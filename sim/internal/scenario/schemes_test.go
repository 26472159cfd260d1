package scenario

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/testdata/psk"
	"github.com/peaksim/peaksim/scheme/zhang"
)

func TestSchemesAreChosenOnceEachInTheOrderGiven(t *testing.T) {
	const builtIn = "zhang zhang-128 abbasinezhad wazid odelu mahmood kumar tls13 tls13-pq iso15118-2 iso15118-20"
	twin := tempFile(t, "{name: toy, steps: [{bits: 8}, {}]}")
	impostor := tempFile(t, "{name: zhang, steps: [{bits: 8}, {}]}")
	for list, want := range map[string]string{
		"[tls13, psk, toy.yaml]":   "tls13 psk toy",
		"[noise-ik, all]":          "noise-ik " + builtIn + " psk",
		"[toy.yaml, " + twin + "]": "schemes.1: the scheme in " + twin + " is called toy, as another is; give it a name of its own",
		"[" + impostor + "]":       "schemes.0: the scheme in " + impostor + " is called zhang, as another is; give it a name of its own",
	} {
		chosen, err := Chosen(load(t, "schemes="+list), []scheme.Scheme{psk.New()})
		var names []string
		for _, s := range chosen {
			names = append(names, s.Info().Name)
		}
		equal(t, list, strings.Join(names, " ")+fault(err), want)
	}
}

func TestAFaultInASchemeFileIsBlamedOnThatFile(t *testing.T) {
	path := tempFile(t, "name: odd\nsteps: [{bits: -1}, {}]")
	if _, err := Chosen(load(t, "schemes="+path), nil); err == nil || !strings.HasPrefix(err.Error(), path+":2: steps.0.bits: ") {
		t.Error(err)
	}
}

func TestAnExtraSchemeMustBeValidAndHaveANameOfItsOwn(t *testing.T) {
	for want, extra := range map[string]scheme.Scheme{"a scheme is nil": nil, "two schemes are called zhang; give yours another name": zhang.New()} {
		_, err := Chosen(load(t), []scheme.Scheme{extra})
		equal(t, "the error", fault(err), want)
	}
}

func TestASchemeIsFoundInAnyLetterCase(t *testing.T) {
	if s, err := Find(Registered(load(t)), " TLS13 ", ""); err != nil || s.Info().Name != "tls13" {
		t.Error(s, err)
	}
	_, err := Find([]scheme.Scheme{zhang.New(), psk.New()}, "other", "")
	equal(t, "an unknown name", fault(err), `no scheme is called "other"; choose from zhang, psk`)
}

func TestPortableSchemesNameFilesByAbsolutePaths(t *testing.T) {
	s := resolve(t, "schemes=[synthetic, toy.yaml]")
	path, err := filepath.Abs("testdata/toy.yaml")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "portable", s.PortableSchemes(), []string{"synthetic", path})
	equal(t, "the workload's own", s.Schemes, []string{"synthetic", "toy.yaml"})
}
