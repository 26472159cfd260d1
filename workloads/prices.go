package workloads

import (
	"maps"
	"slices"

	"github.com/peaksim/peaksim/internal/yamlfile"
)

// Prices are in one currency, for one period.
type Prices struct {
	Aggregator float64 `json:"aggregator" default:"0" min:"0" max:"1e12"`
	Core       float64 `json:"core" default:"0" min:"0" max:"1e12"`
	// Services has the price of each place in a service's pool, by the service's name.
	Services map[string]float64 `json:"services,omitempty" min:"0" max:"1e12"`
}

// Place returns the price of a place in a service's pool.
func (p *Prices) Place(service string) float64 { return p.Services[yamlfile.FoldName(service)] }

func (w *Workload) checkPrices() error {
	if w.Prices == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(w.Prices.Services)) {
		if !slices.ContainsFunc(w.Services, func(s Service) bool { return yamlfile.FoldName(s.Name) == name }) {
			return w.findService("prices.services."+name, &name)
		}
	}
	return nil
}
