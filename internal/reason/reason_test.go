package reason

import "testing"

func TestAStoredCodeWinsOverItsWords(t *testing.T) {
	for _, c := range []struct {
		code  Code
		words string
		want  Code
	}{
		{TooBig, "that was not asked for", TooBig},
		{NotAsked, "", NotAsked},
		// These are the words of releases that stored no code.
		{"", "that was not asked for", NotAsked},
		{"", "nothing to judge: no outage struck anybody", NothingToJudge},
		{"", "an outage outlasts the run, so lengthen duration", OutlastsRun},
		{"", "requests is 3 on the model and 4 on libp2p", ""},
	} {
		if got := OfStored(c.code, c.words); got != c.want {
			t.Errorf("%q with %q gives %q, not %q", c.code, c.words, got, c.want)
		}
	}
}
