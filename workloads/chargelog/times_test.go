package chargelog

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestNotations(t *testing.T) {
	t.Parallel()
	// 18:05:09 in Oslo that day is 17:05:09 UTC, epoch 1711386309, serial 45376.75357639.
	for want, spellings := range map[string][]string{
		"2024-03-25 18:05:09": {
			"2024-03-25T18:05:09", "2024-03-25T17:05:09Z", "2024-03-25 22:35:09+05:30", "2024/03/25 17:05:09+00",
			"2024-03-25T10:05:09-0700", "2024-03-25 18:05:09 +0100 CET", "2024-03-25T18:05:09+01:00[Europe/Oslo]",
			"2024-03-25 17:05:09 UTC", "2024-03-25 18:05:09 CET", "2024-03-25 10:05:09 PDT", "2024-03-25 19:05:09 (GMT+2)",
			"25.03.2024 18:05:09", "25-3-2024 18.05.09", "25/03/24 18:05:09", "3/25/2024 6:05:09 PM", "3/25/24, 6:05:09\u202fp.m.",
			"18:05:09 25/03/2024", "0024-03-25 18:05:09", "Mon, 25 Mar 2024 17:05:09 GMT", "Mon Mar 25 17:05:09 UTC 2024",
			"Mon Mar 25 2024 18:05:09 GMT+0100 (Central European Standard Time)", "Mon Mar 25 17:05:09 +0000 2024",
			"March 25th, 2024 at 6:05:09pm", "25-MAR-24 06.05.09.000000 PM", "25/Mar/2024:18:05:09 +0100",
			"Montag, 25. MÄRZ 2024 um 18:05:09 Uhr", "25 mrt. 2024 18:05:09", "25.3.2024 klo 18.05.09",
			"20240325180509", "20240325T170509Z", "1711386309", "1711386309000", "1711386309000000", "1.711386309E9",
			"/Date(1711386309000+0100)/", "45376.75357639", "45376,753576",
		},
		"2024-03-25 18:05:09.25": {"2024-03-25T17:05:09.2500000Z", "1711386309250", "1711386309.25"},
		"2024-03-26 18:05:00":    {"mar. 26 mars 2024 à 18h05", "mar. 26/03/2024 18:05", "202403261805", "26. mars 2024 kl. 18.05"},
		"2024-03-25 00:00:00":    {"2024-03-24 24:00", "3/25/2024 12:00 AM", "Mar 25 2024 12am"},
		"2024-03-25 12:30:00":    {"3/25/2024 12:30 PM"},
	} {
		for _, text := range spellings {
			l, err := Read("log", strings.NewReader("id\tstart\n1\t"+text), oslo)
			if err != nil {
				t.Errorf("%s: %v", text, err)
			} else if stays(l) != want {
				t.Errorf("%s read as %s, want %s", text, stays(l), want)
			}
		}
	}
}

func TestBadStampsAreSkipped(t *testing.T) {
	for _, text := range []string{
		"2023-02-29 10:00", "2024-03-25 24:01", "2024-03-25 18:60", "2024-03-25 18:0", "13/13/2024 10:00", "3/25/2024 13:00 AM",
		"1970-01-01 00:00:00", "0001-01-01T00:00:00", "9999-12-31 23:59", "0", "45376", "18:05", "25 March 18:05",
		"2024-03-25 18:05 IST", "2024-03-25 18:05+25:00", "2024-03-25 10:00 - 12:00", "2024-03-25 18:05 approx",
	} {
		l := mustRead(t, "start;id\n2024-03-20 10:00;1\n2024-03-21 10:00;2\n"+text+";3", oslo)
		if l.Skipped != 1 {
			t.Errorf("%s was used: %s", text, stays(l))
		}
	}
}

func TestDateAndTimeInTwoColumns(t *testing.T) {
	for _, rows := range []string{
		"25/03/2024;18:05\n26/03/2024;7:30", "2024-03-25 00:00:00;6:05 PM\n2024-03-26 00:00:00;7:30 AM",
		"45376;0,753472222\n45377;0,3125", "25.03.2024;18.05\n26.03.2024;07.30", "20240325;1805\n20240326;730",
		"20240325;180500\n20240326;73000", "25 Mar 2024;1899-12-30 18:05:00\n26 Mar 2024;1899-12-30 07:30:00",
		"2024-03-25;17:05Z\n2024-03-26;06:30Z", "2024-03-25;6:05;PM\n2024-03-26;7:30;AM",
	} {
		if got := stays(mustRead(t, "Start date;Charge start time\n"+rows, oslo)); got != "2024-03-25 18:05:00, 2024-03-26 07:30:00" {
			t.Errorf("%q read as %s", rows, got)
		}
	}
}

