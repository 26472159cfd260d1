package measure

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

const (
	// gently is how many chargers act at once while the server's speed is not known.
	gently = 32
	// mostTries bounds how often persist offers one charger.
	mostTries = 8
	// shutAfter is how long a server must refuse everyone to count as shut. It outlasts a limit per second.
	shutAfter = 1500 * time.Millisecond
)

// An offer is a task for many chargers, which the server may refuse.
type offer struct {
	do       task
	atOnce   int
	patience time.Duration // for one attempt, if not the usual
	length   time.Duration // if set, chargers that have not begun by then are left out
	dials    bool          // the task is a dial. Otherwise it is a boot, which needs a connection
	laps     int           // how many more times a charger does the task after each success, within length
}

// A turn is a charger that is due to try.
type turn struct {
	charger, laps int
	refusals      int
	from          time.Time
}

// persist has chargers try until the server accepts them. It slows down to what the server
// will take, and a charger that is refused waits for as long as it was told. Dials end
// early if the server is shut.
func (m *measurer) persist(ctx context.Context, chargers []int, o offer) (all attempts, err error) {
	var fresh, retries []turn // the first go first
	for _, charger := range chargers {
		fresh = append(fresh, turn{charger: charger, laps: o.laps})
	}
	start, running, ended := time.Now(), map[int]turn{}, make(chan attempt, o.atOnce)
	t := throttle{most: o.atOnce, atOnce: float64(o.atOnce), pause: 2 * time.Millisecond}
	for len(fresh)+len(retries)+len(running) > 0 {
		if o.length > 0 && time.Since(start) > o.length {
			fresh = nil
		}
		queue := &fresh
		if len(fresh) == 0 {
			queue = &retries
		}
		var due <-chan time.Time
		if len(*queue) > 0 && len(running) < int(t.atOnce) {
			next := (*queue)[0]
			if !m.canWaitFor(next.charger) || !o.dials && !m.isOpen(next.charger) {
				*queue = (*queue)[1:]
				continue
			}
			due = time.After(max(time.Until(t.resume), time.Until(next.from), time.Until(m.server.ReadyAt(next.charger))))
		} else if len(running) == 0 {
			continue
		}
		select {
		case <-ctx.Done():
			for range running {
				<-ended
			}
			return all, ctx.Err()
		case <-due:
			next := (*queue)[0]
			*queue, running[next.charger] = (*queue)[1:], next
			go func() { ended <- try(ctx, next.charger, cmp.Or(o.patience, target.Patience), o.do) }()
		case a := <-ended:
			last := running[a.charger]
			delete(running, a.charger)
			a.repeat = last.refusals > 0
			all = append(all, a)
			t.hear(a)
			switch rejected := asBootError(a.err) != nil && !m.pending[a.charger]; {
			case a.err != nil && !isOverload(a.err):
				fresh, retries, err = nil, nil, a.err
			case err != nil, t.shut() && o.dials:
				fresh, retries = nil, nil
			case a.err == nil && last.laps > 0:
				fresh = append(fresh, turn{charger: a.charger, laps: last.laps - 1})
			case a.err != nil && !rejected && last.refusals+1 < mostTries:
				retries = append(retries,
					turn{charger: a.charger, refusals: last.refusals + 1, from: a.end.Add(retryGap(a.err, last.refusals))})
			}
			if t.shut() && !o.dials { // each charger's first boot may be Pending, however slowly they come
				t.atOnce, t.resume = float64(t.most), time.Time{}
			}
		}
	}
	return all, err
}

// retryGap is a refused charger's own wait, besides any that the server gave it.
func retryGap(err error, earlier int) time.Duration {
	if errors.Is(err, target.ErrHeld) {
		return time.Second << min(earlier, 3)
	}
	return 250 * time.Millisecond
}

// A throttle keeps attempts just above what a server accepts, with a refusal after every
// few successes. So a limit's rate shows, and few chargers are sent away.
type throttle struct {
	most   int
	atOnce float64
	pause  time.Duration // after a refusal
	paused time.Time     // when the last pause began
	resume time.Time

	burst     int      // successes that began before the first refusal
	successes int      // since the last pause
	refused   attempts // since the last success
	first     time.Time
}

func (t *throttle) hear(a attempt) {
	switch {
	case errors.Is(a.err, target.ErrHeld): // it says nothing of load
	case a.err == nil:
		t.atOnce, t.successes, t.refused = min(float64(t.most), t.atOnce+1.0/3), t.successes+1, nil
		if t.first.IsZero() || a.start.Before(t.first) {
			t.burst++
		}
	default:
		if t.atOnce--; isStall(a.err) || len(t.refused) > 0 {
			t.atOnce /= 2
		}
		t.atOnce, t.refused = max(1, t.atOnce), append(t.refused, a)
		if t.first.IsZero() {
			t.first = a.end
		}
		if a.start.Before(t.paused) {
			return
		}
		// A pause that lets the server's bucket fill would hide part of its rate.
		if 2*t.successes < min(6, max(1, t.burst)) {
			t.pause = min(t.pause*3/2, 100*time.Millisecond)
		} else {
			t.pause = max(t.pause*2/3, time.Millisecond)
		}
		t.successes, t.paused, t.resume = 0, a.end, a.end.Add(t.pause)
	}
}

func (t *throttle) shut() bool { return t.refused.shut() }

// shut reports whether the attempts end in refusals that outlast any wait that the server asked for.
func (all attempts) shut() bool {
	first := len(all)
	for first > 0 && all[first-1].failed() {
		first--
	}
	row := all[first:]
	return len(row) >= 3 && row[len(row)-1].start.Sub(row[0].start) >= shutAfter+target.RetryAfter(row[0].err)
}
