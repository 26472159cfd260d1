package chargelog

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestCurves(t *testing.T) {
	for name, text := range map[string]string{
		"fractions":    "time,share\n00:00,0.1\n06:00,0\n12:00,0.3\n18:00,0.6\n",
		"percent":      "Profil\nUhrzeit;Anteil\n12:00;30,0 %\n18:00;60,0 %\n0:00;10,0 %\n6:00;0\nSumme;100 %\n",
		"hours":        "hour,sessions\n0,10\n6,0\n12,30\n18,60\n",
		"headerless":   "00:00,1\n06:00,0\n12:00,3\n18:00,6\n",
		"row numbers":  ",time,n\n0,12:00 AM,1\n1,6:00 AM,0\n2,12:00 PM,3\n3,6:00 PM,6\n",
		"ranges":       "slot,n\n00:00-06:00,1\n06:00-12:00,0\n12:00-18:00,3\n18:00-24:00,6\n",
		"named by end": "time,n\n06:00,1\n12:00,0\n18:00,3\n24:00,6\n",
		"closed":       "time,n\n00:00,1\n06:00,0\n12:00,3\n18:00,6\n24:00,1\n",
		"JSON":         `[{"t":"00:00","n":1},{"t":"06:00","n":0},{"t":"12:00","n":3},{"t":"18:00","n":6}]`,
		"xlsx":         book(t, false, sheet{"Curve", [][]any{{"Time", "n"}, {0, 1}, {0.25, 0}, {0.5, 3}, {0.75, 6}}}),
	} {
		if _, err := Read("table", strings.NewReader(text), Options{}); !errors.Is(err, ErrCurve) {
			t.Errorf("%s: Read gave %v, want ErrCurve", name, err)
		}
		c, err := readCurve(strings.NewReader(text), "", Options{})
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
		if err != nil || c.Step != 6*time.Hour || !slices.EqualFunc(c.Shares, []float64{0.1, 0, 0.3, 0.6}, near) {
			t.Errorf("%s: %+v, %v", name, c, err)
		}
	}
}

func TestCurveSeriesAndPartialDay(t *testing.T) {
	path := filepath.Join(t.TempDir(), "curve.csv")
	if err := os.WriteFile(path, []byte("Arrival time,home,at work\n08:00,1,3\n16:00,3,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if c, err := ReadCurve(path, "At Work"); err != nil || c.Column != "at work" || !slices.Equal(c.Shares, []float64{0, 0.75, 0.25}) {
		t.Errorf("%+v, %v", c, err)
	}
	for _, column := range []string{"", "depot", "Arrival time"} {
		_, err := ReadCurve(path, column)
		wantError(t, err, "curve.csv", `"home", "at work"`)
	}
}

func TestBadCurves(t *testing.T) {
	for text, want := range map[string]string{
		"time,n\n00:00,1\n01:00,1\n03:00,1": "even steps",
		"time,n\n00:00,1\n00:00,1":          "same time",
		"time,n\n00:00,1\n07:00,1":          "divide the day",
		"time,n\n00:00,1\n12:00,-1":         "line 3",
		"time,n\n00:00,1\n12:00,NA":         "line 3",
		"time,n\n00:00,0\n12:00,0":          "add up to 0",
		"time;n\n00:00;980\n12:00;1,250":    "thousands",
		"time,n\n00:00,1\n12:00,2\n24:00,3": "24:00",
		clean:                               "log of sessions",
	} {
		_, err := readCurve(strings.NewReader(text), "", Options{})
		wantError(t, err, want)
	}
}

func TestACurveInANamedEncoding(t *testing.T) {
	const text = "czas,domy,\xb3adowarki\n00:00,1,1\n12:00,1,3\n" // ł in Windows-1250
	c, err := readCurve(strings.NewReader(text), "ładowarki", Options{Encoding: "windows-1250"})
	if err != nil || !slices.Equal(c.Shares, []float64{0.25, 0.75}) {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestACurveOnANamedSheet(t *testing.T) {
	curve := func(name string, noon int) sheet {
		return sheet{name, [][]any{{"Time", "n"}, {"00:00", 1}, {"12:00", noon}}}
	}
	c, err := readCurve(strings.NewReader(book(t, false, curve("Home", 1), curve("Work", 3))), "", Options{Sheet: "work"})
	if err != nil || !slices.Equal(c.Shares, []float64{0.25, 0.75}) {
		t.Errorf("%+v, %v", c, err)
	}
}
