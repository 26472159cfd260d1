package engine

import (
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

func TestLiveWarnsOfAGeneratorThatFellBehind(t *testing.T) {
	for _, c := range []struct {
		live results.Live
		want bool
	}{
		{results.Live{Pinned: true, GeneratorCPU: 0.5, LateShare: 0.001}, false},
		{results.Live{Pinned: true, GeneratorCPU: 0.5, LateShare: 0.2}, true},
		{results.Live{Pinned: true, GeneratorCPU: 0.98}, true},
	} {
		text := strings.Join(LiveWarnings(c.live), "")
		if strings.Contains(text, "fell behind") != c.want || strings.Contains(text, " 0.0%") {
			t.Errorf("%+v: %q", c.live, text)
		}
	}
}
