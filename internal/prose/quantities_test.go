package prose

import "testing"

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Millis(0.892), "892 µs"}, {Millis(999.6), "1.00 s"}, {Millis(1234567), "1,235 s"}, {Millis(9.996), "10.0 ms"},
		{Percent(1), "100%"}, {Percent(0.9999), ">99.9%"}, {Percent(1e-7), "<0.001%"}, {Percent(0.00018), "0.018%"},
		{Joules(120960), "121 kJ"}, {Bytes(164), "164 B"}, {Count(1234567), "1,234,567"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
