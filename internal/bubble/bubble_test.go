package bubble

import (
	"errors"
	"runtime"
	"testing"
	"time"
	"weak"
)

func TestTimeIsVirtual(t *testing.T) {
	var slept time.Duration
	err := Run(func() {
		start := time.Now()
		time.Sleep(1000 * time.Hour)
		slept = time.Since(start)
	})
	if err != nil || slept != 1000*time.Hour {
		t.Fatalf("slept %v, error %v", slept, err)
	}
}

func TestAGoroutineLeftBehindIsAnError(t *testing.T) {
	if err := Run(func() { go func() { select {} }() }); err == nil {
		t.Fatal("no error")
	}
}

func TestCheckSeesEachWayOfBreaking(t *testing.T) {
	if err := Check(); err != nil {
		t.Fatal(err)
	}
	for name, run := range map[string]func(func()) error{
		"refuses":      func(func()) error { return errors.New("not in a test") },
		"does nothing": func(func()) error { return nil },
		"calls Fatal":  func(func()) error { runtime.Goexit(); return nil },
	} {
		if check(run) == nil {
			t.Errorf("a synctest that %s passed", name)
		}
	}
}

func TestSweepFreesWhatStoppedTimersReferTo(t *testing.T) {
	var kept weak.Pointer[[1024]byte]
	err := Run(func() {
		func() {
			data := new([1024]byte)
			kept = weak.Make(data)
			timer := time.AfterFunc(2*time.Hour, func() { data[0]++ })
			time.AfterFunc(time.Minute, func() {}) // so that the stopped one is neither first nor last
			time.AfterFunc(3*time.Hour, func() {})
			timer.Stop()
		}()
		Sweep()
		time.Sleep(time.Second)
		if runtime.GC(); kept.Value() != nil {
			t.Error("a stopped timer still holds its function's data")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}
