package sim

import (
	"context"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/sim/internal/engine"
)

// Bench returns the bench that calibrates the profile host. Besides the schemes'
// operations it measures libp2p's own cost, on the live engine.
//
// Deprecated: Use [Calibrate].
func Bench() hardware.Bench {
	return hardware.Bench{Connection: func(ctx context.Context, p *hardware.Profile) (time.Duration, error) {
		return engine.MeasureConnection(ctx, p, 0)
	}}
}
