package node

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// A detailLog is a DetailObserver that notes what it is told of recovery and of answers.
type detailLog struct {
	withoutDetail
	notes []string
}

func newDetailLog() *detailLog { return &detailLog{withoutDetail: withoutDetail{&eventLog{}}} }

func (d *detailLog) note(text string)                  { d.notes = append(d.notes, text) }
func (d *detailLog) Ended(planned, took time.Duration) { d.note(fmt.Sprint("ended ", planned, took)) }
func (d *detailLog) Struck(event, evs int)             { d.note(fmt.Sprint("struck ", event, evs)) }

func (d *detailLog) MessageAnswered(at time.Duration, message int, latency time.Duration) {
	d.note(fmt.Sprint("answered ", at, message, latency))
}

func TestADetailObserverHearsOfMessagesAndOfAnOutageThatNeverEnds(t *testing.T) {
	d := newDetailLog()
	c := withOutages(held(2, once("meter", second, Work{})), cut(10*second, time.Hour))
	playTo(c, d, nobody, time.Minute).Finish(time.Minute)
	want(t, "notes", strings.Join(d.notes, ", "), "answered 1.02s 0 20ms, answered 1.02s 0 20ms, struck 0 2")
}

func TestADetailObserverHearsOfReturnsByTheMethodsThatItHas(t *testing.T) {
	d := newDetailLog()
	o := NewGrid(plain(1), new(clock.Clock), d).cluster.Observer
	o.Returned(second, 2*ms)
	o.Left(3, time.Minute)
	want(t, "notes", strings.Join(d.notes, ", "), "ended 1s 2ms, struck 3 -1")
	want(t, "it follows an EV", o.Follows(0), false)
}