func TestDateOrder(t *testing.T) {
	for _, c := range []struct{ text, order, want, refusal string }{
		{"start\n01/02/2024 10:00\n13/02/2024 10:00", "", "2024-02-01", ""},
		{"start\n01/02/2024 10:00\n02/13/2024 10:00", "", "2024-01-02", ""},
		{"start,end\n12/02/2024 22:00,13/02/2024 06:00", "", "2024-02-12", ""},
		{"start (mm/dd/yyyy)\n01/02/2024 10:00", "", "2024-01-02", ""},
		{"start\n02/02/2024 10:00", "", "2024-02-02", ""},
		{"start\n01/02/2024 10:00", "Day First", "2024-02-01", ""},
		{"start\n01/02/2024 10:00", MonthFirst, "2024-01-02", ""},
		{"start\n24-03-01 10:00\n24-03-25 10:00", YearFirst, "2024-03-01", ""},
		{"start\n01-03-24 10:00\n25-03-24 10:00", "", "2024-03-01", ""},
		{"start\n01/02/2024 10:00\n03/02/2024 10:00", "", "", "01/02/2024 on line 2"},
		{"start\n13/02/2024 10:00\n02/13/2024 10:00", "", "", "both day-first"},
		{"start\n24-03-01 10:00\n24-03-25 10:00", "", "", "year-first"},
	} {
		l, err := Read("log", strings.NewReader(c.text), Options{DateOrder: c.order})
		switch {
		case c.refusal != "":
			wantError(t, err, c.refusal, "--date-order", "date_order")
		case err != nil:
			t.Errorf("%q: %v", c.text, err)
		case !strings.HasPrefix(stays(l), c.want):
			t.Errorf("%q read as %s", c.text, stays(l))
		}
	}
	l := mustRead(t, "start\n02/13/2024 10:00\n"+strings.Repeat("13/02/2024 10:00\n", 60), oslo)
	if l.Used != 60 || len(l.SkippedRows) != 1 || l.SkippedRows[0].Line != 2 {
		t.Errorf("a lone contradicting date: %d used, %v", l.Used, l.SkippedRows)
	}
}

func TestZones(t *testing.T) {
	for _, c := range []struct{ text, zone, want, warning string }{
		{"startUTC\n2024-07-01 10:00", "europe/oslo", "2024-07-01 12:00:00", ""},
		{"Date,Time (GMT-5)\n2024-07-01,10:00", "Europe/Oslo", "2024-07-01 17:00:00", ""},
		{"start,outcome\n2024-07-01 10:00,ok", "Europe/Oslo", "2024-07-01 10:00:00", ""},
		{"start\n2024-01-01 10:00 CST", "Asia/Shanghai", "2024-01-01 10:00:00", ""},
		{"start\n2024-01-01 10:00 CST", "America/Chicago", "2024-01-01 10:00:00", ""},
		{"start\n2024-07-01 10:00 CET", "Europe/Oslo", "2024-07-01 11:00:00", "at their word"},
		{"start,timezone\n2024-07-01T10:00Z,Asia/Tokyo", "", "2024-07-01 19:00:00", ""},
		{"start,timezone\n2024-07-01T10:00Z,Asia/Tokyo", "Europe/Oslo", "2024-07-01 12:00:00", "Asia/Tokyo"},
		{"start,time zone\n2024-07-01 10:00,UTC", "Europe/Oslo", "2024-07-01 12:00:00", `says "UTC"`},
		{"start,time zone\n2024-07-01T10:00Z,MST", "", "2024-07-01 10:00:00", "--timezone"},
		{"start\n2024-07-01T10:00+02:00", "", "2024-07-01 10:00:00", ""},
		{"All times in UTC\nstart,id\n2024-07-01 10:00,1", "Europe/Oslo", "2024-07-01 10:00:00", "Line 1 mentions UTC"},
		{"start_utc,start_local\n2024-07-01 10:00,2024-07-01 12:00", "", "2024-07-01 12:00:00", ""},
	} {
		l := mustRead(t, c.text, Options{Timezone: c.zone})
		if stays(l) != c.want || c.warning == "" && len(l.Warnings) > 1 {
			t.Errorf("%q in %q read as %s, %q", c.text, c.zone, stays(l), l.Warnings)
		}
		wantWarning(t, l, c.warning)
	}
	_, err := Read("log", strings.NewReader("start,tz\n2024-07-01T10:00Z,Asia/Tokyo\n2024-07-01T10:00Z,Europe/Oslo"), Options{})
	wantError(t, err, "several zones", "--timezone")
}

