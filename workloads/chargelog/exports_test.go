package chargelog

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// The files in testdata have the shapes of real exports, with invented values.
func TestExports(t *testing.T) {
	var expected map[string]struct {
		Timezone          string
		Rows, Used, Sites int
		StampsIn          string  `json:"stamps_in"`
		DateOrder         string  `json:"date_order"`
		Hours             [24]int `json:"hour_histogram"`
		StayMinutes       int64   `json:"median_stay_minutes"`
		FirstDate         string  `json:"first_date"`
		LastDate          string  `json:"last_date"`
		Weekend           int     `json:"weekend_plugins"`
		Site              string  `json:"site_column"`
	}
	data, err := os.ReadFile("testdata/expected.json")
	if err := errors.Join(err, json.Unmarshal(data, &expected)); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			l, err := ReadFile(filepath.Join("testdata", name), Options{Timezone: want.Timezone, StampsIn: want.StampsIn, DateOrder: want.DateOrder})
			if err != nil {
				t.Fatal(err)
			}
			if l.Rows != want.Rows || l.Used != want.Used || l.Skipped != 0 || l.HourHistogram() != want.Hours {
				t.Errorf("%d rows, %d used, %d skipped, hours %v; want %+v", l.Rows, l.Used, l.Skipped, l.HourHistogram(), want)
			}
			var minutes []int64
			var dates []string
			weekend := 0
			for _, s := range l.Sessions {
				start := s.Start().In(l.Location)
				minutes, dates = append(minutes, (s.EndUnixMs-s.StartUnixMs)/60_000), append(dates, start.Format(time.DateOnly))
				if start.Weekday() == time.Saturday || start.Weekday() == time.Sunday {
					weekend++
				}
			}
			slices.Sort(minutes)
			if median := minutes[l.Used/2]; median != cmp.Or(want.StayMinutes, median) {
				t.Errorf("median stay %d min", median)
			}
			if want.FirstDate != "" && (dates[0] != want.FirstDate || dates[l.Used-1] != want.LastDate || weekend != want.Weekend) {
				t.Errorf("%s to %s, %d at weekends", dates[0], dates[l.Used-1], weekend)
			}
			if want.Site != "" && (l.Choices.Site != want.Site || len(l.Sites) != want.Sites || len(l.Warnings) > 0) {
				t.Errorf("sites %q in %q; %q", l.Sites, l.Choices.Site, l.Warnings)
			}
		})
	}
}

func TestSwappedDatesAreNamedButNotMendedUnasked(t *testing.T) {
	l, err := ReadFile("testdata/iso_day_month_swapped.csv", Options{})
	if err != nil || !strings.HasPrefix(stays(l), "2019-01-09") {
		t.Fatal(err)
	}
	wantWarning(t, l, "9 January 2019, where 1 September 2019 fits")

	// An order given for sound dates leaves them alone.
	l = mustRead(t, "start\n2024-03-01 10:00\n2024-03-02 10:00\n2024-03-14 10:00", Options{DateOrder: DayFirst})
	if !strings.HasPrefix(stays(l), "2024-03-01") || len(l.Warnings) > 0 {
		t.Errorf("%s, %q", stays(l), l.Warnings)
	}
}

