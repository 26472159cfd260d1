package measure

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// enrol boots the fleet for the first time. A server may keep a charger that it has never met
// Pending for a while, which is no sign of load. Those that it does not accept are not used.
func (m *measurer) enrol(ctx context.Context) (err error) {
	unbooted := m.those(func(charger int) bool { return charger != 0 && m.isOpen(charger) }) // the probe booted the first
	if m.firstBoots, err = m.persist(ctx, unbooted, offer{do: m.boot, atOnce: gently, length: m.share(limitShare)}); err != nil {
		return err
	}
	m.drain(ctx)
	accepted := map[int]bool{0: true}
	for _, a := range m.firstBoots.where(attempt.succeeded) {
		accepted[a.charger] = true
	}
	if refused := m.firstBoots.where(func(a attempt) bool { return !accepted[a.charger] }); len(refused) > 0 {
		m.warnf("only %d of %d chargers were accepted, and used (%s); if the server does not know them all, see --id-pattern",
			len(accepted), len(m.fleet), describe(refused[0].err))
	}
	for _, charger := range m.those(func(charger int) bool { return !accepted[charger] }) {
		m.drop(charger)
	}
	if m.fleet = m.those(func(charger int) bool { return accepted[charger] }); len(m.fleet) == 0 {
		return errors.New("the server accepted the boot of one charger, and then of no other")
	}
	return nil
}

// findAdmission boots every charger at once. The server knows them all by now, so a Pending
// is admission control, and a failure is a queue that has overflowed.
func (m *measurer) findAdmission(ctx context.Context) error {
	if len(m.open()) == 0 {
		return nil
	}
	r := &m.result
	boots, err := m.together(ctx, m.crowd(m.open(), m.firstBoots.answersPerSecond()), m.boot)
	if err != nil {
		return err
	}
	accepted := boots.where(attempt.succeeded)
	deferred := boots.where(func(a attempt) bool { return asBootError(a.err) != nil })
	if r.Crowd = len(boots); len(accepted) > 0 {
		r.CrowdWaitMS = slices.Max(accepted.latencies())
	}
	if len(accepted) < len(boots) && len(accepted) > 0 {
		m.mostBooting = max(1, accepted.mostAtOnce()/2)
	}
	if slices.ContainsFunc(boots, func(a attempt) bool { return isStall(a.err) }) {
		m.mostBooting = gently
	}
	if len(accepted)+len(deferred) < len(boots) {
		r.BootOverflow = overflow(boots.where(func(a attempt) bool { return asBootError(a.err) == nil }))
	}
	if len(deferred) == 0 {
		return nil
	}
	shortest, longest := deferred.intervals()
	if m.alwaysPending = len(accepted) == 0; m.alwaysPending {
		m.warnf("the server accepts no connection's first boot, and asks for another after %s s; "+
			"the workload does not have that, so add it to any time to come back", number(shortest))
		return nil
	}
	r.Admission = &Admission{IntervalS: shortest, SpreadS: longest - shortest}
	if r.Admission.Rate, err = m.findBootRate(ctx, accepted); r.Admission.Rate == nil {
		r.Admission.UnderWay = accepted.mostAtOnce()
	} else {
		m.mostBooting = 0
	}
	m.warnOfBurst("boots", r.Admission.Rate)
	return err
}

// findBootRate returns any limit on the rate of boots. Half as many at once as a crowd's accepted
// ones get past a limit on waiting boots, but not past one on their rate. The fleet may be little
// larger than the limit's burst, so the accepted chargers boot a few times more.
func (m *measurer) findBootRate(ctx context.Context, accepted attempts) (*RateLimit, error) {
	var chargers []int
	for _, a := range accepted {
		chargers = append(chargers, a.charger)
	}
	again, err := m.persist(ctx, chargers, offer{do: m.boot, atOnce: min(m.mostBooting, gently), laps: 8, length: 2 * time.Second})
	limit := again.rateLimit(accepted.mostAtOnce())
	if err == nil {
		again, err = m.admitPending(ctx, m.mostBooting)
		limit = cmp.Or(limit, again.rateLimit(accepted.mostAtOnce()))
	}
	if limit != nil {
		refilled := limit.PerSecond * accepted[len(accepted)-1].end.Sub(accepted[0].end).Seconds()
		limit.Burst = max(limit.Burst, len(accepted)-int(refilled))
	}
	return limit, err
}

// intervals returns the range of the waits, in seconds, that boots were given.
func (all attempts) intervals() (shortest, longest float64) {
	var seconds []float64
	for _, a := range all {
		seconds = append(seconds, asBootError(a.err).Interval.Seconds())
	}
	return slices.Min(seconds), slices.Max(seconds)
}

// answersPerSecond is the rate at which a gentle fleet would be answered, if it never had to pause.
func (all attempts) answersPerSecond() float64 {
	if len(all) == 0 {
		return 0
	}
	return 1000 * float64(all.mostAtOnce()) / all.latencies().mean()
}
