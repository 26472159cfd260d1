package results

import "testing"

func TestACostHasCentsOnlyIfItNeedsThem(t *testing.T) {
	for cost, want := range map[float64]string{0.01234: "0.0123", 1: "1", 1.05: "1.05", 12.999: "13", 1234: "1,234", 1234.5: "1,234.50"} {
		sameText(t, moneyText(cost), want)
	}
}
