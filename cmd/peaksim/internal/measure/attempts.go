package measure

import (
	"context"
	"slices"
	"time"
)

// An attempt is one charger's try at a task.
type attempt struct {
	charger    int
	start, end time.Time
	err        error
	repeat     bool // the charger had been refused before
}

func (a attempt) took() time.Duration { return a.end.Sub(a.start) }
func (a attempt) succeeded() bool     { return a.err == nil }
func (a attempt) failed() bool        { return a.err != nil }

func try(ctx context.Context, charger int, patience time.Duration, do task) attempt {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	a := attempt{charger: charger, start: time.Now()}
	a.err = do(ctx, charger)
	a.end = time.Now()
	return a
}

// attempts are in the order in which they ended.
type attempts []attempt

func (all attempts) where(holds func(attempt) bool) attempts {
	return slices.DeleteFunc(slices.Clone(all), func(a attempt) bool { return !holds(a) })
}

func (all attempts) latencies() (l latencies) {
	for _, a := range all {
		l = append(l, millis(max(a.took(), time.Microsecond)))
	}
	slices.Sort(l)
	return l
}

// underWay returns a function that counts the attempts under way at a moment.
func (all attempts) underWay() func(time.Time) int {
	var starts, ends []time.Time
	for _, a := range all {
		starts, ends = append(starts, a.start), append(ends, a.end)
	}
	slices.SortFunc(starts, time.Time.Compare)
	slices.SortFunc(ends, time.Time.Compare)
	return func(t time.Time) int {
		begun, _ := slices.BinarySearchFunc(starts, t.Add(1), time.Time.Compare)
		ended, _ := slices.BinarySearchFunc(ends, t.Add(1), time.Time.Compare)
		return begun - ended
	}
}

// mostAtOnce returns the largest number that overlap.
func (all attempts) mostAtOnce() (most int) {
	count := all.underWay()
	for _, a := range all {
		most = max(most, count(a.start))
	}
	return most
}

// rateLimit finds a token bucket in attempts that persist made: many refusals, between
// successes, while the server had little under way. A bucket is empty at each refusal, so
// the successes between two are what its rate allows. atOnce is how many the server is known to take at once.
func (all attempts) rateLimit(atOnce int) *RateLimit {
	all = all.where(func(a attempt) bool { return !a.repeat })
	successes, refusals := all.where(attempt.succeeded), all.where(attempt.failed)
	if len(refusals) == 0 || len(successes) == 0 {
		return nil
	}
	first, lastSuccess := refusals[0], successes[len(successes)-1]
	refusals = refusals.where(func(a attempt) bool { return a.start.After(first.end) && a.start.Before(lastSuccess.start) })
	if len(refusals) < 3 {
		return nil
	}
	from, to := refusals[0].start, refusals[len(refusals)-1].start
	between := len(successes.where(func(a attempt) bool { return a.start.After(from) && a.start.Before(to) }))
	count, half := successes.underWay(), max(2, atOnce, successes.mostAtOnce())/2
	whileIdle := len(refusals.where(func(a attempt) bool { return count(a.start) < half }))
	if between < 5 || 10*len(refusals) < between || 2*whileIdle < len(refusals) {
		return nil
	}
	rate := float64(between) / to.Sub(from).Seconds()
	before := successes.where(func(a attempt) bool { return !a.start.After(from) })
	refilled := rate * from.Sub(slices.MinFunc(all, func(a, b attempt) int { return a.start.Compare(b.start) }).start).Seconds()
	return &RateLimit{PerSecond: rate, Burst: max(1, len(before)-int(refilled))}
}