func TestClockChangeDays(t *testing.T) {
	l := mustRead(t, `start,end
2024-03-31 01:30,2024-03-31 03:30
2024-03-31 02:45,
2024-10-27 02:50,2024-10-27 02:10
2024-10-27 03:00,2024-10-27 01:00
`, oslo)
	if l.HourHistogram() != [24]int{1: 1, 2: 1, 3: 2} {
		t.Errorf("hours %v", l.HourHistogram())
	}
	l.Location = time.UTC
	if want := "2024-03-31 00:30:00/2024-03-31 01:30:00, 2024-03-31 01:45:00, " +
		"2024-10-27 00:50:00/2024-10-27 01:10:00, 2024-10-27 02:00:00"; stays(l) != want {
		t.Errorf("in UTC: %s", stays(l))
	}
	wantWarning(t, l, "may be in UTC (line 3)")
	wantWarning(t, l, "first pass (line 4)")
	wantWarning(t, l, "before their start were left unknown (line 5)")
}

// Every half hour of a year, written on the local clock, must come back as that clock.
func TestLocalTimesRoundTrip(t *testing.T) {
	for _, zone := range []string{"America/Sao_Paulo", "Australia/Lord_Howe", "America/Los_Angeles"} {
		loc, err := time.LoadLocation(zone)
		if err != nil {
			t.Fatal(err)
		}
		clock := localClock{loc, map[int64]dayOffset{}}
		for at := time.Date(2018, 1, 1, 0, 0, 0, 0, loc); at.Year() == 2018; at = at.Add(30 * time.Minute) {
			_, offset := at.Zone()
			early, late, exists := clock.instants(at.UnixMilli() + int64(offset)*1000)
			if !exists || early != at.UnixMilli() && late != at.UnixMilli() {
				t.Fatalf("%v gave %d or %d", at, early, late)
			}
		}
	}
}

func TestResolution(t *testing.T) {
	for _, c := range []struct {
		rows       int
		step, want time.Duration
	}{
		{30, 45 * time.Minute, 15 * time.Minute}, {30, 5 * time.Hour, time.Hour}, {30, 7 * time.Minute, time.Minute},
		{30, 7 * time.Second, time.Second}, {30, 1001 * time.Millisecond, time.Millisecond},
		{5, time.Hour, time.Minute}, {2, time.Hour, time.Second},
	} {
		text := "start\n"
		for i := range c.rows {
			text += fmt.Sprintln(time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(i) * c.step).Format(time.RFC3339Nano))
		}
		if got := mustRead(t, text, Options{}).Resolution; got != c.want {
			t.Errorf("%d rows %v apart: %v, want %v", c.rows, c.step, got, c.want)
		}
	}
}

func TestEvidenceOfZones(t *testing.T) {
	const stay = "2024-07-01 12:00:00/2024-07-01 14:00:00" // in Oslo; 10:00 UTC is epoch 1719828000
	for _, c := range []struct {
		text    string
		o       Options
		warning string
	}{
		{"start,end\n2024-07-01 10:00,2024-07-01 12:00", Options{StampsIn: "utc"}, ""},
		{"start,end\n2024-07-01 06:00,2024-07-01T12:00Z", Options{StampsIn: "America/New_York"}, ""},
		{"start (UTC),end\n2024-07-01 10:00,2024-07-01 12:00", Options{}, "that of their start"},
		{"start,end (UTC)\n2024-07-01 10:00,2024-07-01 12:00", Options{}, `that of "end (UTC)"`},
		{"start_utc,end_local\n2024-07-01 10:00,2024-07-01 14:00", Options{}, ""},
		{"start,end\n2024-07-01 12:00,1719835200", Options{}, "their starts have none"},
		{"start,end,tz\n2024-07-01 19:00,2024-07-01 21:00,Asia/Tokyo", Options{}, "their row's zone"},
		{"start,end,utc offset\n2024-07-01 05:00,2024-07-01 07:00,-05:00", Options{}, "their row's zone"},
		{"start,end,time zone\n2024-07-01 12:00,2024-07-01 14:00,CET", Options{}, ""},
		{"start,end,time zone\n2024-07-01 12:00,2024-07-01 14:00,Romance Standard Time", Options{}, "not known"},
		{"start,end,start_epoch\n2024-07-01 10:00,2024-07-01 12:00,1719828000", Options{Start: "start"}, "shows it to be in UTC"},
		{"start,end,start_epoch\n2024-07-01 12:00,2024-07-01 14:00,1719828000", Options{Start: "start"}, ""},
	} {
		c.o.Timezone = oslo.Timezone
		l := mustRead(t, c.text, c.o)
		if stays(l) != stay || c.warning == "" && len(l.Warnings) > 0 {
			t.Errorf("%q read as %s, %q", c.text, stays(l), l.Warnings)
		}
		wantWarning(t, l, c.warning)
	}
	wantWarning(t, mustRead(t, "start\n2024-03-31 02:45", oslo), "--stamps-in")
}
