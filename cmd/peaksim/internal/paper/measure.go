package paper

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/peaksim/peaksim/cheb"
	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/internal/stopwatch"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
)

// Measure times Table I's evaluations and real handshakes of the schemes, in the
// same rounds as the bench's operations. Predictions come from host.
//
// Nothing else in the process should run meanwhile.
func Measure(ctx context.Context, bench hardware.Bench, host *hardware.Profile, schemes []scheme.Scheme) (*Report, error) {
	schemes = slices.DeleteFunc(slices.Clone(schemes), func(s scheme.Scheme) bool { return s.Info().Kind == scheme.Synthetic })
	bench.Extra = slices.Clone(bench.Extra)
	for _, row := range tableI {
		bench.Extra = append(bench.Extra, evaluations(row.DegreeBits)...)
	}
	pairs := make([]*pair, len(schemes))
	for i, s := range schemes {
		ev, aggregator, err := scheme.Enrol(s, nil)
		if err != nil {
			return nil, err
		}
		pairs[i] = &pair{s, stopwatch.NewPair(len(s.Steps()), ev.Connect, aggregator.Accept)}
		bench.Extra = append(bench.Extra, pairs[i].measurements()...)
	}
	now, err := bench.Calibrate(ctx)
	if err != nil {
		return nil, err
	}
	timings := map[scheme.Op]hardware.Timing{}
	for _, t := range now.Ops {
		timings[t.Op] = t
	}
	ms := func(op scheme.Op) float64 { return millis(time.Duration(1000*timings[op].Micros + 0.5)) }

	r := &Report{Format: 1, Machine: now.Summary, Method: now.Ops[0].Source, Warnings: append([]string{}, host.Warnings()...)}
	for _, row := range tableI {
		row.MatrixMs, row.LadderMs = ms(matrixOp(row.DegreeBits)), ms(ladderOp(row.DegreeBits))
		r.Chebyshev = append(r.Chebyshev, row)
	}
	for _, p := range pairs {
		info := p.Info()
		h := Handshake{
			Scheme: info.Name, Kind: info.Kind, SecurityBits: info.SecurityBits,
			Measured:         Cost{ms(p.op(hardware.EV)), ms(p.op(hardware.Aggregator)), 8 * p.Bytes},
			AggregatorSpread: timings[p.op(hardware.Aggregator)].Spread,
		}
		if published, ok := tablesIVAndV[info.Name]; ok {
			h.Published = &published
		} else if info.Kind == scheme.CostModel {
			if h.Priced, err = Price(p.Scheme); err != nil {
				return nil, err
			}
		}
		if h.HostMs, err = predict(host, p); err != nil {
			return nil, err
		}
		if h.RetimedMs, err = predict(now, p); err != nil {
			return nil, err
		}
		r.Schemes = append(r.Schemes, h)
	}
	r.Findings = r.find()
	return r, nil
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func predict(p *hardware.Profile, s scheme.Scheme) (ms float64, err error) {
	cost, err := p.Cost(s, hardware.Aggregator)
	return millis(cost.Total(hardware.Aggregator)), err
}

func matrixOp(bits int) scheme.Op { return scheme.Op(fmt.Sprint("matrix power of degree 2^", bits)) }
func ladderOp(bits int) scheme.Op { return scheme.Op(fmt.Sprint("ladder of degree 2^", bits)) }

// evaluations times both methods at degrees of exactly so many bits. The
// matrix's time depends on the degree's ones, so there are several.
func evaluations(bits int) []hardware.Measurement {
	group := cheb.Group256()
	p, _, x := group.Params()
	y, random := x.Bytes(), seeded.New(0, "table I").Bytes()
	var degrees [64][]byte
	for i := range degrees {
		degrees[i] = make([]byte, bits/8)
		_, _ = random.Read(degrees[i]) // it never fails
		degrees[i][0] |= 0x80
	}
	timed := func(op scheme.Op, evaluate func(n []byte)) hardware.Measurement {
		loop := cputime.Loop{Run: func(turn uint) { evaluate(degrees[turn%uint(len(degrees))]) }}
		return hardware.Measurement{Op: op, Sample: func(context.Context) (time.Duration, error) {
			return time.Duration(1000 * loop.Sample()), nil
		}}
	}
	return []hardware.Measurement{
		timed(matrixOp(bits), func(n []byte) { cheb.Matrix(new(big.Int).SetBytes(n), x, p) }),
		timed(ladderOp(bits), func(n []byte) { group.Modulus().Eval(nil, n, y) }),
	}
}

// A pair is a scheme whose handshakes are timed.
type pair struct {
	scheme.Scheme
	*stopwatch.Pair
}

func (p *pair) op(side hardware.Side) scheme.Op {
	return scheme.Op(p.Info().Name + [...]string{hardware.EV: " at the EV", hardware.Aggregator: " at the aggregator"}[side])
}

// measurements takes both sides' times from the same handshakes.
func (p *pair) measurements() []hardware.Measurement {
	return []hardware.Measurement{
		{Op: p.op(hardware.EV), Sample: func(context.Context) (time.Duration, error) {
			err := p.Sample()
			return p.Sides[hardware.EV], err
		}},
		{Op: p.op(hardware.Aggregator), Sample: func(context.Context) (time.Duration, error) {
			return p.Sides[hardware.Aggregator], nil
		}},
	}
}
