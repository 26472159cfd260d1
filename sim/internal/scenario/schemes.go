package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/scheme/iso15118"
	"github.com/peaksim/peaksim/scheme/noiseik"
	"github.com/peaksim/peaksim/scheme/synthetic"
	"github.com/peaksim/peaksim/scheme/tls13"
	"github.com/peaksim/peaksim/scheme/zhang"
	"github.com/peaksim/peaksim/workloads"
)

// Registered lists every scheme, with the options that a workload gives it.
// Reports keep this order.
func Registered(w *workloads.Workload) []scheme.Scheme {
	tls := tls13.Options{Resumption: w.TLS13.Resumption}
	return []scheme.Scheme{
		zhang.New(),
		zhang.New128(),
		costmodel.Abbasinezhad(),
		costmodel.Wazid(),
		costmodel.Odelu(),
		costmodel.Mahmood(),
		costmodel.Kumar(),
		tls13.New(tls),
		tls13.NewPQ(tls),
		iso15118.New2(),
		iso15118.New20(),
		noiseik.New(),
		synthetic.New(),
	}
}

// Find returns the scheme of that name among all, or else reads the scheme file
// at path if the name looks like one.
func Find(all []scheme.Scheme, name, path string) (scheme.Scheme, error) {
	var names []string
	for _, s := range all {
		if strings.EqualFold(s.Info().Name, strings.TrimSpace(name)) {
			return s, nil
		}
		names = append(names, s.Info().Name)
	}
	if strings.ContainsAny(name, `./\`) {
		return costmodel.Load(path)
	}
	return nil, fmt.Errorf("no scheme is called %s; %s", yamlfile.Quote(name), yamlfile.Suggest(name, names))
}

func named(schemes []scheme.Scheme, name string) int {
	return slices.IndexFunc(schemes, func(s scheme.Scheme) bool { return s.Info().Name == name })
}

// Chosen returns the workload's schemes, each once. "all" stands for every
// built-in one but synthetic, and the extra ones.
func Chosen(w *workloads.Workload, extra []scheme.Scheme) ([]scheme.Scheme, error) {
	known := Registered(w)
	for _, s := range extra {
		if err := scheme.Validate(s); err != nil {
			return nil, err
		}
		if named(known, s.Info().Name) >= 0 {
			return nil, fmt.Errorf("two schemes are called %s; give yours another name", s.Info().Name)
		}
		known = append(known, s)
	}
	var chosen []scheme.Scheme
	for i, name := range w.Schemes {
		key := fmt.Sprint("schemes.", i)
		group := slices.DeleteFunc(slices.Clone(known), func(s scheme.Scheme) bool { return s.Info().Kind == scheme.Synthetic })
		if name != "all" {
			s, err := Find(known, name, w.Path(name))
			if fault, ok := errors.AsType[*workloads.Error](err); ok && fault.Line > 0 {
				return nil, err // within a scheme file
			} else if err != nil {
				return nil, w.Reject(key, err)
			}
			if own := s.Info().Name; own != name && (named(known, own) >= 0 || named(chosen, own) >= 0) {
				return nil, w.Reject(key, fmt.Errorf("the scheme in %s is called %s, as another is; give it a name of its own", name, own))
			}
			group = []scheme.Scheme{s}
		}
		for _, s := range group {
			if named(chosen, s.Info().Name) < 0 {
				chosen = append(chosen, s)
			}
		}
	}
	return chosen, nil
}

// PortableSchemes returns the workload's schemes as a workload in any folder could name them.
func (s *Scenario) PortableSchemes() []string {
	names := slices.Clone(s.Schemes)
	for i, name := range names {
		if path, err := filepath.Abs(s.Path(name)); err == nil && strings.ContainsAny(name, `./\`) {
			names[i] = path
		}
	}
	return names
}
