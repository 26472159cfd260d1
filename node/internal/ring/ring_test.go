package ring

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Three steps in five push, so the ring grows several times while its head goes round.
func TestADequeBehavesAsASlice(t *testing.T) {
	var d Deque[int]
	var want []*int
	random := rand.New(rand.NewPCG(1, 2))
	for step := range 500 {
		var popped, expected *int
		switch op, last := random.IntN(5), len(want)-1; {
		case op == 0 && last >= 0:
			popped, expected, want = d.PopOldest(), want[0], want[1:]
		case op == 1 && last >= 0:
			popped, expected, want = d.PopNewest(), want[last], want[:last]
		default:
			d.Push(&step)
			want = append(want, &step)
		}
		var held []*int
		for i := range d.Len() {
			held = append(held, d.At(i))
		}
		if popped != expected || !slices.Equal(held, want) {
			t.Fatalf("step %d popped %v and left %v, want %v and %v", step, popped, held, expected, want)
		}
	}
}