func TestCurveWithARowOfUnits(t *testing.T) {
	c, err := ReadCurve("testdata/curve_units_row.csv", "")
	if err != nil || len(c.Shares) != 24 || fmt.Sprintf("%.4f", c.Shares[23]/c.Shares[0]) != "10.2000" {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestCodePagesAndTheirWords(t *testing.T) {
	for _, c := range []struct {
		name         string
		encoding     encoding.Encoding
		header, site string
		start, end   string
	}{
		{"CP949", korean.EUCKR, "충전소명,충전종료일시,충전시작일시", "강남구청 공영주차장", "2024. 3. 25. 오후 6:05", "2024년 3월 25일 21시 40분"},
		{"GB18030", simplifiedchinese.GBK, "充电站名称,充电结束时间,充电开始时间", "深圳北站", "2024年3月25日 下午6:05", "2024/3/25 21:40"},
		{"Big5", traditionalchinese.Big5, "充電站,結束時間,開始時間", "台北車站", "2024/3/25 下午 06:05", "2024/3/25 21:40"},
		{"Shift_JIS", japanese.ShiftJIS, "施設名,充電終了日時,充電開始日時", "道の駅ふじ", "2024年3月25日(月) 18時05分", "2024/03/25 21:40"},
		{"EUC-JP", japanese.EUCJP, "施設名,充電終了日時,充電開始日時", "道の駅ふじ", "2024/03/25 18:05", "2024/03/25 21:40"},
		{"Windows-1251", charmap.Windows1251, "Станция,Время окончания,Время начала", "Парк Горького", "25 марта 2024 г. 18:05", "25.03.2024 21:40"},
		{"KOI8-R", charmap.KOI8R, "Станция,Время окончания,Время начала", "Парк Горького", "25.03.2024 18:05", "25.03.2024 21:40"},
		{"CP866", charmap.CodePage866, "Станция,Время окончания,Время начала", "Парк Горького", "25.03.2024 18:05", "25.03.2024 21:40"},
		{"Windows-1252", charmap.Windows1252, "Ladesäule,Ende,Beginn", "Größe Straße", "25.03.2024 18:05", "25.03.2024 21:40"},
	} {
		text, err := c.encoding.NewEncoder().String(c.header + "\n" + c.site + "," + c.end + "," + c.start + "\n")
		if err != nil {
			t.Fatal(err)
		}
		for _, o := range []Options{{}, {Encoding: c.name}} {
			l := mustRead(t, text, o)
			if stays(l) != "2024-03-25 18:05:00/2024-03-25 21:40:00" || !slices.Equal(l.Sites, []string{c.site}) || !strings.Contains(l.Choices.Format, c.name) || len(l.Warnings) > 0 {
				t.Errorf("%s: %s at %q, %+v, %q", c.name, stays(l), l.Sites, l.Choices, l.Warnings)
			}
		}
	}
	rare, _ := korean.EUCKR.NewEncoder().String("start,site\n2024-03-25 18:05,뽀짝꿈\n")
	wantWarning(t, mustRead(t, rare, oslo), "--encoding")
	_, err := Read("log", strings.NewReader(rare), Options{Site: "뽀짝"})
	wantError(t, err, "--site-column", "--encoding")
	if l := mustRead(t, rare, Options{Encoding: "euc-kr"}); l.Sites[0] != "뽀짝꿈" || len(l.Warnings) > 0 {
		t.Errorf("%q, %q", l.Sites, l.Warnings)
	}
}

func TestStaysFromDurations(t *testing.T) {
	const want = "2024-03-25 18:05:00/2024-03-26 19:35:00"
	for _, c := range [][2]string{
		{"duration", "25:30:00"}, {"Dauer", "25:30"}, {"duration", "1 days 01:30:00"}, {"duration", "1.01:30:00"}, {"duration", "P1DT1H30M"},
		{"duration", "25h 30m"}, {"Duration (min)", "1530"}, {"duration_s", "91800"}, {"Duration_hours", "25,5"},
		{"Total Duration (hh:mm:ss)", "1.0625"}, {"充电时长(分钟)", "1530"}, {"Charging time;Idle duration;Total duration", "1:00;2:00;25:30"},
	} {
		if got := stays(mustRead(t, "start;"+c[0]+"\n2024-03-25 18:05;"+c[1], oslo)); got != want {
			t.Errorf("%q read as %s", c, got)
		}
	}
	l := mustRead(t, "start,duration\n2024-03-25 18:05,90", oslo)
	if wantWarning(t, l, "has no unit"); stays(l) != "2024-03-25 18:05:00" {
		t.Error(stays(l))
	}
}

func TestWhereFiltersEvents(t *testing.T) {
	text := "time,event,site\n" + strings.Repeat("2024-03-25 12:00,stop,A\n", 3) + "2024-03-25 18:05,Start,A\n2024-03-25 19:05,start,B\n"
	_, err := Read("log", strings.NewReader(text), oslo)
	wantError(t, err, "--where", `"event"`)
	text += strings.Repeat("2024-03-25 12:00,stop,A\n", 2500) + "2024-03-25 20:05,start,C\n"
	l := mustRead(t, text, Options{Where: "event=start\nsite=A\nSite = C"})
	if stays(l) != "2024-03-25 18:05:00, 2024-03-25 20:05:00" || l.Rows != 2506 || l.Ignored != 2504 {
		t.Errorf("%s; %d rows, %d ignored", stays(l), l.Rows, l.Ignored)
	}
}

func TestEveryJSONRecordIsCounted(t *testing.T) {
	const a, b = `{"start_time":"2024-03-25 18:05"}`, `{"start_time":"2024-03-25 19:05"}`
	for text, want := range map[string][2]int{
		`[` + a + `,{"session":{"startTime":"2024-03-25 19:05"}}]`:                     {2, 0},
		`{"x":` + a + `,"y":` + b + `,"page":[` + a + `]}`:                             {3, 0},
		`{"x":` + a + `,"y":` + b + `,"z":{"plugged_in":"2024-03-25 20:05"}}`:          {2, 1},
		`[` + a + `,` + b + `,{"start_time":null,"tariff":` + a + `}]`:                 {2, 1},
		"```json\n" + a + "\n```":                                                      {1, 0},
		"/* a\nb */ # c\n" + `[{"n":-Infinity,"s":"\"//NaN",` + a[1:] + "] // the end": {1, 0},
	} {
		if l := mustRead(t, text, oslo); [2]int{l.Used, l.Skipped} != want {
			t.Errorf("%s: %d used, %d skipped", text, l.Used, l.Skipped)
		}
	}
	wantWarning(t, mustRead(t, `{"x":`+a+`,"y":`+b+`,"z":`+b+`,"more":{"page":[`+a+`,`+b+`]}}`, oslo), "2 more starts")
}

func TestRowsOfAnotherLayoutAreSkipped(t *testing.T) {
	data, err := os.ReadFile("testdata/layout-changes.csv")
	if err != nil {
		t.Fatal(err)
	}
	// A spreadsheet pads the short rows when it saves the file.
	for _, text := range []string{string(data), strings.ReplaceAll(string(data), ";A1\n", ";A1;;;\n")} {
		l := mustRead(t, text, oslo)
		note := RowNote{22, "its 5 fields do not line up with the table's 8"}
		if l.HourHistogram() != [24]int{18: 20} || l.Skipped != 8 || l.SkippedRows[0] != note {
			t.Errorf("hours %v, skipped %v", l.HourHistogram(), l.SkippedRows)
		}
		wantWarning(t, l, "5 fields do not line up with the table's 8, and were skipped (8 rows, from line 22)")
	}
	serials := "id,kwh,start,end,card\n" + strings.Repeat("1,7.5,45376.75,45377.25,A1\n", 3) + "2,45376.75,45377.25,A1"
	if l := mustRead(t, serials, oslo); l.Skipped != 1 {
		t.Errorf("serial dates: %s", stays(l))
	}
	const full = "1,2024-03-01 09:00,2024-03-25 18:05,2024-03-25 21:00,A1,note\n"
	for row, skipped := range map[string]int{
		"2,2024-03-01 09:00,2024-03-25 18:05,2024-03-25 21:00":        0,
		"2,2024-03-01 09:00,2024-03-25 18:05,ongoing,A1":              0,
		"2,2024-03-01 09:00,2024-03-25 18:05":                         0,
		"2024-03-01 09:00,2024-03-25 18:05,2024-03-25 21:00,A1,,note": 1,
		"2,2024-03-25 18:05,2024-03-25 21:00,A1,note":                 1,
	} {
		if l := mustRead(t, "id,created,start,end,card,note\n"+full+full+full+row, oslo); l.Skipped != skipped {
			t.Errorf("%s: %v", row, l.SkippedRows)
		}
	}
}
