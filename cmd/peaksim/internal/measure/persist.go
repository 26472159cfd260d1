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
}

// persist has chargers try until the server accepts them. It slows down to what the server
// will take, and a charger that is refused waits for as long as it was told. Dials end
// early if the server is shut.
func (m *measurer) persist(ctx context.Context, chargers []int, o offer) (all attempts, err error) {
	type turn struct {
		charger int
		from    time.Time
	}
	var queue []turn
	for _, charger := range chargers {
		queue = append(queue, turn{charger: charger})
	}
	start, tries, running := time.Now(), map[int]int{}, 0
	ended := make(chan attempt, o.atOnce)
	t := throttle{most: o.atOnce, atOnce: float64(o.atOnce), pause: 2 * time.Millisecond}
	for len(queue) > 0 || running > 0 {
		var due <-chan time.Time
		if len(queue) > 0 && running < int(t.atOnce) {
			next := queue[0]
			late := o.length > 0 && tries[next.charger] == 0 && time.Since(start) > o.length
			if late || !m.canWaitFor(next.charger) || !o.dials && !m.isOpen(next.charger) {
				queue = queue[1:]
				continue
			}
			due = time.After(max(time.Until(t.resume), time.Until(next.from), time.Until(m.server.ReadyAt(next.charger))))
		}
		select {
		case <-ctx.Done():
			for ; running > 0; running-- {
				<-ended
			}
			return all, ctx.Err()
		case <-due:
			charger := queue[0].charger
			queue, running = queue[1:], running+1
			go func() { ended <- try(ctx, charger, cmp.Or(o.patience, target.Patience), o.do) }()
		case a := <-ended:
			a.repeat = tries[a.charger] > 0
			tries[a.charger]++
			all, running = append(all, a), running-1
			t.hear(a)
			switch rejected := asBootError(a.err) != nil && !m.pending[a.charger]; {
			case a.err != nil && !isOverload(a.err):
				queue, err = nil, a.err
			case err != nil, t.shut() && o.dials:
				queue = nil
			case a.err != nil && !rejected && tries[a.charger] < mostTries:
				queue = append(queue, turn{a.charger, a.end.Add(retryGap(a.err, tries[a.charger]))})
			}
			if t.shut() && !o.dials { // each charger's first boot may be Pending, however slowly they come
				t.atOnce, t.resume = float64(t.most), time.Time{}
			}
		}
	}
	return all, err
}

// retryGap is a refused charger's own wait, besides any that the server gave it.
func retryGap(err error, tries int) time.Duration {
	if errors.Is(err, target.ErrHeld) {
		return time.Second << min(tries-1, 3)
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
		t.atOnce, t.successes, t.refused = min(float64(t.most), t.atOnce+1/t.atOnce), t.successes+1, nil
		if t.first.IsZero() || a.start.Before(t.first) {
			t.burst++
		}
	default:
		t.atOnce, t.refused = max(1, t.atOnce/2), append(t.refused, a)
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
